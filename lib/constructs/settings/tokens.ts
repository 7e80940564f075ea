import type { Duration } from "aws-cdk-lib";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import { TOKEN_FORMATS, type TokenFormatName, type TokensConfig } from "../../contract/config";
import { DEFAULT_PARAMETER_NAME } from "../../tokens/create-tokens";
import { isEndless } from "../../tokens/native-format";
import { type PackerName, packers } from "../../tokens/packers";
import { MAX_SIGNATURE_SIZE, MIN_SIGNATURE_SIZE } from "../../tokens/v3";
import { flag, knownKeys, line, list, oneOf, seconds, settingError, wholeNumber } from "./checks";
import { secretIdOf } from "./secret-id";

export interface TokenProps {
  /**
   * The formats of stateless tokens. The first is what `getToken` makes, and all are accepted.
   * `v2` and `v1` are django-sesame's, and need `django`.
   * @default ["v3"], or with `django` all three
   */
  readonly formats?: readonly TokenFormatName[];
  /**
   * The name of the query parameter that carries a token.
   * @default "sesame"
   */
  readonly parameterName?: string;

  /**
   * Any text. Changing it ends every link, token and session, except Django's.
   * @default none
   */
  readonly keyLabel?: string;

  /**
   * In bytes, from 16 to 32. Changing it ends every link, token and session, except Django's.
   * @default 16
   */
  readonly signatureSize?: number;

  /**
   * Other keys whose tokens are accepted: an earlier stack's keys, or a secret that is one key.
   * @default none
   */
  readonly fallbackKeys?: readonly ISecret[];

  /**
   * Whether bumping a user's credential stamp ends their links and tokens. It always ends their sessions.
   * @default true
   */
  readonly invalidateOnCredentialChange?: boolean;

  /**
   * Whether a change of address ends a user's share links and tokens. It always ends their login links.
   * @default false
   */
  readonly invalidateOnEmailChange?: boolean;

  /**
   * How long a token from `getToken` works. A change applies to existing tokens.
   * @default `linkMaxAge` for a token that logs in, and `shareLinkMaxAge` for one with a scope
   */
  readonly maxAge?: Duration | "never";

  /**
   * Whether a token from `getToken` ends at the user's next login, its own use included.
   * @default true for a token that logs in, and false for one with a scope
   */
  readonly oneTime?: boolean;

  /**
   * The field by which a token from `getToken` names its user. The holder can read it, and any field but the
   * id costs two more reads.
   * @default "id"
   */
  readonly userField?: "id" | "email" | "username";

  /**
   * How a token from `getToken` holds that field.
   * @default "auto", which takes a UUID or any text
   */
  readonly packer?: PackerName;
}

const KNOWN = {
  formats: 0,
  parameterName: 0,
  keyLabel: 0,
  signatureSize: 0,
  fallbackKeys: 0,
  invalidateOnCredentialChange: 0,
  invalidateOnEmailChange: 0,
  maxAge: 0,
  oneTime: 0,
  userField: 0,
  packer: 0,
};

/** The built-in forms use these. */
const RESERVED_NAMES = ["next", "code", "credential"];

function parameterName(name = DEFAULT_PARAMETER_NAME): string {
  if (typeof name === "string" && /^[\w-]{1,64}$/.test(name) && !RESERVED_NAMES.includes(name)) return name;
  throw settingError(
    "tokens.parameterName",
    `must be letters, digits, "_" or "-", and none of: ${RESERVED_NAMES.join(", ")}.`,
  );
}

function formatsOf(given: TokenProps["formats"], django: boolean): readonly TokenFormatName[] {
  if (given === undefined) return django ? TOKEN_FORMATS : ["v3"];
  const formats = list("tokens.formats", given).map((name) => oneOf("tokens.formats", name, TOKEN_FORMATS));
  if (formats.length === 0)
    throw settingError("tokens.formats", 'is empty. Give at least one, such as "v3".');
  if (!django && formats.some((name) => name !== "v3"))
    throw settingError("tokens.formats", 'has a format of django-sesame, which needs the "django" settings.');
  return [...new Set(formats)];
}

export function tokensConfig(given: TokenProps | undefined, django: boolean): TokensConfig {
  const props = knownKeys("tokens", given, KNOWN);
  const { maxAge, oneTime, keyLabel, signatureSize = MIN_SIGNATURE_SIZE } = props;
  const config: TokensConfig = {
    formats: formatsOf(props.formats, django),
    parameterName: parameterName(props.parameterName),
    keyLabel: keyLabel ? line("tokens.keyLabel", keyLabel, 100) : undefined,
    signatureSize: wholeNumber("tokens.signatureSize", signatureSize, MIN_SIGNATURE_SIZE, MAX_SIGNATURE_SIZE),
    fallbackKeyArns: list("tokens.fallbackKeys", props.fallbackKeys).map(secretIdOf),
    invalidateOnCredentialChange: flag(
      "tokens.invalidateOnCredentialChange",
      props.invalidateOnCredentialChange,
      true,
    ),
    invalidateOnEmailChange: flag("tokens.invalidateOnEmailChange", props.invalidateOnEmailChange, false),
    maxAge: maxAge === undefined || maxAge === "never" ? maxAge : seconds("tokens.maxAge", maxAge),
    oneTime: oneTime === undefined ? undefined : flag("tokens.oneTime", oneTime, false),
    userField: oneOf("tokens.userField", props.userField ?? "id", ["id", "email", "username"]),
    packer: oneOf("tokens.packer", props.packer ?? "auto", Object.keys(packers) as PackerName[]),
  };
  if (isEndless(config)) {
    throw settingError(
      "tokens.maxAge",
      'is "never", and nothing else ends a token. Set oneTime or invalidateOnCredentialChange.',
    );
  }
  return config;
}
