import type { Context, Found } from "../core/ports";
import { isKeyRetired } from "../core/record-tokens";
import type { Pass, Session, ShareLink, User } from "../core/records";
import { refused } from "../core/result";
import type { CheckedLink, ShareLinkRefusal } from "../links/share-links";
import { checkLinkIsLive, refusedFor } from "../links/share-links";
import { haveLinksEnded } from "../users/history";
import { personAt } from "../users/people";
import { validSession } from "../users/session-validity";
import type { CurrentSession } from "../users/sessions";

// Whether a pass still holds follows from its link, and from whatever showed who its holder is.

/** `pass_ended` means that opening a link again may well help. */
export type PassRefusal = ShareLinkRefusal | "pass_ended";

/** A record from before release 0.3 does not name its key. If it is older than every key that is left, its key is gone. */
async function isKeyGone(context: Context, { keyId, createdAt }: ShareLink | Session): Promise<boolean> {
  if (keyId === undefined) return createdAt < (await context.oldestKeyTime());
  return isKeyRetired(context, keyId);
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
 * A code that was asked for at `askedAt` stops counting when any account at the recipient's address has its links ended
 * after that. `account` is left out of this, because `codeStillCounts` judges it by its counters.
 */
export async function isRecipientShutOut(
  context: Context,
  { recipient }: ShareLink,
  { askedAt, account }: Pick<Pass, "askedAt" | "account"> = {},
): Promise<boolean> {
  if (recipient === undefined) return false;
  const person = await personAt(context, recipient);
  if (person.bar === "everything") return true;
  const linksEndedAt = person.linksEndedAt(account?.id);
  // A time in the future comes from a wrong clock, and must not hold up new codes.
  return askedAt !== undefined && askedAt <= linksEndedAt && linksEndedAt <= context.now();
}

function isStillRecipient({ user, session }: CurrentSession, { recipient }: ShareLink): boolean {
  return recipient === undefined || recipient === (session.person ?? user.email);
}

async function codeStillCounts(
  context: Context,
  { account, keyId }: Pass,
  { users }: Found,
): Promise<boolean> {
  const user = account && users.get(account.id);
  if (account && (!user || haveLinksEnded(context.config, account, user))) return false;
  return keyId === undefined || !(await isKeyRetired(context, keyId));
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
  const hasLostItsSession = session && !(earnedBy && isStillRecipient(earnedBy, link));
  if (hasLostItsOriginal || hasLostItsSession || !(await codeStillCounts(context, pass, found)))
    return refusedFor(link, "pass_ended");
  return (await isRecipientShutOut(context, link, pass))
    ? refusedFor(link, "revoked")
    : { ...checked, earnedBy };
}
