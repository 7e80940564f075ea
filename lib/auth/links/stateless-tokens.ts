import type { CoreConfig, TokensConfig } from "../../contract/config";
import type { Reading } from "../../tokens/format";
import { adaptFormat, type CreateOptions, type MaxAge, type RejectionReason } from "../../tokens/format";
import { nativeFormat, type TokenUser } from "../../tokens/native-format";
import type { V3 } from "../../tokens/v3";
import { invalidArgument } from "../core/errors";
import type { Context, StatelessFormat, Subject } from "../core/ports";
import { newRecordId } from "../core/record-tokens";
import type { User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { AGAIN, untilSettled } from "../core/retry";
import { checkScope } from "../core/validate";
import { active, findUser, type UserRef } from "../users/accounts";

// A stateless token is one that is not stored, as in django-sesame. It follows the `tokens` settings.

export interface StatelessToken {
  readonly userId: string;
  readonly singleUse: boolean;
  readonly native: boolean;
  /** When its holder counts as having proved themselves. */
  readonly authTime: number;
  /** Whether the token holds for the user and the scope as just read. A v2 signature is checked only here. */
  check(user: User | undefined, scopeEpoch: number): Result<{ readonly user: User }, RejectionReason>;
}

interface TokenDemand {
  readonly scope?: string;
  /** Seconds. It replaces the token's lifetime, unless `onlyShortens`. */
  readonly maxAge?: MaxAge;
  readonly onlyShortens?: boolean;
}

/** A token that names its user by address stops when they move, and must not work again when they move back. */
function addressStateOf(user: User, { invalidateOnEmailChange, userField }: TokensConfig): number {
  if (invalidateOnEmailChange) return user.emailVersion;
  return userField === "email" ? (user.addressChanges ?? 0) : 0;
}

export function nativeStatelessFormat(v3: V3, config: CoreConfig): StatelessFormat {
  const { tokens } = config;
  const format = nativeFormat(v3, tokens);
  const view = ({ user, scopeEpoch }: Subject): TokenUser => ({
    ...user,
    lastLogin: user.loginCount,
    revision: [user.linkEpoch, scopeEpoch, addressStateOf(user, tokens)].join(),
  });
  const lifetime = (scope?: string): MaxAge =>
    tokens.maxAge ?? (scope ? config.shareLinkMaxAge : config.linkMaxAge);
  const adapted = adaptFormat(format, view);
  return {
    native: true,
    field: tokens.userField,
    lifetime,
    create: (subject, options) =>
      adapted.create(subject, {
        ...options,
        singleUse: options.singleUse ?? tokens.oneTime ?? !options.scope,
      }),
    read: (token, options) =>
      adapted.read(token, { ...options, maxAge: options.maxAge ?? lifetime(options.scope) }),
  };
}

/**
 * A token is as old at a login as it is on a page, or logging in would get it past the page's `maxAge`. One that has no
 * time and can be used again may be of any age.
 */
function authTimeOfToken({ issuedAt, singleUse }: Reading<Subject>, now: number): number {
  if (issuedAt !== undefined) return issuedAt * 1000;
  return singleUse ? now : 0;
}

/**
 * Reads the token in each accepted format that it fits. That needs no lookup, unless a format names users by another
 * field than the id.
 */
export async function readStatelessToken(
  context: Context,
  token: string,
  demand: TokenDemand,
  djangoDemand = demand,
): Promise<{ readonly readings: readonly StatelessToken[]; readonly isExpired: boolean }> {
  const readings: StatelessToken[] = [];
  let expired = false;
  for (const format of await context.statelessFormats(token)) {
    const { field, native } = format;
    const { scope, maxAge, onlyShortens } = native ? demand : djangoDemand;
    const lifetime = format.lifetime(scope);
    const canShorten = onlyShortens && typeof maxAge === "number" && lifetime !== "never";
    const limit = canShorten ? Math.min(maxAge, lifetime) : maxAge;
    const reading = format.read(token, { scope, maxAge: limit, now: context.now() / 1000 });
    expired ||= !reading.ok && reading.reason === "expired";
    if (!reading.ok || reading.userKey === "") continue;
    const userId =
      field === "id" ? reading.userKey : (await context.store.users.findBy(field, reading.userKey))?.id;
    if (userId === undefined) continue;
    readings.push({
      userId,
      native,
      singleUse: reading.singleUse,
      authTime: authTimeOfToken(reading, context.now()),
      check(user, scopeEpoch) {
        if (!user) return refused("unknown_user");
        const reason = user.active ? reading.check({ user, scopeEpoch }) : "inactive_user";
        return reason ? refused(reason) : { ok: true, user };
      },
    });
  }
  return { readings, isExpired: expired && readings.length === 0 };
}

export async function createStatelessToken(
  context: Context,
  ref: UserRef,
  options: Omit<CreateOptions, "now">,
): Promise<string> {
  const scope = options.scope ? checkScope(options.scope) : "";
  const [formats, user, { scopeEpoch }] = await Promise.all([
    context.statelessFormats(),
    findUser(context, ref),
    context.store.lookup({ scope }),
  ]);
  const subject = { user: active(user), scopeEpoch };
  const { singleUse } = options;
  const canGiveIt = (format: StatelessFormat): boolean =>
    singleUse === undefined || (format.singleUse ?? singleUse) === singleUse;
  // If none can, the first one throws and says why.
  const format = formats.find(canGiveIt) ?? (formats[0] as StatelessFormat);
  try {
    return format.create(subject, {
      scope,
      singleUse,
      now: context.now() / 1000,
    });
  } catch (error) {
    throw error instanceof RangeError ? invalidArgument(error.message) : error;
  }
}

/** Raises the login counter, which ends this single-use token and every other. Says whether this call did it. */
export function spendStatelessToken(
  context: Context,
  holder: User,
  isValidFor: (user: User) => boolean,
  recordTime: boolean,
): Promise<boolean> {
  const { users } = context.store;
  const attempt = newRecordId();
  let user = holder;
  return untilSettled("spending a token", async () => {
    const at = recordTime ? context.now() : undefined;
    const [written] = await Promise.allSettled([
      users.raiseLoginCount(user, { attempt, at, singleUse: true }),
    ]);
    if (written.status === "fulfilled" && written.value) return true;
    const current = await users.findBy("id", user.id);
    // A write that failed, or failed its condition on the SDK's retry, may have happened all the same.
    if (current?.lastSpend === attempt) return true;
    if (written.status === "rejected") throw written.reason;
    if (!current || !isValidFor(current)) return false;
    user = current;
    return AGAIN;
  });
}
