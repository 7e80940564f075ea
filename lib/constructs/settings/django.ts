import type { Duration } from "aws-cdk-lib";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { DjangoConfig } from "../../contract/config";
import { PATHS } from "../../contract/routes";
import { type DjangoTokenSettings, rulesOf } from "../../django/settings";
import { type PackerName, packers } from "../../tokens/packers";
import { flag, knownKeys, line, list, oneOf, seconds, settingError } from "./checks";
import { secretIdOf } from "./secret-id";

/** The counterpart of django-sesame's `LoginView`. */
export interface DjangoLoginProps {
  /**
   * Where old login links point, such as `/sesame/login/`. Each becomes another way to the landing page.
   * @default none
   */
  readonly paths?: readonly string[];
  /**
   * The scope that a Django token must have to log in.
   * @default none
   */
  readonly scope?: string;
  /**
   * The greatest age of a v2 token that logs in.
   * @default `django.maxAge`
   */
  readonly maxAge?: Duration;
}

/** Give each setting the value that it had in Django. Import the users again after changing one. */
export interface DjangoProps extends Omit<DjangoTokenSettings, "maxAge" | "packer"> {
  /** Holds `SECRET_KEY` as text, or as JSON with `SECRET_KEY` and optionally `SECRET_KEY_FALLBACKS`. */
  readonly secret: ISecret;
  /**
   * `SESAME_MAX_AGE`
   * @default no expiry
   */
  readonly maxAge?: Duration;
  /**
   * How the user's key is packed, whether `SESAME_PACKER` or the type of the field chose it.
   * @default "int32", as for Django's stock user
   */
  readonly packer?: Exclude<PackerName, "auto">;
  /**
   * `USE_TZ`, which decides how a last login is written.
   * @default true
   */
  readonly useTz?: boolean;
  /** @default a token with no scope logs in at `/login/auth` */
  readonly login?: DjangoLoginProps;
  /**
   * Whether the API gets a `$default` route that redirects a path with a trailing slash. Turn it off in a deployment of its
   * own before you add or remove a `$default` route of yours.
   * @default true
   */
  readonly redirectTrailingSlashes?: boolean;
}

const KNOWN = {
  secret: 0,
  key: 0,
  packer: 0,
  packerSetting: 0,
  primaryKeyField: 0,
  maxAge: 0,
  oneTime: 0,
  invalidateOnPasswordChange: 0,
  invalidateOnEmailChange: 0,
  signatureSize: 0,
  salt: 0,
  useTz: 0,
  login: 0,
  redirectTrailingSlashes: 0,
};
const PACKERS = Object.keys(packers).filter((name) => name !== "auto") as Exclude<PackerName, "auto">[];

const loginOf = (props: Partial<DjangoProps> | undefined): DjangoLoginProps =>
  knownKeys("django.login", props?.login, { paths: 0, scope: 0, maxAge: 0 });

export function djangoConfig(given: DjangoProps): DjangoConfig {
  const props = knownKeys("django", given, KNOWN);
  if (!props.secret?.secretArn)
    throw settingError("django.secret", "is required. Give the secret that holds Django's SECRET_KEY.");
  const text = (name: "key" | "packerSetting" | "primaryKeyField" | "salt"): string | undefined =>
    props[name] === "" ? "" : props[name] ? line(`django.${name}`, props[name], 200) : undefined;
  const login = loginOf(props);
  const config: DjangoConfig = {
    secretArn: secretIdOf(props.secret),
    key: text("key"),
    packerSetting: text("packerSetting"),
    primaryKeyField: text("primaryKeyField"),
    byOtherField: !["pk", "id"].includes(props.primaryKeyField ?? "pk"),
    salt: text("salt"),
    packer: oneOf("django.packer", props.packer ?? "int32", PACKERS),
    maxAge: props.maxAge ? seconds("django.maxAge", props.maxAge) : undefined,
    signatureSize: props.signatureSize,
    oneTime: flag("django.oneTime", props.oneTime, false),
    invalidateOnPasswordChange: flag(
      "django.invalidateOnPasswordChange",
      props.invalidateOnPasswordChange,
      true,
    ),
    invalidateOnEmailChange: flag("django.invalidateOnEmailChange", props.invalidateOnEmailChange, false),
    useTz: flag("django.useTz", props.useTz, true),
    loginScope: login.scope ? line("django.login.scope", login.scope, 200) : undefined,
    loginMaxAge: login.maxAge && seconds("django.login.maxAge", login.maxAge),
  };
  if (config.loginMaxAge && !config.maxAge)
    throw settingError(
      "django.login.maxAge",
      'needs "django.maxAge": without it, tokens have no time in them.',
    );
  try {
    rulesOf(config);
  } catch (error) {
    throw settingError("django", `cannot be used. ${(error as Error).message}`);
  }
  return config;
}

/** From the API's root, and without the final slash, which a route cannot have. */
export function djangoLoginPaths(props: DjangoProps | undefined, basePath: string): string[] {
  const paths = list("django.login.paths", loginOf(props).paths).map((given) => {
    const path = String(given).replace(/\/$/, "");
    const taken = Object.values(PATHS).some((own) => basePath + own === path && own !== PATHS.auth);
    if (/^(\/[\w~-][\w.~-]*)+$/.test(path) && !taken) return path;
    const advice = taken
      ? 'is one of the built-in routes. Move those with "basePath"'
      : 'is no path such as "/sesame/login/"';
    throw settingError("django.login.paths", `has ${JSON.stringify(given)}, which ${advice}.`);
  });
  return [...new Set(paths)].filter((path) => path !== basePath + PATHS.auth);
}
