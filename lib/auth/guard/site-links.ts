import { fillTemplate } from "../../contract/scope-template";
import type { SiteConfig } from "../../contract/site";
import { areaAt } from "../../edge/paths";
import type { Context } from "../core/ports";
import type { RecordToken } from "../core/record-tokens";
import { openRecord } from "../core/record-tokens";
import type { Refusal, Result } from "../core/result";
import { refused } from "../core/result";
import { heldPass } from "../guests/asking-links";
import { givePass, passFor } from "../guests/passes";
import { copyPass } from "../guests/tickets";
import { readLiveLink } from "../links/share-links";
import type { GuardRefusal, Rule } from "./decide";
import { decide } from "./decide";

// Share links for a folder or a file of a private site.

/** A folder or a file that has the requested file in it. */
export interface Area {
  /** As `areaAt` counts it. */
  readonly depth: number;
  readonly scope: string;
}

/** Each area costs a read when a pass is renewed. */
const MAX_FOLDER_DEPTH = 16;

const LINKS_ONLY: Rule = { credentials: ["link"], override: true };

/** The widest comes first. `file` is canonical. */
export function areasOf({ site }: SiteConfig, file: string): Area[] {
  const folders = Math.min(file.split("/").length - 1, MAX_FOLDER_DEPTH);
  const depths = [...Array.from({ length: folders }, (_, index) => index + 1), 0];
  return depths.flatMap((depth) => {
    const scope = site.scope && fillTemplate(site.scope, { path: decodeURIComponent(areaAt(file, depth)) });
    return scope ? [{ depth, scope }] : [];
  });
}

export interface SiteToken {
  readonly text: string;
  readonly record: RecordToken;
  readonly area: Area;
}

/** The area for which a share link or a ticket was signed. It needs no database. */
export async function readSiteToken(
  context: Context,
  text: string,
  areas: readonly Area[],
): Promise<SiteToken | undefined> {
  const v3 = await context.v3(text);
  for (const area of areas) {
    const record =
      openRecord(v3, "shareLink", text, area.scope) ?? openRecord(v3, "passTicket", text, area.scope);
    if (record) return { text, record, area };
  }
  return undefined;
}

export type AreaDecision = Result<{ readonly area: Area }, GuardRefusal>;

async function acceptTicket(
  context: Context,
  { text, area }: SiteToken,
  holderId: string,
): Promise<AreaDecision> {
  const decision = await decide(context, LINKS_ONLY, area.scope, { method: "GET", link: text });
  if (!decision.ok) return decision;
  if (decision.handover) await copyPass(context, decision.handover.pass, holderId);
  return { ok: true, area };
}

/** The browser gets a stored pass, from which its short passes are renewed once the token has left the URL. */
export async function acceptSiteToken(
  context: Context,
  token: SiteToken,
  { holderId, isPreview }: { readonly holderId: string; readonly isPreview: boolean },
): Promise<AreaDecision> {
  const { record, area } = token;
  if (record.kind === "passTicket") return acceptTicket(context, token, holderId);
  const live = await readLiveLink(context, record.subject, record.id);
  if (!live.ok) return live;
  const { link } = live;
  if (isPreview && link.maxUses !== undefined) return refused("link_preview");
  // A person may go on to read a page that their browser has prefetched, so that gets a pass too. It is no opening yet.
  if (isPreview) await context.store.links.putPass(passFor(link, holderId));
  else if (await heldPass(context, link, holderId))
    await context.store.links.noteOpening(link, context.now());
  else if (!(await givePass(context, link, holderId)).ok) return refused("used_up");
  return { ok: true, area };
}

/** The guard's decision on the passes that the browser holds, for the widest area that one of them opens. */
export async function decideOnPasses(
  context: Context,
  areas: readonly Area[],
  passCookies: readonly string[],
): Promise<AreaDecision> {
  let refusal: Refusal<GuardRefusal> = refused("no_valid_credential");
  for (const area of areas) {
    const decision = await decide(context, LINKS_ONLY, area.scope, { method: "GET", passCookies });
    if (decision.ok) return { ok: true, area };
    if (decision.reason !== "no_valid_credential") refusal = decision;
  }
  return refusal;
}
