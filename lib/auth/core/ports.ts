import type { CoreConfig, LoginConfig } from "../../contract/config";
import type { Happening, MetricName } from "../../contract/events";
import type { MaxAge, TokenFormat } from "../../tokens/format";
import type { V3 } from "../../tokens/v3";
import type { MailJob, SmsJob } from "./mail-jobs";
import type { PasskeyList } from "./passkey-records";
import type {
  Invitation,
  MailOutcome,
  MailStatus,
  Pass,
  Session,
  ShareLink,
  UniqueField,
  User,
} from "./records";
import type { LoginRequest, PinnedState } from "./requests";
import type { Refusal } from "./result";

export interface Lookup {
  readonly userIds?: readonly string[];
  readonly requestId?: string;
  readonly link?: { readonly ownerId: string; readonly id: string };
  readonly scope?: string;
  /** The browsers whose passes for `scope` are wanted. */
  readonly passHolderIds?: readonly string[];
}

export interface Found {
  readonly users: ReadonlyMap<string, User>;
  readonly request?: LoginRequest;
  readonly link?: ShareLink;
  readonly scopeEpoch: number;
  /** By holder. */
  readonly passes: ReadonlyMap<string, Pass>;
}

export interface LoginWrite {
  readonly sessionId: string;
  readonly session: Session;
  readonly endSessions: readonly string[];
  /** The login count at which the link is spent. A reusable link has none. */
  readonly spentAt?: number;
  readonly changes: UserPatch;
}

/** New values for a user's fields; `null` removes one. */
export type UserPatch = {
  readonly [Field in keyof User as Exclude<Field, "id" | "revision" | "loginCount">]?: User[Field] | null;
};

/** What a change of the user does to single sessions, in the same write. */
export interface SessionChanges {
  readonly end?: readonly string[];
  /** The session that makes the change, with the `source` that it has afterwards. The write needs it to be there. */
  readonly acting?: { readonly id: string; readonly source?: string };
}

/** Another user has the value that was given for `field`. */
export type Taken = Refusal<"taken"> & { readonly field: UniqueField | "id" };
export type CreatedUser = { readonly ok: true; readonly user: User } | Taken;
/** `stale` means that the user has changed since they were read. */
export type UpdatedUser = CreatedUser | Refusal<"stale">;

export interface CreateUserOptions {
  /** For a sign-up, the address counts as taken if an account has had it since the pin was made. */
  readonly signUp?: Pick<PinnedState, "released">;
  /** The caller has just found no user with this id, which saves a read. */
  readonly idSeenFree?: boolean;
}

/** What a person is kept out of, though they have no account that could say so. */
export type Bar = "shared_accounts" | "everything";

/** What is kept of an account after its deletion. */
export interface Remains {
  readonly bar?: Bar;
  /** The bar expires with this record, 400 days after `endedAt`. Otherwise it stays until an operator lifts it. */
  readonly lapses?: true;
  /** When the account was deleted. That counts as the end of its links. */
  readonly endedAt?: number;
}

/** What is known of the accounts that had an address before. */
export interface FormerHolders {
  /** Those that have moved on to another address and still exist, newest first. */
  readonly moved: readonly User[];
  /** What operators have left on the address, and on those that have been deleted. */
  readonly bars: readonly Bar[];
  /** When one was last deleted or forgotten. That counts as the end of its links. */
  readonly endedAt: number;
}

/** A method that takes a `User` writes only if that reading is still current, and says whether it was. */
export interface UserStore {
  findBy(field: UniqueField | "id", value: string): Promise<User | undefined>;
  /** Reads at most `items` items of the table, and gives the users among them. It throws a `SesameError` for a foreign cursor. */
  scan(query: {
    readonly cursor?: string;
    readonly items: number;
    readonly group?: string;
  }): Promise<{ readonly users: readonly User[]; readonly cursor?: string }>;
  /** The cursor from which a scan goes on after this user. */
  cursorAfter(user: User): string;
  /** The mark left when an account last gave this address up. It stays when another account takes the address. */
  lastRelease(email: string): Promise<string | undefined>;
  create(user: User, options?: CreateUserOptions): Promise<CreatedUser>;
  update(user: User, patch: UserPatch, sessions?: SessionChanges): Promise<UpdatedUser>;
  /** The bar stays on each address that the user has had. */
  remove(user: User, remains: Remains): Promise<boolean>;
  /** Adds the session, raises the login count and makes the changes, all in one write. */
  recordLogin(user: User, login: LoginWrite): Promise<UpdatedUser>;
  /** As a login does, but with no session. Without `singleUse`, it writes whatever has changed meanwhile. */
  raiseLoginCount(
    user: User,
    write: { readonly attempt: string; readonly at?: number; readonly singleUse: boolean },
  ): Promise<boolean>;
  /** Says whether the user had any of them. */
  endSessions(userId: string, sessionIds: readonly string[]): Promise<boolean>;
  /** Remembers that an import took an existing user for the row that would have had this id. */
  noteImport(rowId: string, userId: string): Promise<void>;
  importedAs(rowIds: readonly string[]): Promise<ReadonlyMap<string, string>>;
  /** `update` and `remove` keep this up to date, whenever an account gives up an address. */
  formerHoldersOf(address: string): Promise<FormerHolders>;
  barAddress(address: string, bar: Bar): Promise<void>;
  /** Lifts the bar on the user's address, and forgets the other accounts that have had it. */
  clearAddressOf(user: User, now: number): Promise<void>;
  touchSession(userId: string, sessionId: string, at: number): Promise<void>;
}

