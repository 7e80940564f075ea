import type { SessionMethod } from "../../contract/events";
import type { SessionFacts } from "../../contract/identity";
import { iso } from "../core/iso";
import type { Context } from "../core/ports";
import { openRecord, type RecordToken } from "../core/record-tokens";
import type { Session, User } from "../core/records";
import { validSession } from "./session-validity";

export type SessionKind = "cookie" | "bearer";

/** Notes a use, with a write at most ten times in each idle timeout. */
export async function keepAlive(
  context: Context,
  { user, sessionId, session }: CurrentSession,
): Promise<void> {
  const { idleTimeout, seenAt = 0 } = session;
  const now = context.now();
  if (idleTimeout === undefined || now - seenAt < idleTimeout / 10) return;
  await context.store.users
    .touchSession(user.id, sessionId, now)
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
    const session = await validSession(context, user, token.id);
    if (!user || !session) continue;
    const current = { user, session, sessionId: token.id };
    await keepAlive(context, current);
    return current;
  }
  return undefined;
}

export async function endSession(context: Context, userId: string, sessionId: string): Promise<void> {
  if (await context.store.users.endSessions(userId, [sessionId]))
    await context.emit({ type: "logout", userId, everywhere: false });
}

export async function logOut(
  context: Context,
  credential: SessionCredential,
  exceptUserId?: string,
): Promise<void> {
  for (const token of await signedTokens(context, credential))
    if (token.subject !== exceptUserId) await endSession(context, token.subject, token.id);
}

export const authTimeOf = ({ authTime, createdAt }: Session): number => authTime ?? createdAt;

/** Staff come in by their provider, even where a mailed link finishes the login. */
export const methodOf = (session: Session): SessionMethod | undefined =>
  session.isStaff ? "provider" : session.method;

export function factsOf(session: Session): SessionFacts {
  return { method: methodOf(session), authTime: iso(authTimeOf(session)), person: session.person };
}

/** A session as its user, or an operator, is shown it. The id alone opens nothing. */
export function describeSession(id: string, session: Session) {
  const { browser, os, createdAt, expiresAt } = session;
  return { id, browser, os, ...factsOf(session), createdAt: iso(createdAt), expiresAt: iso(expiresAt) };
}
