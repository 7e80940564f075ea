import { checkMaxAge, type MaxAge, nowInSeconds, reject, type TokenFormat } from "./format";
import { type Packer, type PackerName, resolvePacker } from "./packers";
import { standsAlone, type V3 } from "./v3";

/** What tokens need to know of a user. Your own type may have more. */
export interface TokenUser {
  readonly id: string | number | bigint;
  readonly email?: string | null;
  /** @default true */
  readonly active?: boolean;
  /** Anything that changes when the user's credentials do, such as a counter or a password hash. */
  readonly credentialStamp?: string | number | null;
  /** Anything that changes at each login. A counter is safer than a time. */
  readonly lastLogin?: string | number | Date | null;
  /** A change of this ends the user's tokens under every setting. */
  readonly revision?: string | number | null;
}

export interface NativeSettings {
  /**
   * Seconds that a token lasts, or `"never"`. Changing it applies to existing tokens, and keeps them valid.
   * @default 600
   */
  readonly maxAge?: MaxAge;
  /**
   * Whether a token ends when the user's `lastLogin` changes. You change that, atomically, when one is used.
   * @default false
   */
  readonly oneTime?: boolean;
  /** @default true */
  readonly invalidateOnCredentialChange?: boolean;
  /** @default false */
  readonly invalidateOnEmailChange?: boolean;
  /**
   * The unique field that identifies a user. Whoever holds a token can read its value.
   * @default "id"
   */
  readonly userField?: string;
  /** @default "auto", which takes a UUID or any text */
  readonly packer?: PackerName | Packer;
}

const ENDLESS =
  'With maxAge "never", a token could never be ended. Set a maxAge, oneTime or invalidateOnCredentialChange.';

/** Whether nothing would end a token. A change of address does not count: nobody can ask a user to make one. */
export function isEndless(settings: NativeSettings, singleUse = settings.oneTime): boolean {
  return settings.maxAge === "never" && !singleUse && settings.invalidateOnCredentialChange === false;
}

/** With its length, so that no value can run into the next. */
function framed(value: TokenUser[keyof TokenUser]): string {
  const text = String((value instanceof Date ? value.getTime() : value) ?? "");
  return `${text.length}:${text}`;
}

/** Tokens that stand alone: what would revoke one is in it, as a fingerprint. */
export function nativeFormat(v3: V3, settings: NativeSettings): TokenFormat<TokenUser> {
  const {
    oneTime = false,
    invalidateOnCredentialChange = true,
    invalidateOnEmailChange = false,
    userField = "id",
  } = settings;
  const defaultMaxAge = checkMaxAge(settings.maxAge ?? 600);
  const packer = resolvePacker(settings.packer ?? "auto");
  if (isEndless(settings)) throw new RangeError(ENDLESS);

  /** The id is in it too, so a token dies when its address or username passes to someone else. */
  const stateOf = (user: TokenUser, singleUse: boolean): string =>
    framed(user.id) +
    framed(user.revision) +
    framed(invalidateOnCredentialChange ? user.credentialStamp : "") +
    framed(invalidateOnEmailChange ? user.email : "") +
    framed(singleUse ? user.lastLogin : "");

  return {
    create(user, { scope = "", now = nowInSeconds(), singleUse = oneTime }) {
      if (isEndless(settings, singleUse)) throw new RangeError(ENDLESS);
      const key = (user as unknown as Record<string, unknown>)[userField];
      if (key === undefined || key === null)
        throw new RangeError(`The user has no "${userField}" to put in a token.`);
      const kind = singleUse ? "singleUseToken" : "reusableToken";
      const reference = v3.ring.current.fingerprint(stateOf(user, singleUse));
      return v3.sign({ kind, issuedAt: now, reference, user: packer.pack(String(key)) }, scope);
    },

    read(token, { scope = "", maxAge = defaultMaxAge, now = nowInSeconds() }) {
      if (!standsAlone(token)) return reject("malformed");
      const opened = v3.open(token, scope);
      if (!opened.ok) return opened;
      const unpacked = packer.unpack(opened.user);
      if (unpacked?.length !== opened.user.length) return reject("malformed");
      // Written so that a maxAge or a time that is not a number counts as expired.
      if (maxAge !== "never" && !(now - opened.issuedAt < maxAge)) return reject("expired");
      const singleUse = opened.kind === "singleUseToken";
      return {
        ok: true,
        userKey: unpacked.id,
        singleUse,
        issuedAt: opened.issuedAt,
        // The holder cannot vary the fingerprint, which is signed, so the time that this takes tells nothing.
        check: (user) =>
          opened.key.fingerprint(stateOf(user, singleUse)) === opened.reference ? undefined : "revoked",
      };
    },
  };
}
