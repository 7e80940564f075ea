import type { DjangoTokenSettings } from "../django/settings";
import type { PathRules } from "../edge/paths";
import type { PackerName } from "../tokens/packers";
import type { SessionMethod } from "./events";
import type { StaffRule } from "./staff-rules";

/** The environment variable in which the constructs hand a function its configuration, as JSON. */
export const CONFIG_VARIABLE = "SESAME_CONFIG";

export const SIGN_UP_MODES = ["closed", "open", "form"] as const;
export const OTHER_BROWSER_MODES = ["code", "confirm", "deny"] as const;

export const FIELD_MODES = ["off", "optional", "required"] as const;

export type FieldMode = (typeof FIELD_MODES)[number];
export type SignUpMode = (typeof SIGN_UP_MODES)[number];
export type OtherBrowserMode = (typeof OTHER_BROWSER_MODES)[number];

/** The header in which CloudFront proves that a request came through it. */
export const CLOUDFRONT_SECRET_HEADER = "x-sesame-cloudfront";

export function corsRequestHeaders(further: readonly string[] = []): string[] {
  return [...new Set(["authorization", "content-type", ...further])];
}

export const TOKEN_FORMATS = ["v3", "v2", "v1"] as const;
export type TokenFormatName = (typeof TOKEN_FORMATS)[number];

export interface DjangoConfig extends DjangoTokenSettings {
  readonly secretArn: string;
  /** Whether `primaryKeyField` is another field than the one that became the user's id. */
  readonly byOtherField: boolean;
  readonly useTz: boolean;
  readonly loginScope?: string;
  readonly loginMaxAge?: number;
}

export interface TokensConfig {
  /** The first makes tokens, and all are accepted. */
  readonly formats: readonly TokenFormatName[];
  readonly parameterName: string;
  readonly keyLabel?: string;
  readonly signatureSize: number;
  readonly fallbackKeyArns: readonly string[];
  readonly invalidateOnCredentialChange: boolean;
  readonly invalidateOnEmailChange: boolean;
  readonly maxAge?: number | "never";
  readonly oneTime?: boolean;
  readonly userField: "id" | "email" | "username";
  readonly packer: PackerName;
}

export interface SmsConfig {
  /** ISO 3166 codes. */
  readonly countries: readonly string[];
  readonly defaultCountry?: string;
  readonly originationIdentity?: string;
  readonly protectConfigurationId?: string;
  readonly textsPerNumberPerDay: number;
  readonly textsPerIpPerDay: number;
  readonly textsPerDay: number;
}

/** What every function gets, the users' own included. Durations are in seconds. */
export interface CoreConfig {
  readonly tableName: string;
  readonly keysSecretArn: string;
  /** Where a browser finds the routes, with any stage or base path and no final slash. */
  readonly url: string;
  /** The end of `url` that the route keys have too. */
  readonly basePath: string;
  readonly cookieDomain?: string;
  readonly allowedRedirectOrigins: readonly string[];
  readonly corsOrigins: readonly string[];
  readonly corsHeaders?: readonly string[];
  readonly tokens: TokensConfig;
  readonly django?: DjangoConfig;
  readonly linkMaxAge: number;
  readonly shareLinkMaxAge: number;
  readonly deniedGroups: readonly string[];
  readonly eventBusArn: string;
  /** A stack that is imported into another app does not know it. */
  readonly productName?: string;
  /** A stack that is imported into another app knows it only if it is given `queueArn`. */
  readonly queueUrl?: string;
  readonly shareMailsPerOwnerPerDay?: number;
  /** Present if text messages are on. */
  readonly sms?: SmsConfig;
  /** Present if passkeys are on. */
  readonly passkeys?: { readonly relyingPartyId?: string; readonly requiredForGroups: readonly string[] };
  /** The scope templates of the stack's sites that have text straight after `{path}`, which hides that a scope is a folder. */
  readonly unclearSiteScopes?: readonly string[];
  /** Present in another app than the stack's own: where a guard finds the stack's present `AccessRules`. */
  readonly accessRulesParameter?: string;
  /** Another app has this only from those rules. Without it, `sms` and `passkeys` may be on though they are not given. */
  readonly waysIn?: {
    /** By provider: a digest of its issuer and its rules. The rules would not fit into an environment. */
    readonly providers: Readonly<Record<string, string>>;
    /** Those that have staff rules. */
    readonly staffProviders: readonly string[];
    /** Digests of the ids and addresses by which staff rules name accounts. */
    readonly sharedAccounts: readonly string[];
    /** Present if the admin page is on. */
    readonly adminGroup?: string;
  };
}

