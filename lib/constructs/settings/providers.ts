import { Token } from "aws-cdk-lib";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import { parseAddress, parseDomain } from "../../auth/core/address";
import type { CoreConfig } from "../../contract/config";
import { shortDigest } from "../../contract/digest";
import {
  CAN_LOG_IN_AFRESH,
  PROVIDER_ID,
  PROVIDER_TYPES,
  type ProviderConnection,
  type ProviderRules,
  type ProviderType,
} from "../../contract/providers";
import type { StaffRule } from "../../contract/staff-rules";
import { flag, knownKeys, line, list, oneOf, settingError, webUrl } from "./checks";
import { domainList } from "./policies";
import { secretIdOf } from "./secret-id";

export interface ProviderProps {
  /** `oidc` is any OpenID Connect issuer. */
  readonly type: ProviderType;
  readonly clientId: string;
  /** Holds the client secret as plain text. */
  readonly secret: ISecret;
  /**
   * Lower-case letters and digits. It is part of the redirect URI, and users' identities are kept under it.
   * @default the type
   */
  readonly id?: string;
  /**
   * The name on the button.
   * @default the provider's own, or for `oidc` the id
   */
  readonly label?: string;
  /** For `oidc`, and required there: the URL from which discovery starts. */
  readonly issuer?: string;
  /**
   * For `microsoft`: a tenant's id, `organizations` or `consumers`.
   * @default "common"
   */
  readonly tenant?: string;
  /**
   * The domains, with their subdomains, that it may vouch for. Any other address is proved by mail.
   * @default all
   */
  readonly domains?: readonly string[];
  /**
   * Lets only staff use this provider. The first rule that leads to a usable account counts. If none does, the person is refused.
   * @default anyone who can log in by link
   */
  readonly staff?: readonly StaffRule[];
  /**
   * Whether staff also get a mail at each login, to show that they still have the address. Someone who has left keeps
   * a "verified" work address on their own GitHub or X account.
   * @default true for `github` and `x`, and otherwise false
   */
  readonly staffProofByMail?: boolean;
}

export interface CheckedProvider {
  readonly id: string;
  readonly label: string;
  readonly secret: ISecret;
  readonly connection: ProviderConnection;
  readonly rules: ProviderRules;
}

const KNOWN = {
  type: 0,
  clientId: 0,
  secret: 0,
  id: 0,
  label: 0,
  issuer: 0,
  tenant: 0,
  domains: 0,
  staff: 0,
  staffProofByMail: 0,
};
const LABELS: Partial<Record<ProviderType, string>> = {
  google: "Google",
  microsoft: "Microsoft",
  facebook: "Facebook",
  x: "X",
  github: "GitHub",
};

function issuerOf(setting: string, { type, issuer, tenant }: Partial<ProviderProps>): string | undefined {
  if ((type === "oidc") !== (issuer !== undefined))
    throw settingError(`${setting}.issuer`, 'is for type "oidc", which needs it.');
  if (tenant !== undefined && (type !== "microsoft" || !/^[\w.-]+$/.test(tenant)))
    throw settingError(`${setting}.tenant`, 'is for type "microsoft", and takes a tenant\'s id.');
  if (type === "google") return "https://accounts.google.com";
  if (type === "microsoft") return `https://login.microsoftonline.com/${tenant ?? "common"}/v2.0`;
  // Given the document's own address, the client would not check whose it is.
  if (issuer?.includes("/.well-known/"))
    throw settingError(`${setting}.issuer`, "must be the issuer, without /.well-known/.");
  return issuer === undefined || Token.isUnresolved(issuer)
    ? issuer
    : webUrl(`${setting}.issuer`, issuer).href;
}

