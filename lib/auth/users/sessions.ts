import type { SessionMethod } from "../../contract/events";
import { iso } from "../core/iso";
import type { Context } from "../core/ports";
import { openRecord, type RecordToken } from "../core/record-tokens";
import type { Session, User } from "../core/records";

export type SessionKind = "cookie" | "bearer";

function isLive({ expiresAt, idleTimeout, seenAt = 0 }: Session, now: number): boolean {
  return now < expiresAt && (idleTimeout === undefined || now < seenAt + idleTimeout);
}

export function liveSession(
  user: User | undefined,
  { id }: { readonly id: string },
  now: number,
): Session | undefined {
  const session = user?.active ? user.sessions[id] : undefined;
  return session && isLive(session, now) ? session : undefined;
}

/** Newest first. */
export function liveSessions(user: User, now: number): [id: string, session: Session][] {
  return Object.entries(user.sessions)
    .filter(([, session]) => isLive(session, now))
    .sort(
      ([leftId, left], [rightId, right]) => right.createdAt - left.createdAt || (leftId < rightId ? -1 : 1),
    );
}

/** Notes a use, with a write at most ten times in each idle timeout. */
export async function keepAlive(
  context: Context,
  token: RecordToken,
  { idleTimeout, seenAt = 0 }: Session,
): Promise<void> {
  const now = context.now();
  if (idleTimeout === undefined || now - seenAt < idleTimeout / 10) return;
  await context.store.users
    .touchSession(token.subject, token.id, now)
    .catch((error) => context.log.error("use not noted", error));
}

export interface SessionCredential {
  readonly kind: SessionKind;
  /** A browser may send several cookies of one name. */
  readonly tokens: readonly string[];
}

export interface CurrentSession {
  readonly user: User;
  readonly sessionId: string;
  readonly session: Session;
}

async function signedTokens(context: Context, { kind, tokens }: SessionCredential): Promise<RecordToken[]> {
  if (tokens.length === 0) return [];
  const v3 = await context.v3(...tokens);
  return tokens.flatMap((text) => openRecord(v3, kind, text) ?? []);
}

export async function currentSession(
  context: Context,
  credential: SessionCredential,
): Promise<CurrentSession | undefined> {
  for (const token of await signedTokens(context, credential)) {
    const user = await context.store.users.findBy("id", token.subject);
    const session = liveSession(user, token, context.now());
    if (!user || !session) continue;
    await keepAlive(context, token, session);
    return { user, session, sessionId: token.id };
  }
  return undefined;
}

export async function endSession(context: Context, userId: string, sessionId: string): Promise<void> {
  if (await context.store.users.endSessions(userId, [sessionId]))
    await context.emit({ type: "logout", userId, everywhere: false });
}

export async function logOut(context: Context, credential: SessionCredential): Promise<void> {
  for (const token of await signedTokens(context, credential))
    await endSession(context, token.subject, token.id);
}

/** The sessions to end so that only the newest `keep` remain. One that is about to be replaced is neither counted nor ended. */
export function sessionsBeyond(user: User, keep: number, now: number, replacedId?: string): string[] {
  const kept = liveSessions(user, now)
    .map(([id]) => id)
    .filter((id) => id !== replacedId)
    .slice(0, keep);
  return Object.keys(user.sessions).filter((id) => id !== replacedId && !kept.includes(id));
}

/** How a session came about, as apps are told it. */
export interface SessionFacts {
  /** The way in. It is absent for a session that release 0.1 made. */
  readonly method?: SessionMethod;
  /** When the person last proved themselves, in ISO 8601. After a login at a provider, that may be before the session began. */
  readonly authTime?: string;
  /** The address of whoever is using a shared account. */
  readonly person?: string;
}

export const authTimeOf = ({ authTime, createdAt }: Session): number => authTime ?? createdAt;

export function factsOf(session: Session): SessionFacts {
  return { method: session.method, authTime: iso(authTimeOf(session)), person: session.person };
}

/** A session as its user, or an operator, is shown it. The id alone opens nothing. */
export function describeSession(id: string, session: Session) {
  const { browser, os, createdAt, expiresAt } = session;
  return { id, browser, os, ...factsOf(session), createdAt: iso(createdAt), expiresAt: iso(expiresAt) };
}
