import type { Happening, LoginMethod } from "../../contract/events";
import type { DirectoryFields } from "../../contract/hooks";
import { addressLimit } from "../core/limits";
import { inDeniedGroup } from "../core/policy";
import type { LoginContext } from "../core/ports";
import { newRecordId, signRecord } from "../core/record-tokens";
import {
  type Attachment,
  type IdentityField,
  identityField,
  type LoginRequest,
  type Pin,
  type Session,
  type User,
} from "../core/records";
import { AGAIN, untilSettled } from "../core/retry";
import { consultDirectory } from "../users/directory";
import { newUser } from "../users/new-user";
import { type CurrentSession, currentSession, type SessionKind, sessionsBeyond } from "../users/sessions";
import type { LinkRefusal } from "./mail/pins";

/** What a link, a code or a provider has shown: the right to log in as one user. */
export interface Entitlement {
  readonly userId: string;
  /** Absent while there is no such account. */
  readonly user?: User;
  readonly newAccount?: Pick<User, "email" | "name" | "username"> & { readonly pin: Pin };
  readonly request?: LoginRequest;
  readonly next?: string;
  /** The login count at which it is spent, unless it is reusable. */
  readonly spentAt?: number;
  readonly attach?: Attachment;
  readonly provider?: string;
  /** A staff rule has let this person in. Its group then counts in place of `deniedGroups`. */
  readonly staff?: { readonly person: string; readonly group: string; readonly isShared: boolean };
  /** Why it cannot log in the user as just read, if there is a reason. */
  refusal(user: User | undefined): SessionRefusal | undefined;
}

export interface Device extends Pick<Session, "browser" | "os"> {
  readonly kind: SessionKind;
  readonly ip: string;
  /** The session cookie that the browser already has. */
  readonly sessionToken?: string;
}

export interface Login {
  readonly user: User;
  /** Absent when the link changed an address, and the person goes on with the login that they have. */
  readonly credential?: string;
  readonly next?: string;
  readonly isFirst?: boolean;
}

export type SessionRefusal = LinkRefusal | "group_denied" | "username_taken" | "login_refused";

type AccountChanges = DirectoryFields & Readonly<Record<IdentityField, string>>;

/**
 * The write may or may not have happened. Handing over the credential covers both: it works only if the write
 * did, and otherwise the link is still unspent.
 */
export class UnconfirmedLogin extends Error {
  readonly #credential?: string;

  /** With no credential when the browser has a login that holds either way, and must not lose it. */
  constructor(credential: string | undefined, cause: unknown) {
    super("The login could not be confirmed.", { cause });
    this.#credential = credential;
  }

  get credential(): string | undefined {
    return this.#credential;
  }
}

function newSession({ config, now }: LoginContext, { browser, os }: Device): Session {
  const createdAt = now();
  const idle = config.sessionIdleTimeout && {
    idleTimeout: config.sessionIdleTimeout * 1000,
    seenAt: createdAt,
  };
  return { createdAt, expiresAt: createdAt + config.sessionMaxAge * 1000, browser, os, ...idle };
}

/** None of this can undo the login, so a failure is only logged. */
async function tidyUp(
  context: LoginContext,
  { request }: Entitlement,
  user: User,
  replaced: CurrentSession | undefined,
): Promise<void> {
  const { config, store, log } = context;
  const shared = user.email && addressLimit(config, user.email);
  // Only its own request is taken off the day's count. A new day would tell a stranger that there is an account.
  const refund = request?.countedAsStranger && !request.maxUses;
  const tasks = [
    shared && (refund ? store.limits.giveBack(shared) : store.limits.endInterval(shared)),
    // Logins at the same moment each made room for themselves, but not for one another.
    store.users.endSessions(
      user.id,
      sessionsBeyond(user, config.maxSessions, context.now(), replaced?.sessionId),
    ),
    // Only now: in the login's own write, a lost answer would leave the browser with neither cookie.
    replaced && store.users.endSessions(replaced.user.id, [replaced.sessionId]),
  ];
  await Promise.all(
    tasks.map((task) =>
      Promise.resolve(task).catch((error) => log.error("tidying after a login failed", error)),
    ),
  );
}

function accountFor({ userId, newAccount }: Entitlement, now: number): User {
  const { pin, ...fields } = newAccount ?? {};
  return newUser({ ...fields, ...pin?.fromDirectory, id: userId }, now);
}