export type GuessCounter = "codeGuesses" | "linkGuesses";
export type RequestCounter = GuessCounter | "sends";

export interface RequestStore {
  put(request: LoginRequest): Promise<void>;
  /** Sets the pin unless there is one, and returns the one that stands. */
  pinOnce(id: string, pin: PinnedState): Promise<PinnedState | undefined>;
  /** Counts a guess or a text, unless `max` have been counted. */
  count(id: string, counter: RequestCounter, max: number, mark: string): Promise<boolean>;
  uncount(id: string, counter: RequestCounter, mark: string): Promise<void>;
  /** Says whether this call was the first to use the state of a visit to a provider. */
  spendHandshake(id: string): Promise<boolean>;
  /** `series` names the requests that follow one another, such as those for one address. */
  markNewest(series: string, request: Pick<LoginRequest, "id" | "expiresAt">): Promise<void>;
  newestId(series: string): Promise<string | undefined>;
}

export interface LinkStore {
  put(link: ShareLink): Promise<void>;
  /** Counts a use, unless the link is used up or gone. A `mark` that the link has already is not counted again. */
  spend(link: ShareLink, mark?: string): Promise<boolean>;
  /** It also stores `keyId`, if the link has none yet. */
  noteOpening(link: ShareLink, now: number): Promise<void>;
  /** Replaces any pass that the holder has for the scope. */
  putPass(pass: Pass): Promise<void>;
  /** Writes the record of a ticket that is still `new`, and says whether it was. */
  spendTicket(ticket: Pass): Promise<boolean>;
  /** Says whether this call was the one to take `isUnopened` off the pass. */
  markOpened(pass: Pass): Promise<boolean>;
  endOldPasses(link: ShareLink): Promise<void>;
  passesOf(holderId: string): Promise<Pass[]>;
  removePass(pass: Pass): Promise<void>;
  /** Leaves the record for a while, so that an operator can be told why the link ended. */
  revoke(link: ShareLink, now: number): Promise<void>;
  remove(ownerId: string, id: string): Promise<void>;
  list(
    ownerId: string,
    page: { readonly idPrefix: string; readonly after?: string; readonly limit: number },
  ): Promise<{ readonly links: readonly ShareLink[]; readonly last?: string }>;
  /** Of all owners. It goes by an index, so a link that is a moment old may be missing. */
  listByEpoch(scopeEpoch: number, page: Parameters<LinkStore["list"]>[1]): ReturnType<LinkStore["list"]>;
  scopeEpochs(scopes: readonly string[]): Promise<ReadonlyMap<string, number>>;
  raiseScopeEpoch(scope: string): Promise<void>;
}

export interface InvitationStore {
  get(slot: string): Promise<Invitation | undefined>;
  /** With `replacing`, it writes only while that one is still waiting, and says whether it was. */
  put(invitation: Invitation, replacing?: Invitation): Promise<boolean>;
  /** Removes it only while it is still waiting, and says whether it is gone. */
  withdraw(invitation: Invitation): Promise<boolean>;
  /** Does nothing if the invitation has been replaced or withdrawn. */
  markAccepted(invitation: Invitation, now: number): Promise<void>;
  remove(slot: string): Promise<void>;
  list(page: {
    readonly after?: string;
    readonly limit: number;
  }): Promise<{ readonly invitations: readonly Invitation[]; readonly last?: string }>;
}

