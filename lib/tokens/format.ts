export type RejectionReason =
  "malformed" | "bad_signature" | "expired" | "revoked" | "unknown_user" | "inactive_user";

export interface Rejection {
  readonly ok: false;
  readonly reason: RejectionReason;
}

export type Verdict<User> =
  { readonly ok: true; readonly user: User; readonly singleUse: boolean } | Rejection;

/** Seconds, or no expiry. */
export type MaxAge = number | "never";

export interface CreateOptions {
  /** @default none: the token logs its holder in */
  readonly scope?: string;
  /** Unix seconds. @default the present */
  readonly now?: number;
  /** A Django format throws unless this agrees with its `oneTime`. @default the `oneTime` setting */
  readonly singleUse?: boolean;
}

export interface ReadOptions {
  /** @default none */
  readonly scope?: string;
  /** Replaces the setting for this call. */
  readonly maxAge?: MaxAge;
  /** Unix seconds. @default the present */
  readonly now?: number;
}

export interface VerifyOptions<User> extends ReadOptions {
  /** Finds a user by the field that tokens carry. What this throws is not caught: an outage is no rejection. */
  findUser(key: string): User | undefined | null | Promise<User | undefined | null>;
}

/** A token that has passed every check which needs no user. */
export interface Reading<User> {
  readonly ok: true;
  readonly userKey: string;
  readonly singleUse: boolean;
  /** Unix seconds. Some of Django's tokens carry no time. */
  readonly issuedAt?: number;
  check(user: User): RejectionReason | undefined;
}

export interface TokenFormat<User> {
  create(user: User, options: CreateOptions): string;
  read(token: string, options: ReadOptions): Reading<User> | Rejection;
}

export const reject = (reason: RejectionReason): Rejection => ({ ok: false, reason });

export const nowInSeconds = (): number => Date.now() / 1000;

export function checkMaxAge(maxAge: MaxAge): MaxAge {
  if (maxAge === "never" || (Number.isFinite(maxAge) && maxAge >= 0)) return maxAge;
  throw new RangeError('maxAge must be a number of seconds, or "never".');
}

const isPromise = <Value>(value: Value | PromiseLike<Value>): value is PromiseLike<Value> =>
  typeof (value as PromiseLike<Value> | undefined)?.then === "function";

/** Tries each format. The reason given is from the format that got furthest with the token. */
export async function verifyWith<User extends { readonly active?: boolean }, Found extends User>(
  formats: readonly TokenFormat<User>[],
  token: unknown,
  options: VerifyOptions<Found>,
): Promise<Verdict<Found>> {
  let reason: RejectionReason = "malformed";
  if (typeof token !== "string") return reject(reason);
  for (const format of formats) {
    const reading = format.read(token, options);
    let problem = reading.ok ? undefined : reading.reason;
    if (reading.ok) {
      const found = options.findUser(reading.userKey);
      const user = isPromise(found) ? await found : found;
      problem = user
        ? (reading.check(user) ?? (user.active === false ? "inactive_user" : undefined))
        : "unknown_user";
      if (user && !problem) return { ok: true, user, singleUse: reading.singleUse };
    }
    if (problem && problem !== "malformed" && (reason === "malformed" || reason === "bad_signature"))
      reason = problem;
  }
  return reject(reason);
}

/** A format, for users of another shape. */
export function adaptFormat<User, View>(
  format: TokenFormat<View>,
  view: (user: User) => View,
): TokenFormat<User> {
  return {
    create: (user, options) => format.create(view(user), options),
    read(token, options) {
      const reading = format.read(token, options);
      return reading.ok ? { ...reading, check: (user) => reading.check(view(user)) } : reading;
    },
  };
}