function staffRule(setting: string, given: StaffRule): StaffRule {
  const { domain, pattern, account, group } = knownKeys(setting, given, {
    domain: 0,
    pattern: 0,
    account: 0,
    group: 0,
  });
  const asciiDomain = domain === undefined ? undefined : parseDomain(String(domain));
  if (domain === undefined ? typeof pattern !== "string" || !pattern : pattern !== undefined || !asciiDomain)
    throw settingError(setting, 'needs either a domain such as "example.com", or a pattern as text.');
  try {
    new RegExp(pattern ?? "");
  } catch (error) {
    throw settingError(`${setting}.pattern`, `is no regular expression. ${(error as Error).message}`);
  }
  if (/@.*(?<!\\)\.[a-z]/i.test(pattern?.replace(/\[[^\]]*\]/g, "") ?? ""))
    throw settingError(
      `${setting}.pattern`,
      'has a "." in its domain, which would match a lookalike too. Write "\\\\.".',
    );
  const parsed = account?.includes("@") ? parseAddress(account) : undefined;
  if (parsed && !parsed.ok) throw settingError(`${setting}.account`, "is no email address.");
  return {
    domain: asciiDomain,
    pattern,
    account:
      parsed?.address ?? (account === undefined ? undefined : line(`${setting}.account`, account, 255)),
    group: group === undefined ? undefined : line(`${setting}.group`, group, 150),
  };
}

function checkProvider(given: ProviderProps, index: number): CheckedProvider {
  const setting = `providers[${index}]`;
  const props = knownKeys(setting, given, KNOWN);
  const type = oneOf(`${setting}.type`, props.type, PROVIDER_TYPES);
  const { id = type, secret, staff } = props;
  if (!PROVIDER_ID.test(id))
    throw settingError(
      `${setting}.id`,
      "must be up to 30 lower-case letters and digits, starting with a letter.",
    );
  if (!secret?.secretArn)
    throw settingError(`${setting}.secret`, "is required. Give the secret that holds the client secret.");
  if (staff && type === "facebook")
    throw settingError(
      `${setting}.staff`,
      "needs a provider that verifies addresses. Facebook does not say.",
    );
  const verifiesOnce = type === "github" || type === "x";
  const rules = {
    staffProofByMail: flag(`${setting}.staffProofByMail`, props.staffProofByMail, verifiesOnce),
    domains: props.domains && domainList(`${setting}.domains`, props.domains),
    staff:
      staff &&
      list(`${setting}.staff`, staff).map((rule, place) => staffRule(`${setting}.staff[${place}]`, rule)),
  };
  if (Token.isUnresolved(JSON.stringify(rules)))
    throw settingError(`${setting}.staff`, "must be known at synth.");
  const connection = {
    type,
    issuer: issuerOf(setting, props),
    clientId: line(`${setting}.clientId`, props.clientId ?? "", 300),
    secretId: secretIdOf(secret),
  };
  return {
    id,
    label: line(`${setting}.label`, props.label ?? LABELS[type] ?? id, 60),
    secret,
    connection,
    rules,
  };
}

export function checkProviders(given: readonly ProviderProps[] | undefined): CheckedProvider[] {
  const providers = list("providers", given).map(checkProvider);
  const repeated = providers.find(({ id }, index) => providers.findIndex((other) => other.id === id) < index);
  if (repeated)
    throw settingError("providers", `has two with the id "${repeated.id}". Give each an id of its own.`);
  return providers;
}

export const byId = <Value>(
  providers: readonly CheckedProvider[],
  pick: (provider: CheckedProvider) => Value,
): Record<string, Value> => Object.fromEntries(providers.map((provider) => [provider.id, pick(provider)]));

export function freshProvidersOf(providers: readonly CheckedProvider[]): string[] | undefined {
  const ids = providers
    .filter(({ connection, rules }) => CAN_LOG_IN_AFRESH.includes(connection.type) || rules.staff)
    .map(({ id }) => id);
  return ids.length > 0 ? ids : undefined;
}

/** A provider's sessions end when this changes. */
function digestOf({ connection: { type, issuer }, rules }: CheckedProvider): string {
  // A token's text can differ from one synth to the next.
  return shortDigest(JSON.stringify([type, Token.isUnresolved(issuer) ? undefined : issuer, rules]));
}

export function waysInOf(providers: readonly CheckedProvider[]): NonNullable<CoreConfig["waysIn"]> {
  const accounts = providers
    .flatMap(({ rules }) => rules.staff ?? [])
    .flatMap(({ account }) => account ?? []);
  return {
    providers: byId(providers, digestOf),
    staffProviders: providers.filter(({ rules }) => rules.staff).map(({ id }) => id),
    sharedAccounts: [...new Set(accounts)].map(shortDigest),
  };
}