/** What the directory, and a newly proved identity, change in the account before the login. */
async function changesFor(
  context: LoginContext,
  right: Entitlement,
  { ip }: Device,
  method: LoginMethod,
): Promise<AccountChanges | SessionRefusal> {
  const { attach } = right;
  const user = right.user ?? accountFor(right, context.now());
  const changes = await consultDirectory(context, user, {
    isNew: !right.user,
    method,
    provider: attach?.provider ?? right.provider,
    person: right.staff?.person,
    ip,
  });
  if (typeof changes === "string") return changes;
  if (!attach || user[identityField(attach.provider)] === attach.identity) return { ...changes };
  return { ...changes, [identityField(attach.provider)]: attach.identity };
}

/** Spends the link and starts the session in one conditional write. */
export async function startSession(
  context: LoginContext,
  right: Entitlement,
  device: Device,
  method: LoginMethod,
): Promise<Login | SessionRefusal> {
  const { config, store } = context;
  const changes = right.refusal(right.user) ?? (await changesFor(context, right, device, method));
  if (typeof changes === "string") return changes;
  const sessionId = newRecordId();
  const session = {
    ...newSession(context, device),
    person: right.staff?.isShared ? right.staff.person : undefined,
  };
  const now = session.createdAt;
  const credential = signRecord(await context.v3(), {
    kind: device.kind,
    subject: right.userId,
    id: sessionId,
    issuedAt: now,
  });
  const replaced =
    device.kind === "cookie"
      ? await currentSession(context, { kind: "cookie", text: device.sessionToken })
      : undefined;
  const isDenied = (user: User): boolean =>
    right.staff ? !user.groups.includes(right.staff.group) : inDeniedGroup(config, user);
  let isFirst = false;

  const logIn = async (found: User): Promise<User | SessionRefusal | undefined> => {
    // What the directory says is kept even if it shuts the person out, but no identity is attached then.
    const { name, groups, attributes } = changes;
    const patch = isDenied({ ...found, ...changes }) ? { name, groups, attributes } : changes;
    if (isDenied({ ...found, ...changes })) {
      await store.users.update(found, patch);
      return "group_denied";
    }
    const endSessions = sessionsBeyond(found, config.maxSessions - 1, now, replaced?.sessionId);
    const write = { sessionId, session, endSessions, spentAt: right.spentAt, changes };
    const written = await store.users.recordLogin(found, write);
    if (written.ok) return written.user;
    return written.reason === "taken" ? "link_invalid" : undefined;
  };
  const signUp = async (): Promise<User | SessionRefusal> => {
    const account = {
      ...accountFor(right, now),
      ...changes,
      loginCount: 1,
      lastLoginAt: now,
      sessions: { [sessionId]: session },
    };
    if (isDenied(account)) return "group_denied";
    const created = await store.users.create(account, {
      signUp: { released: right.newAccount?.pin.released },
    });
    if (created.ok) return created.user;
    return created.field === "username" ? "username_taken" : "link_used";
  };

  let user = right.user;
  const outcome = await untilSettled<User | SessionRefusal>("logging in", async () => {
    const refusal = right.refusal(user);
    if (refusal) return refusal;
    isFirst = !user;
    try {
      const [written] = await Promise.allSettled([user ? logIn(user) : signUp()]);
      if (written.status === "fulfilled" && typeof written.value === "object") return written.value;
      // A write that failed, or failed its condition on the SDK's retry, may have happened all the same.
      user = await store.users.findBy("id", right.userId);
      if (user?.sessions[sessionId]) return user;
      if (written.status === "rejected") throw written.reason;
      // Another use of the same link may have made the account meanwhile.
      return (!(isFirst && user) && written.value) || AGAIN;
    } catch (error) {
      throw new UnconfirmedLogin(replaced ? undefined : credential, error);
    }
  });
  if (typeof outcome === "string") return outcome;

  const who = { userId: outcome.id, email: outcome.email };
  const created: Happening[] = isFirst ? [{ type: "user.created", ...who }] : [];
  const how = {
    method,
    provider: right.attach?.provider ?? right.provider,
    person: right.staff?.person,
    ip: device.ip,
  };
  await Promise.all([
    tidyUp(context, right, outcome, replaced),
    context.emit(...created, { type: "login.succeeded", ...who, ...how }),
  ]);
  return { user: outcome, credential, next: right.next, isFirst };
}
