import type { LoginContext, MailingContext } from "../../core/ports";
import { newRecordId, signRecord } from "../../core/record-tokens";
import type { Session, User } from "../../core/records";
import type { Result } from "../../core/result";
import { consultDirectory, leavesNameToUser } from "../../users/directory";
import { sourceIn } from "../../users/session-validity";
import type { CurrentSession, SessionKind } from "../../users/sessions";
import { authTimeOf, currentSession } from "../../users/sessions";
import { tellOfAttachment } from "../notices";
import type { Proof } from "../proof";
import { accountOf, identityOf, invitedFields, reportedMethod, wayOf } from "../proof";
import type { AdmissionRefusal } from "./admission";
import { admitProof, overtakenRefusal } from "./admission";
import { afterLogin } from "./after-login";
import { writeLogin } from "./write-login";

export type GateRefusal = AdmissionRefusal | "username_taken";

/** Where the person is logging in. */
export interface Device extends Pick<Session, "browser" | "os"> {
  /** Whether the device wants a cookie or a bearer credential. */
  readonly kind: SessionKind;
  readonly ip: string;
  readonly language: string;
  /** The credentials that the request carried. The new session takes the place of the one of its own kind. */
  readonly carried: Readonly<Record<SessionKind, readonly string[]>>;
  /** Ends what other people have left on the device. The login is written only once that has succeeded. */
  clearFor(newcomer: { readonly userId: string; readonly address?: string }): Promise<void>;
}

export interface Login {
  readonly user: User;
  /** Absent when a link changed the address, and the person goes on with the session that they have. */
  readonly credential?: string;
  readonly sessionId?: string;
  readonly next?: string;
  /** Where the invitation that the login has accepted leads. It counts if the person has no destination of their own. */
  readonly invitedTo?: string;
  readonly isFirst?: boolean;
  /** The address of the member of staff who has logged in, which may not be the account's. */
  readonly person?: string;
  readonly mayBeInvited?: boolean;
}

/**
 * The write may or may not have happened. Handing over the credential covers both: it works only if the write
 * did, and otherwise the proof is still unspent.
 */
export class UnconfirmedLogin extends Error {
  readonly #credential?: string;

  /** There is no credential if the device has a session already. That one works either way, and must not be lost. */
  constructor(credential: string | undefined, cause: unknown) {
    super("The login could not be confirmed.", { cause });
    this.#credential = credential;
  }

  get credential(): string | undefined {
    return this.#credential;
  }
}

function newSession(
  { config, now }: LoginContext,
  proof: Proof,
  { browser, os }: Device,
  replaced: CurrentSession | undefined,
): Session {
  const createdAt = now();
  // A provider that does not say when the person logged in there cannot make an old session count as a new one.
  const earlierProof = replaced?.user.id === proof.userId ? authTimeOf(replaced.session) : undefined;
  const idle = config.sessionIdleTimeout && {
    idleTimeout: config.sessionIdleTimeout * 1000,
    seenAt: createdAt,
  };
  const continued = proof.continues?.session;
  const account = { ...accountOf(proof, createdAt), ...identityOf(proof) };
  return {
    createdAt,
    expiresAt: continued?.expiresAt ?? createdAt + config.sessionMaxAge * 1000,
    browser,
    os,
    ...idle,
    ...wayOf(proof),
    providerRules: proof.staff?.rules ?? (proof.provider && config.waysIn?.providers[proof.provider]),
    source: proof.source ?? continued?.source ?? sourceIn(account, wayOf(proof)),
    authTime: Math.min(proof.authTime ?? earlierProof ?? createdAt, createdAt),
  };
}

export function askDirectory(
  context: LoginContext,
  proof: Proof,
  ip: string,
): ReturnType<typeof consultDirectory> {
  const account = accountOf(proof, context.now());
  return consultDirectory(
    context,
    { ...account, ...invitedFields(proof, account) },
    {
      isNew: !proof.user,
      method: reportedMethod(proof.method),
      provider: proof.provider,
      person: proof.staff?.person,
      ip,
    },
  );
}

/** The one gate: decides whether the person may log in, spends the proof, and starts the session. */
export async function logIn(
  context: MailingContext,
  proof: Proof,
  device: Device,
): Promise<Result<Login, GateRefusal>> {
  const admitted = await admitProof(context, proof, device.ip);
  if (!admitted.ok) return admitted;
  const directory = await askDirectory(context, proof, device.ip);
  if (!directory.ok) return directory;

  const replaced = await currentSession(context, { kind: device.kind, tokens: device.carried[device.kind] });
  const v3 = await context.v3();
  const sessionId = newRecordId();
  const session: Session = {
    ...newSession(context, proof, device, replaced),
    keyId: v3.ring.current.id,
    ownAccount: admitted.ownAccount,
    nameLeftToUser: leavesNameToUser(context, directory.fields) || undefined,
  };
  const credential = signRecord(v3, {
    kind: device.kind,
    subject: proof.userId,
    id: sessionId,
    issuedAt: session.createdAt,
  });
  const newcomer = { userId: proof.userId, address: proof.staff?.person ?? accountOf(proof, 0).email };
  let keepsItsSession = replaced !== undefined;
  async function clearDevice(): Promise<void> {
    await device.clearFor(newcomer);
    // That has ended another user's cookie session.
    if (device.kind === "cookie" && replaced?.user.id !== proof.userId) keepsItsSession = false;
  }
  const pending = { proof, fromDirectory: directory.fields, sessionId, session, replaced, clearDevice };
  const written = await writeLogin(context, pending).catch(async (error: unknown) => {
    // The identity may be attached, and a needless warning is better than a missing one.
    await tellOfAttachment(context, proof, device);
    throw new UnconfirmedLogin(keepsItsSession ? undefined : credential, error);
  });
  if (!written.ok) return written;
  const overtaken = await overtakenRefusal(context, proof, written.user);
  if (overtaken) {
    await context.store.users.endSessions(proof.userId, [sessionId]);
    return overtaken;
  }

  await Promise.all([
    afterLogin(context, { ...written, proof, fromDirectory: directory.fields, replaced, ip: device.ip }),
    tellOfAttachment(context, proof, device),
  ]);
  return {
    ok: true,
    user: written.user,
    isFirst: written.isFirst,
    credential,
    sessionId,
    next: proof.next,
    invitedTo: proof.invitation?.next,
    person: proof.staff?.person,
    mayBeInvited: proof.mayBeInvited && !proof.invitation,
  };
}
