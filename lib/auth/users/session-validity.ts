import { shortDigest } from "../../contract/digest";
import type { Context } from "../core/ports";
import type { Session, User, Way } from "../core/records";
import { identitiesOf, identityField } from "../core/records";
import { sharedSessionHolds } from "./shared-accounts";
import type { WaysIn } from "./ways-in";
import { isStaffWay, waysInTo } from "./ways-in";

// Whether a session holds follows from the session, and from the account and the settings as they are now.

function isLive({ expiresAt, idleTimeout, seenAt = 0 }: Session, now: number): boolean {
  return now < expiresAt && (idleTimeout === undefined || now < seenAt + idleTimeout);
}

/** The digest of what has led this way to the account, as it is now: its number, its identity, or for staff its address. */
export function sourceIn(user: User, way: Way): string | undefined {
  if (way.method === "sms") return shortDigest(user.phone ?? "");
  if (isStaffWay(way)) return shortDigest(user.email ?? "");
  return way.provider ? shortDigest(user[identityField(way.provider)] ?? "") : undefined;
}

function hasLostItsSource(user: User, session: Session): boolean {
  if (session.source !== undefined) return session.source !== (sourceIn(user, session) ?? session.source);
  // A session from before release 0.3 does not say which number or identity it was.
  if (session.method === "sms") return user.phone === undefined;
  return (
    session.method === "provider" && !isStaffWay(session) && Object.keys(identitiesOf(user)).length === 0
  );
}

async function holds(context: Context, user: User, id: string, ways: WaysIn): Promise<boolean> {
  const session = user.sessions[id];
  if (!user.active || !session || !isLive(session, context.now()) || hasLostItsSource(user, session))
    return false;
  if (await ways.refusalOf(session, id)) return false;
  return session.person === undefined || sharedSessionHolds(context, session.person, session);
}

/** The session, if it holds. That takes a further read only on a shared account, or one that has to log in by passkey. */
export async function validSession(
  context: Context,
  user: User | undefined,
  id: string,
): Promise<Session | undefined> {
  return user && (await holds(context, user, id, waysInTo(context, user))) ? user.sessions[id] : undefined;
}

/** Newest first. */
export async function validSessions(context: Context, user: User): Promise<[id: string, session: Session][]> {
  const ways = waysInTo(context, user);
  const all = Object.entries(user.sessions);
  const verdicts = await Promise.all(all.map(([id]) => holds(context, user, id, ways)));
  return all
    .filter((_, index) => verdicts[index])
    .sort(
      ([leftId, left], [rightId, right]) => right.createdAt - left.createdAt || (leftId < rightId ? -1 : 1),
    );
}

/**
 * The sessions that no longer hold, and those that are not among the newest `keep` of the rest. One that is about to be
 * replaced is neither counted nor named.
 */
export async function sessionsToEnd(
  context: Context,
  user: User,
  keep = Number.POSITIVE_INFINITY,
  replacedId?: string,
): Promise<string[]> {
  const kept = (await validSessions(context, user))
    .map(([id]) => id)
    .filter((id) => id !== replacedId)
    .slice(0, keep);
  return Object.keys(user.sessions).filter((id) => id !== replacedId && !kept.includes(id));
}

/** Keeps such sessions from coming back when what refuses them goes. No refusal depends on it, so a failure is only logged. */
export async function endRefusedSessions(context: Context, user: User): Promise<void> {
  try {
    await context.store.users.endSessions(user.id, await sessionsToEnd(context, user));
  } catch (error) {
    context.log.error("refused sessions were not removed", error);
  }
}

/**
 * The sessions that a change of the account ends, though they could not tell so themselves: those from before release 0.3,
 * which do not say what they depend on, and one that has removed its own number or identity.
 */
export function sessionsEndedBy(before: User, after: User): string[] {
  const hasNewAddress = before.email !== undefined && before.email !== after.email;
  const hasLostGroup = before.groups.some((group) => !after.groups.includes(group));
  const hasLostIdentity = Object.entries(identitiesOf(before)).some(
    ([provider, identity]) => after[identityField(provider)] !== identity,
  );
  function isEnded(session: Session): boolean {
    const isOld = session.source === undefined;
    if (isStaffWay(session)) return isOld && (hasNewAddress || hasLostGroup);
    if (session.method === "sms") return hasNewAddress || (isOld && before.phone !== after.phone);
    const isByProvider = session.method === "provider" || session.provider !== undefined;
    return isByProvider && (hasNewAddress || (isOld && hasLostIdentity));
  }
  return Object.entries(before.sessions).flatMap(([id, session]) => (isEnded(session) ? id : []));
}
