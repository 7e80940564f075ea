import { hash } from "node:crypto";
import type { Context } from "../core/ports";
import { newRecordId, openRecord, signRecord } from "../core/record-tokens";
import type { Pass, ShareLink } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { isUsedUp } from "../links/share-links";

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

export function hasSpentUse(link: ShareLink, holderId: string): boolean {
  return link.uses?.has(markOf(holderId)) === true;
}

export function hasUseFor(link: ShareLink, holderId: string): boolean {
  return !isUsedUp(link) || hasSpentUse(link, holderId);
}

export function passFor({ id: linkId, ownerId, scope, expiresAt }: ShareLink, holderId: string): Pass {
  return { holderId, scope, ownerId, linkId, expiresAt, grantId: newRecordId() };
}

/** A browser has one pass for each scope, from the link that it opened last. */
export async function storePass({ store }: Context, pass: Pass): Promise<Pass> {
  const { holderId, scope, linkId } = pass;
  const before = (await store.lookup({ passHolderIds: [holderId], scope })).passes.get(holderId);
  const replacedAnother = before && (before.linkId !== linkId || before.replacedAnother) ? true : undefined;
  const stored = { ...pass, replacedAnother } as const;
  await store.links.putPass(stored);
  return stored;
}

function announceOpening(
  context: Context,
  { id: linkId, ownerId, scope, recipient }: ShareLink,
): Promise<void> {
  return context.emit({ type: "link.opened", ownerId, linkId, scope, recipient });
}

/** An owner who tries their own link spends no use of it, and does not make it look opened. */
export function isOwnersTrial(
  { ownerId, recipient }: ShareLink,
  pass: Pick<Pass, "session"> | undefined,
): boolean {
  return recipient === undefined && pass?.session?.userId === ownerId;
}

/** For a person who comes back to a link. If their browser had only prefetched it, this is its opening. */
export async function noteVisit(context: Context, link: ShareLink, pass: Pass): Promise<void> {
  const { links } = context.store;
  if (isOwnersTrial(link, pass)) return;
  await links.noteOpening(link, context.now());
  if (pass.isUnopened && (await links.markOpened(pass))) await announceOpening(context, link);
}

/** How a link's recipient or owner has shown who they are. Two presses with one proof give the same grant, so that neither ends the other. */
export type GuestProof = Pick<Pass, "session" | "account" | "askedAt" | "keyId" | "grantId">;

/** Spends a use of a live link, and gives the browser its pass. */
export async function givePass(
  context: Context,
  link: ShareLink,
  holderId: string,
  proof?: GuestProof,
): Promise<Result<{ readonly pass: Pass }, "used_up">> {
  const { links } = context.store;
  const pass = { ...passFor(link, holderId), ...proof };
  if (isOwnersTrial(link, pass)) return { ok: true, pass: await storePass(context, pass) };
  if (link.maxUses !== undefined && !(await links.spend(link, markOf(holderId)))) return refused("used_up");
  // First, because the owner's list shows a used-up link only if it may have a pass.
  await links.noteOpening(link, context.now());
  const stored = await storePass(context, pass);
  await announceOpening(context, link);
  return { ok: true, pass: stored };
}

/** The next person at this browser must not be taken for the recipient. At a login, `newcomer` is that person's address. */
export async function endRecipientPasses(
  context: Context,
  cookies: readonly string[],
  newcomer?: string,
): Promise<void> {
  const { store } = context;
  for (const holderId of await holderIdsIn(context, cookies)) {
    const passes = await store.links.passesOf(holderId);
    const removals = passes.map(async (pass) => {
      const { session } = pass;
      // One that has ended with its session stays, so that the guest can be told so.
      if (session && !(await store.users.findBy("id", session.userId))?.sessions[session.id]) return;
      const { link } = await store.lookup({ link: { ownerId: pass.ownerId, id: pass.linkId } });
      if (!link?.recipient || link.recipient === newcomer) return;
      if (pass.grantId === undefined && !pass.session) await store.links.endOldPasses(link);
      await store.links.removePass(pass);
    });
    await Promise.all(removals);
  }
}

/** The URL to which a link that asks first leads. There is none once the key that encrypted it has been retired. */
export async function destinationOfLink(
  context: Context,
  { sealedUrl }: ShareLink,
): Promise<string | undefined> {
  return sealedUrl && (await context.v3(sealedUrl)).ring.unseal(sealedUrl);
}
