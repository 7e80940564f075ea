import { hash } from "node:crypto";
import type { Context } from "../core/ports";
import { openRecord, signRecord } from "../core/record-tokens";
import type { Pass, ShareLink } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import type { OwnedLink, ShareLinkRefusal } from "../links/share-links";
import { checkLinkIsLive, isUsedUp } from "../links/share-links";
import { validSession } from "../users/session-validity";

// A browser has one cookie, which holds an id. Its passes are stored under that id, so it can have any number of them.

/** The longest that a browser keeps a cookie. */
export const HOLDER_COOKIE_SECONDS = 400 * 86_400;

/** The ids in those of the cookies that we have signed. */
export async function holderIdsIn(context: Context, cookies: readonly string[]): Promise<string[]> {
  if (cookies.length === 0) return [];
  const v3 = await context.v3(...cookies);
  return cookies.flatMap((cookie) => openRecord(v3, "passHolder", cookie)?.id ?? []);
}

export async function signHolder(context: Context, holderId: string): Promise<string> {
  return signRecord(await context.v3(), {
    kind: "passHolder",
    subject: "-",
    id: holderId,
    issuedAt: context.now(),
  });
}

/** A use is counted under the browser's own mark, so a second press, or a retry after a failure, costs nothing. */
const markOf = (holderId: string): string => hash("sha256", holderId, "base64url").slice(0, 12);

export function hasUseFor(link: ShareLink, holderId: string): boolean {
  return !isUsedUp(link) || link.uses?.has(markOf(holderId)) === true;
}

export function passFor({ id: linkId, ownerId, scope, expiresAt }: ShareLink, holderId: string): Pass {
  return { holderId, scope, ownerId, linkId, expiresAt };
}

/** Spends a use of a live link, and gives the browser its pass. */
export async function givePass(
  context: Context,
  link: ShareLink,
  holderId: string,
  session?: Pass["session"],
): Promise<Result<{ readonly pass: Pass }, "used_up">> {
  const { links } = context.store;
  if (link.maxUses !== undefined && !(await links.spend(link, markOf(holderId)))) return refused("used_up");
  const { id: linkId, ownerId, scope, recipient } = link;
  // First, because the owner's list shows a used-up link only if it may have a pass.
  await links.noteOpening(link, context.now());
  const pass = { ...passFor(link, holderId), session };
  await links.putPass(pass);
  await context.emit({ type: "link.opened", ownerId, linkId, scope, recipient });
  return { ok: true, pass };
}

export type PassRefusal = ShareLinkRefusal | "logged_out";

/** Reads the link behind a pass, and says whether the pass still holds. */
export async function checkPass(context: Context, pass: Pass): Promise<Result<OwnedLink, PassRefusal>> {
  const { ownerId, linkId, scope, session } = pass;
  const { users, link, scopeEpoch } = await context.store.lookup({
    userIds: session ? [ownerId, session.userId] : [ownerId],
    link: { ownerId, id: linkId },
    scope,
  });
  const checked = await checkLinkIsLive(context, link, users.get(ownerId), scopeEpoch);
  // An older link does not name its key. If it was made before every key that is left, its key is gone.
  if (
    checked.ok &&
    checked.link.keyId === undefined &&
    checked.link.createdAt < (await context.oldestKeyTime())
  )
    return refused("revoked");
  const hasLoggedOut = session && !(await validSession(context, users.get(session.userId), session.id));
  return checked.ok && hasLoggedOut ? refused("logged_out") : checked;
}

/** The URL to which a link that asks first leads. There is none once the key that encrypted it has been retired. */
export async function destinationOfLink(
  context: Context,
  { sealedUrl }: ShareLink,
): Promise<string | undefined> {
  return sealedUrl && (await context.v3(sealedUrl)).ring.unseal(sealedUrl);
}
