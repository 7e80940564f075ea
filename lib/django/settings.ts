import { type Packer, type PackerName, resolvePacker } from "../tokens/packers";

/** django-sesame's settings, less the keys. Each default is django-sesame's own. */
export interface DjangoTokenSettings {
  /**
   * `SESAME_KEY`
   * @default ""
   */
  readonly key?: string | null;
  /**
   * How the user's key is packed, whether `SESAME_PACKER` or the type of the field chose it.
   * @default "int32", as for Django's stock user
   */
  readonly packer?: Exclude<PackerName, "auto"> | Packer;
  /**
   * The text of `SESAME_PACKER`, if that was set. It is part of the key.
   * @default not set
   */
  readonly packerSetting?: string | null;
  /**
   * `SESAME_PRIMARY_KEY_FIELD`
   * @default "pk"
   */
  readonly primaryKeyField?: string;
  /**
   * `SESAME_MAX_AGE`, in seconds.
   * @default no expiry
   */
  readonly maxAge?: number | null;
  /**
   * `SESAME_ONE_TIME`
   * @default false
   */
  readonly oneTime?: boolean;
  /**
   * `SESAME_INVALIDATE_ON_PASSWORD_CHANGE`
   * @default true
   */
  readonly invalidateOnPasswordChange?: boolean;
  /**
   * `SESAME_INVALIDATE_ON_EMAIL_CHANGE`
   * @default false
   */
  readonly invalidateOnEmailChange?: boolean;
  /**
   * `SESAME_SIGNATURE_SIZE`, for v2.
   * @default 10
   */
  readonly signatureSize?: number | null;
  /**
   * `SESAME_SALT`, for v1.
   * @default "sesame"
   */
  readonly salt?: string | null;
}

export interface DjangoSettings extends DjangoTokenSettings {
  /** `SECRET_KEY` */
  readonly secretKey: string;
  /**
   * `SECRET_KEY_FALLBACKS`
   * @default none
   */
  readonly secretKeyFallbacks?: readonly string[] | null;
}

/** The settings with their defaults filled in. */
export interface Rules {
  readonly key: string;
  readonly packer: Packer;
  readonly packerSetting: string;
  readonly primaryKeyField: string;
  readonly maxAge?: number;
  readonly oneTime: boolean;
  readonly invalidateOnPasswordChange: boolean;
  readonly invalidateOnEmailChange: boolean;
  readonly signatureSize: number;
  readonly salt: string;
}

export type SecretKeys = readonly [signing: string, ...fallbacks: string[]];

export function rulesOf(settings: DjangoTokenSettings): Rules {
  const rules: Rules = {
    key: settings.key ?? "",
    packer: resolvePacker(settings.packer ?? "int32"),
    packerSetting: settings.packerSetting ?? "",
    primaryKeyField: settings.primaryKeyField ?? "pk",
    maxAge: settings.maxAge ?? undefined,
    oneTime: settings.oneTime ?? false,
    invalidateOnPasswordChange: settings.invalidateOnPasswordChange ?? true,
    invalidateOnEmailChange: settings.invalidateOnEmailChange ?? false,
    signatureSize: settings.signatureSize ?? 10,
    salt: settings.salt ?? "sesame",
  };
  const { maxAge, signatureSize } = rules;
  if (!Number.isInteger(signatureSize) || signatureSize < 1 || signatureSize > 64)
    throw new RangeError("signatureSize must be a whole number of bytes from 1 to 64.");
  if (maxAge !== undefined && !(Number.isFinite(maxAge) && maxAge >= 0))
    throw new RangeError("maxAge must be a number of seconds. Leave it out for no expiry.");
  if (maxAge === undefined && !rules.oneTime && !rules.invalidateOnPasswordChange)
    throw new RangeError("A token could never be ended. Set maxAge, oneTime or invalidateOnPasswordChange.");
  return rules;
}

export function secretKeysOf({ secretKey, secretKeyFallbacks }: DjangoSettings): SecretKeys {
  const fallbacks = secretKeyFallbacks ?? [];
  if (!Array.isArray(fallbacks) || [secretKey, ...fallbacks].some((key) => typeof key !== "string" || !key))
    throw new RangeError(
      "secretKey must be Django's SECRET_KEY, and secretKeyFallbacks a list of such keys.",
    );
  return [secretKey, ...fallbacks];
}

/** Django's tokens do not say whether they are single-use. The setting decides that for all of them. */
export function checkSingleUse({ oneTime }: Rules, singleUse: boolean | undefined): void {
  if (singleUse === undefined || singleUse === oneTime) return;
  throw new RangeError(
    `A Django token cannot have singleUse: ${singleUse}, since Django's oneTime is ${oneTime}. Use the format v3.`,
  );
}