export interface AuthorizerConfig extends CoreConfig {
  /** Such as `amazonaws.com`. */
  readonly urlSuffix: string;
}

export interface LoginConfig extends CoreConfig, Partial<Pick<AuthorizerConfig, "urlSuffix">> {
  readonly productName: string;
  readonly signUp: SignUpMode;
  readonly otherBrowser: OtherBrowserMode;
  readonly signUpFields: { readonly name: FieldMode; readonly username: FieldMode };
  readonly allowedDomains?: readonly string[];
  readonly blockedDomains: readonly string[];
  readonly emailChange: boolean;
  /** `emailChange` was set to `false`. Where closed sign-up has turned it off, an owner can still undo a change. */
  readonly endsUndoLinks?: true;
  readonly selfDelete?: true;
  readonly usesPerLink: number;
  readonly newestLinkOnly: boolean;
  readonly sameIp: boolean;
  readonly allowedIps?: readonly string[];
  readonly blockedIps: readonly string[];
  /** Whether the four lists above are cut short. The functions that enforce them have them whole, in a file. */
  readonly hasLongerLists?: true;
  /** Set when forms have a honeypot. */
  readonly minFillTime?: number;
  readonly requestsPerAddressPerDay: number;
  readonly maxSessions: number;
  readonly sessionIdleTimeout?: number;
  readonly sessionMaxAge: number;
  readonly resendInterval: number;
  readonly requestsPerIpPerHour: number;
  readonly bearerPages?: readonly string[];
  readonly afterLogin?: string;
  readonly afterSignUp?: string;
  readonly afterRequest?: string;
  readonly afterLogout?: string;
  readonly cloudFrontSecretArn?: string;
  readonly queueUrl: string;
  /** Those of all providers. They come from a file beside the code, and not from the environment. */
  readonly staffRules?: readonly StaffRule[];
  /** The labels of the buttons, by provider. */
  readonly providers: Readonly<Record<string, string>>;
  /** The providers to offer someone whose session is too old for their destination. */
  readonly freshProviders?: readonly string[];
  readonly hooks?: {
    readonly directoryArn?: string;
    readonly senderArn?: string;
    readonly smsSenderArn?: string;
    readonly timeout: number;
  };
}

export interface SendMailConfig extends LoginConfig {
  readonly from: string;
  readonly senderName?: string;
  readonly replyTo?: string;
  /** Absent if a hook sends the mail. */
  readonly configurationSet?: string;
}

export interface TokenConfig extends LoginConfig {
  readonly audience: string;
  readonly jwtKeyArn: string;
}

export interface AdminSettings {
  readonly group: string;
  /** Below the public URL. */
  readonly path: string;
  /** The longest time since the admin proved themselves. */
  readonly maxAge: number;
  readonly methods?: readonly SessionMethod[];
}

export interface AdminConfig extends LoginConfig {
  readonly admin: AdminSettings;
}

/** The stack output from which the command line learns all that it needs. It holds no secret. */
export const OPERATOR_OUTPUT = "OperatorConfig";

export interface SharingSite extends Pick<PathRules, "indexPages" | "routing" | "fileEndings"> {
  /** A template with `{path}`. */
  readonly scope: string;
  /** Its origin. It is left out where naming it would make this stack depend on the site's. */
  readonly url?: string;
  /** Files that have no dot in their name, and so look like pages. Canonical. */
  readonly plainFiles?: readonly string[];
  readonly hasMorePlainFiles?: true;
}

export interface OperatorConfig extends SendMailConfig {
  readonly issuesJwts: boolean;
  readonly deadLettersUrl: string;
  /** The private sites that take share links. */
  readonly sites?: readonly SharingSite[];
}

/** The root of the API that has the login page, as a browser sees it. */
export function rootUrl({ url, basePath }: CoreConfig): string {
  return url.slice(0, url.length - basePath.length);
}

/** On the KMS keys that a rotation makes. Its value is the table's name, and the token function's grant goes by it. */
export const JWT_KEY_TAG = "cdk-sesame-jwt";
