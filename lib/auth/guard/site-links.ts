import { ownerMeets } from "../../contract/group-rules";
import { fillTemplate } from "../../contract/scope-template";
import type { SiteConfig } from "../../contract/site";
import { areaAt, MAX_FOLDER_DEPTH } from "../../edge/paths";
import { unverifiedKeyId } from "../../tokens/v3";
import type { Context } from "../core/ports";
import type { RecordToken } from "../core/record-tokens";
import { openRecord } from "../core/record-tokens";
import type { ShareLink } from "../core/records";
import { refused } from "../core/result";
import { passForScope } from "../guests/asking-links";
import { checkPass } from "../guests/check-pass";
import {
  destinationOfLink,
  givePass,
  holderIdsIn,
  noteVisit,
  passFor,
  signHolder,
  storePass,
} from "../guests/passes";
import { copyPass } from "../guests/tickets";
import { readLiveLink, refusedFor } from "../links/share-links";
import type { Admitted, Presented, Refused, Rule } from "./decide";
import { decide, moreTelling } from "./decide";

// Share links for a folder or a file of a private site.

/** A folder or a file that has the requested file in it. */
export interface Area {
  /** As `areaAt` counts it. */
  readonly depth: number;
  readonly scope: string;
}

const LINKS_ONLY: Rule = { credentials: ["link"], override: true, exchangesTickets: true };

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

/** `depth` says how much of the site is open, as `areaAt` counts it. */
export type SiteDecision = (Admitted & { readonly depth: number }) | Refused;

/** Two sites can have the same scope template. A link from before release 0.3 knows its site only if it asks first. */
async function leadsHere(context: Context<SiteConfig>, link: ShareLink): Promise<boolean> {
  const { url, otherOrigins = [] } = context.config.site;
  const destination = link.origin ?? (await destinationOfLink(context, link));
  return destination === undefined || [url, ...otherOrigins].includes(new URL(destination).origin);
}

/** The guard's decision for one area. A stateless token has no record, and so does not count. */
async function decideForArea(
  context: Context<SiteConfig>,
  { scope, depth }: Area,
  presented: Presented,
): Promise<SiteDecision> {
  const decision = await decide(
    context,
    { ...LINKS_ONLY, ownerGroups: context.config.site.ownerGroups },
    scope,
    presented,
  );
  if (!decision.ok) return decision;
  return decision.link && (await leadsHere(context, decision.link))
    ? { ...decision, depth }
    : refused("no_valid_credential");
}

export interface SiteVisitor {
  readonly holderId: string;
  /** The request is a HEAD, a preview or a prefetch. */
  readonly isOnlyLooking: boolean;
}

/** On a site, each browser is one use of a link, however many files it reads. */
async function earnPass(
  context: Context<SiteConfig>,
  { text, record: { subject, id } }: SiteToken,
  { holderId, isOnlyLooking }: SiteVisitor,
): Promise<Refused | undefined> {
  const live = await readLiveLink(context, subject, id);
  if (!live.ok) return live;
  // A link from before release 0.3 learns its key here, so that its passes end with that key.
  const link = { keyId: unverifiedKeyId(text), ...live.link };
  if (!(await leadsHere(context, link))) return refused("no_valid_credential");
  if (!ownerMeets(context.config.site, live.owner.groups)) return refusedFor(link, "owner_left_group");
  const held = await passForScope(context, link.scope, holderId);
  if (isOnlyLooking) {
    if (link.maxUses !== undefined) return refused("link_preview");
    // A person may go on to read a page that their browser has prefetched, so that gets a pass too. It is no opening yet.
    if (!held) await storePass(context, { ...passFor(link, holderId), isUnopened: true });
    return undefined;
  }
  if (held?.linkId === link.id) await noteVisit(context, link, held);
  else if (!(await givePass(context, link, holderId)).ok) return refusedFor(link, "used_up");
  return undefined;
}

/** The browser gets a stored pass, from which its site passes are renewed once the token has left the URL. */
export async function acceptSiteToken(
  context: Context<SiteConfig>,
  token: SiteToken,
  visitor: SiteVisitor,
): Promise<SiteDecision> {
  const { text, record, area } = token;
  const { holderId, isOnlyLooking } = visitor;
  if (record.kind === "shareLink") {
    const refusal = await earnPass(context, token, visitor);
    return (
      refusal ??
      decideForArea(context, area, { method: "GET", passCookies: [await signHolder(context, holderId)] })
    );
  }
  const decision = await decideForArea(context, area, {
    method: "GET",
    link: text,
    isPreview: isOnlyLooking,
  });
  if (decision.ok && decision.pass) await copyPass(context, decision.pass, holderId);
  return decision;
}

/** The guard's decision on the passes that the browser holds, for the widest area that one of them opens. */
export async function decideOnPasses(
  context: Context<SiteConfig>,
  areas: readonly Area[],
  passCookies: readonly string[],
  isOnlyLooking: boolean,
): Promise<SiteDecision> {
  let refusal: Refused = refused("no_valid_credential");
  for (const area of areas) {
    const decision = await decideForArea(context, area, { method: "GET", passCookies });
    if (decision.ok) {
      const { link, pass } = decision;
      if (link && pass?.isUnopened && !isOnlyLooking) await noteVisit(context, link, pass);
      return decision;
    }
    refusal = moreTelling(refusal, decision);
  }
  return refusal;
}

/** Whether a link opens some other part of this site for the browser. */
export async function isGuestOfSite(
  context: Context<SiteConfig>,
  passCookies: readonly string[],
): Promise<boolean> {
  if (!context.config.site.scope) return false;
  for (const holderId of await holderIdsIn(context, passCookies)) {
    for (const pass of await context.store.links.passesOf(holderId)) {
      const checked = await checkPass(context, pass);
      if (checked.ok && (await leadsHere(context, checked.link))) return true;
    }
  }
  return false;
}
