import { hash } from "node:crypto";
import type { Context, Found } from "../core/ports";
import { newRecordId, openRecord, signRecord } from "../core/record-tokens";
import type { Pass, Session, ShareLink, User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import type { CheckedLink, ShareLinkRefusal } from "../links/share-links";
import { checkLinkIsLive, isUsedUp, refusedFor } from "../links/share-links";
import { validSession } from "../users/session-validity";
import type { CurrentSession } from "../users/sessions";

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

/** `pass_ended` means that opening a link again may well help. */
export type PassRefusal = ShareLinkRefusal | "pass_ended";

/** A record from before release 0.3 does not name its key. If it is older than every key that is left, its key is gone. */
async function isKeyGone(context: Context, { keyId, createdAt }: ShareLink | Session): Promise<boolean> {
  if (keyId === undefined) return createdAt < (await context.oldestKeyTime());
  return (await context.v3(keyId)).ring.withId(keyId) === undefined;
}

async function checkLinkOfPass(
  context: Context,
  pass: Pass,
  { users, link, scopeEpoch }: Found,
): Promise<CheckedLink> {
  const checked = await checkLinkIsLive(context, link, users.get(pass.ownerId), scopeEpoch);
  return checked.ok && (await isKeyGone(context, checked.link)) ? refusedFor(link, "revoked") : checked;
}

/** No cookie shows this session, so no signature fails once its key has been retired. */
async function sessionBehindPass(
  context: Context,
  user: User | undefined,
  sessionId: string,
): Promise<CurrentSession | undefined> {
  const session = await validSession(context, user, sessionId);
  if (!user || !session) return undefined;
  return (await isKeyGone(context, session)) ? undefined : { user, session, sessionId };
}

/**
 * A recipient needs no account. But whoever disables one means to shut them out, even if it is deleted afterwards. And
 * whatever ends the account's links ends a code that was asked for before, at `askedAt`.
 */
export async function isRecipientShutOut(
  { store, now }: Context,
  { recipient }: ShareLink,
  askedAt?: number,
): Promise<boolean> {
  if (recipient === undefined) return false;
  const account = await store.users.findBy("email", recipient);
  if (!account) return (await store.users.barOf(recipient)) === "disabled";
  const { active, linksEndedAt = 0 } = account;
  // A time in the future comes from a wrong clock, and must not hold up new codes.
  return !active || (askedAt !== undefined && askedAt <= linksEndedAt && linksEndedAt <= now());
}

async function codeStillCounts(
  context: Context,
  { account, keyId }: Pass,
  { users }: Found,
): Promise<boolean> {
  const user = account && users.get(account.id);
  if (user?.linkEpoch !== account?.linkEpoch || user?.credentialStamp !== account?.credentialStamp)
    return false;
  return keyId === undefined || (await context.v3(keyId)).ring.withId(keyId) !== undefined;
}

type CheckedPass = CheckedLink<PassRefusal> & { readonly earnedBy?: CurrentSession };

/** Reads the link behind a pass, and says whether the pass still holds. */
export async function checkPass(context: Context, pass: Pass): Promise<CheckedPass> {
  const { ownerId, linkId, scope, session, account, copyOf } = pass;
  const found = await context.store.lookup({
    userIds: [ownerId, session?.userId ?? account?.id ?? ownerId],
    link: { ownerId, id: linkId },
    scope,
    passHolderIds: copyOf ? [copyOf] : [],
  });
  const checked = await checkLinkOfPass(context, pass, found);
  if (!checked.ok) return pass.replacedAnother ? refused("pass_ended") : checked;
  const { link } = checked;
  // A logout removes the recipient's own pass, and cannot reach the copies on other hosts.
  const original = copyOf === undefined ? pass : found.passes.get(copyOf);
  const isOldAndEnded = link.endsOldPasses && pass.grantId === undefined && !session;
  const hasLostItsOriginal =
    link.recipient && (original?.linkId !== linkId || original.grantId !== pass.grantId || isOldAndEnded);
  const earnedBy = session && (await sessionBehindPass(context, found.users.get(session.userId), session.id));
  const address = earnedBy?.session.person ?? earnedBy?.user.email;
  const hasLostItsSession = session && (!earnedBy || (link.recipient ?? address) !== address);
  if (hasLostItsOriginal || hasLostItsSession || !(await codeStillCounts(context, pass, found)))
    return refusedFor(link, "pass_ended");
  return !session && (await isRecipientShutOut(context, link, pass.askedAt))
    ? refusedFor(link, "revoked")
    : { ...checked, earnedBy };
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