export interface PasskeyStore {
  get(handle: string): Promise<PasskeyList | undefined>;
  /** Says whether `before` was still what is stored. */
  replace(before: PasskeyList | undefined, after: Omit<PasskeyList, "revision">): Promise<boolean>;
  remove(handle: string): Promise<void>;
  /** Says whether this call was the first to use the challenge. */
  spendChallenge(id: string, expiresAt: number): Promise<boolean>;
}

export interface Counter {
  readonly name: string;
  readonly subject: string;
}

export interface Limit extends Counter {
  readonly max: number;
  readonly windowSeconds: number;
  /** The least time between two. */
  readonly intervalSeconds?: number;
}

export interface LimitStore {
  /** Takes one from the allowance. Returns 0, or the milliseconds until there is more. */
  take(limit: Limit, now: number): Promise<number>;
  giveBack(limit: Limit): Promise<void>;
  /** Ends the interval, and leaves the count. */
  endInterval(counter: Counter): Promise<void>;
  reset(counter: Counter): Promise<void>;
  /** The same wait as `take` gives, without taking. */
  peek(limit: Limit, now: number): Promise<number>;
}

export interface MailStore {
  /** Notes that an import left this address off a user, because it was not verified. It only serves to explain. */
  noteWithheld(address: string, userId: string, now: number): Promise<void>;
  /** That user's id. */
  withheldFrom(address: string): Promise<string | undefined>;
  status(address: string): Promise<MailStatus>;
  /** Keeps whichever outcome is the later, in whatever order they arrive. */
  record(address: string, outcome: MailOutcome): Promise<void>;
  suppress(address: string, cause: MailOutcome): Promise<void>;
  /** News of any mail that was requested before `now` will not suppress the address again. */
  lift(address: string, now: number): Promise<void>;
  forget(address: string): Promise<void>;
}

/** The IP addresses and ranges that operators have blocked. */
export interface BlockStore {
  list(): Promise<readonly string[]>;
  add(ranges: readonly string[]): Promise<void>;
  remove(ranges: readonly string[]): Promise<void>;
}

export interface Store {
  /** Reads everything asked for, consistently, in one round trip. */
  lookup(query: Lookup): Promise<Found>;
  readonly users: UserStore;
  readonly requests: RequestStore;
  readonly links: LinkStore;
  readonly passkeys: PasskeyStore;
  readonly invitations: InvitationStore;
  readonly limits: LimitStore;
  readonly mail: MailStore;
  readonly blocks: BlockStore;
}

export type LogFields = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

export interface Log {
  info(message: string, fields?: LogFields): void;
  error(message: string, cause: unknown, fields?: LogFields): void;
  /** Logs, and adds one to a metric. */
  count(metric: MetricName, fields?: LogFields): void;
}

/** What a token that is not stored depends on. */
export interface Subject {
  readonly user: User;
  readonly scopeEpoch: number;
}

export interface StatelessFormat extends TokenFormat<Subject> {
  readonly native: boolean;
  /** The field by which its tokens name a user. */
  readonly field: UniqueField | "id";
  /** Set for a format whose tokens are all single-use, or all reusable. */
  readonly singleUse?: boolean;
  /** How long a token lasts when no age is given at the call. */
  lifetime(scope: string | undefined): MaxAge;
}

export interface Context<Config extends CoreConfig = CoreConfig> {
  readonly config: Config;
  readonly store: Store;
  readonly log: Log;
  /** Give the tokens, sealed texts or key ids that are to be checked: their key may be newer than the ring. */
  v3(...signed: (string | number | undefined)[]): Promise<V3>;
  /** When the oldest key that still verifies was added. It is 0 while the stack has its first key. */
  oldestKeyTime(): Promise<number>;
  /** The first makes tokens, and all are accepted. */
  statelessFormats(token?: string): Promise<readonly StatelessFormat[]>;
  secret(arn: string): Promise<string>;
  /** Calls one of the user's functions. It throws if that fails, or has not answered in time. */
  invoke(arn: string, request: object, seconds: number): Promise<unknown>;
  /** Logs and publishes. It never fails. */
  emit(...happenings: Happening[]): Promise<void>;
  /** Unix milliseconds. */
  now(): number;
}

export type LoginContext = Context<LoginConfig>;

export interface MailQueue {
  send(job: MailJob | SmsJob): Promise<void>;
}

/** For the functions that can have a mail sent. */
export type MailingContext<Config extends CoreConfig = LoginConfig> = Context<Config> & {
  readonly queue: MailQueue;
};
