import { isDeepStrictEqual } from "node:util";
import type { DirectoryFields } from "../../../contract/hooks";
import type { LoginContext, UserPatch } from "../../core/ports";
import type { Session, User } from "../../core/records";
import { identityField } from "../../core/records";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { AGAIN, untilSettled } from "../../core/retry";
import { patchUser, takenField } from "../../users/accounts";
import { withoutExpiredUndos } from "../../users/former-addresses";
import { patched, withHistory } from "../../users/history";
import { withoutIdentities } from "../../users/identities";
import { sessionsEndedBy, sessionsToEnd } from "../../users/session-validity";
import type { CurrentSession } from "../../users/sessions";
import type { Proof } from "../proof";
import { accountOf, identityOf, invitedFields } from "../proof";
import type { AdmissionRefusal } from "./admission";
import { accountRefusal, wayRefusal } from "./admission";

/** A login that the gate has admitted and not yet written. */
export interface PendingLogin {
  readonly proof: Proof;
  readonly fromDirectory: DirectoryFields;
  readonly sessionId: string;
  readonly session: Session;
  /** The session that the device had, which ends once the new one is certain. */
  readonly replaced?: CurrentSession;
  /** To be called last before the write, so that a refused login leaves the device as it is. */
  clearDevice(): Promise<void>;
}

export interface WrittenLogin {
  readonly user: User;
  /** Whether this login made the account. */
  readonly isFirst: boolean;
}

type WriteRefusal = AdmissionRefusal | "username_taken";
type Attempt = Result<{ readonly user: User }, WriteRefusal | "stale">;

/** Only the fields that differ from the user's. */
export function changesTo(user: User, fields: DirectoryFields): UserPatch {
  const changes = Object.entries(fields).filter(
    ([field, value]) => !isDeepStrictEqual(value, user[field as keyof User]),
  );
  return Object.fromEntries(changes);
}

/** What the directory says is kept even when it shuts the person out. Says whether the user was still as read. */
async function keepDirectoryAnswer(
  context: LoginContext,
  { proof, fromDirectory }: PendingLogin,
  user: User,
): Promise<boolean> {
  // The directory has seen the invitation's groups, and may have repeated them.
  const onlyInvited = proof.invitation?.groups.filter((group) => !user.groups.includes(group)) ?? [];
  const groups = fromDirectory.groups?.filter((group) => !onlyInvited.includes(group));
  const changes = changesTo(user, { ...fromDirectory, ...(groups && { groups }) });
  return Object.keys(changes).length === 0 || (await patchUser(context, user, changes)).ok;
}

async function addSession(context: LoginContext, login: PendingLogin, user: User): Promise<Attempt> {
  const { config, store } = context;
  const { proof, fromDirectory, sessionId, session, replaced } = login;
  const invited = invitedFields(proof, user);
  const denied = await wayRefusal(context, proof, user, fromDirectory);
  if (denied) return (await keepDirectoryAnswer(context, login, user)) ? denied : refused("stale");
  const changes = changesTo(user, { ...invited, ...fromDirectory, ...identityOf(proof) });
  const { attach } = proof;
  const isReplacing = attach && user[identityField(attach.provider)] !== attach.identity;
  const { detachedIdentities } = isReplacing ? withoutIdentities(user, [attach.provider]) : {};
  const ending = [
    ...(await sessionsToEnd(context, user, config.maxSessions - 1, replaced?.sessionId)),
    ...sessionsEndedBy(user, patched(user, changes)),
  ];
  if (await takenField(context, changes, user.id)) return refused("link_invalid");
  await login.clearDevice();
  const written = await store.users.recordLogin(user, {
    sessionId,
    session,
    endSessions: [...new Set(ending)],
    spentAt: proof.spentAt,
    changes: {
      ...withHistory(user, changes, session.createdAt),
      ...(proof.isByOwnMailbox &&
        user.unprovedEmail === user.email && { unprovedEmail: null, emailProvedAt: session.createdAt }),
      ...(detachedIdentities && { detachedIdentities }),
      ...withoutExpiredUndos(user, session.createdAt),
    },
  });
  // The identity has been attached to another account meanwhile.
  return !written.ok && written.reason === "taken" ? refused("link_invalid") : written;
}

function refusalFor(field: string): Attempt {
  return refused(field === "username" ? "username_taken" : "link_used");
}

async function createAccount(context: LoginContext, login: PendingLogin): Promise<Attempt> {
  const { proof, fromDirectory, sessionId, session } = login;
  const blank = accountOf(proof, session.createdAt);
  const account = {
    ...blank,
    ...invitedFields(proof, blank),
    ...fromDirectory,
    ...identityOf(proof),
    loginCount: 1,
    lastLoginAt: session.createdAt,
    sessions: { [sessionId]: session },
  };
  const denied = await wayRefusal(context, proof, blank, fromDirectory);
  if (denied) return denied;
  const taken = await takenField(context, account, account.id);
  if (taken) return refusalFor(taken);
  await login.clearDevice();
  const created = await context.store.users.create(account, {
    signUp: { released: proof.newAccount?.released },
  });
  return created.ok ? created : refusalFor(created.field);
}

/** Spends the proof and adds the session in one conditional write. If it throws, that write may still have happened. */
export function writeLogin(
  context: LoginContext,
  login: PendingLogin,
): Promise<Result<WrittenLogin, WriteRefusal>> {
  const { proof, sessionId } = login;
  let user = proof.user;
  return untilSettled<Result<WrittenLogin, WriteRefusal>>("logging in", async () => {
    const refusal = accountRefusal(context.config, proof, user);
    if (refusal) return refusal;
    const isFirst = user === undefined;
    const [attempt] = await Promise.allSettled([
      user ? addSession(context, login, user) : createAccount(context, login),
    ]);
    if (attempt.status === "fulfilled" && attempt.value.ok) return { ...attempt.value, isFirst };

    // A write that failed, or failed its condition on the SDK's retry, may have happened all the same.
    user = await context.store.users.findBy("id", proof.userId);
    if (user?.sessions[sessionId]) return { ok: true, user, isFirst };
    if (attempt.status === "rejected") throw attempt.reason;

    const createdByAnotherAttempt = isFirst && user !== undefined;
    if (createdByAnotherAttempt || attempt.value.ok || attempt.value.reason === "stale") return AGAIN;
    return refused(attempt.value.reason);
  });
}
