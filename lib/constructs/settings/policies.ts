import { Duration } from "aws-cdk-lib";
import { parseAddress, parseDomain } from "../../auth/core/address";
import { parseRange } from "../../auth/core/ip";
import { FIELD_MODES, type FieldMode, type LoginConfig } from "../../contract/config";
import { flag, knownKeys, line, list, oneOf, seconds, settingError, wholeNumber } from "./checks";

export interface SignUpFormProps {
  /** @default "optional" */
  readonly name?: FieldMode;
  /**
   * A username is unique, whatever its letter case.
   * @default "off"
   */
  readonly username?: FieldMode;
}

/** Which addresses a new account may have, or a user move to. An entry is a domain with its subdomains, or one address. */
export interface EmailDomainsProps {
  /** @default all */
  readonly allow?: readonly string[];
  /** @default none */
  readonly block?: readonly string[];
}

export interface LinkPolicyProps {
  /**
   * How many times one mailed link can log in. If the user logs in another way, that counts as a use too.
   * @default 1
   */
  readonly maxUses?: number;
  /**
   * Whether asking for a link ends the earlier ones for that address. Anyone can ask, so a stranger can then end the owner's link.
   * @default false
   */
  readonly newestOnly?: boolean;
  /**
   * Whether a link works only from the IPv4 address, or the IPv6 /64, that asked for it.
   * @default false
   */
  readonly sameIp?: boolean;
  /**
   * Groups whose members may not log in by link, code or token.
   * @default none
   */
  readonly deniedGroups?: readonly string[];
  /**
   * The only IP addresses and CIDR ranges from which to log in.
   * @default all
   */
  readonly allowedIps?: readonly string[];
}

export interface AbuseProps {
  /**
   * Links for one address in a day. One that is used to log in does not count.
   * @default 30
   */
  readonly requestsPerAddressPerDay?: number;
  /**
   * IP addresses and CIDR ranges that may not log in. To block an address with no deployment, use `sesame blocks add`.
   * @default none
   */
  readonly blockedIps?: readonly string[];
  /**
   * Adds a hidden field to the forms. A request that fills it in gets the usual answer, and no mail.
   * @default false
   */
  readonly honeypot?: boolean;
  /**
   * With `honeypot`, a form that comes back sooner is shown again.
   * @default Duration.seconds(1)
   */
  readonly minFillTime?: Duration;
}

export interface PolicyProps {
  /**
   * The fields of the form that `signUp: "form"` shows.
   * @default an optional name
   */
  readonly signUpForm?: SignUpFormProps;
  /** @default any address */
  readonly emailDomains?: EmailDomainsProps;
  /**
   * Whether users can change their own address, by proving the new one.
   * @default true, unless `signUp` is "closed"
   */
  readonly emailChange?: boolean;
  /**
   * Whether users can delete their own account. Remove your own data on the event `user.deleted`.
   * @default false
   */
  readonly selfDelete?: boolean;
  /** @default see each setting */
  readonly abuse?: AbuseProps;
  /**
   * How long a session lasts without being used.
   * @default as long as `sessionMaxAge`
   */
  readonly sessionIdleTimeout?: Duration;
  /**
   * How many sessions a user can have at once, up to 100. One more login ends the oldest.
   * @default 20
   */
  readonly maxSessions?: number;
}

function entries(
  setting: string,
  given: readonly string[] | undefined,
  parse: (text: string) => string | undefined,
  example: string,
): string[] {
  return list(setting, given).map((entry) => {
    const parsed = typeof entry === "string" ? parse(entry) : undefined;
    if (!parsed)
      throw settingError(setting, `has ${JSON.stringify(entry)}. Give entries such as ${example}.`);
    return parsed;
  });
}

function domainOrAddress(text: string): string | undefined {
  if (!/.@/.test(text)) return parseDomain(text.replace(/^@/, ""));
  const parsed = parseAddress(text);
  return parsed.ok ? parsed.address : undefined;
}

export const domainList = (setting: string, given?: readonly string[]): string[] =>
  entries(setting, given, domainOrAddress, '"example.com"');
const ranges = (setting: string, given?: readonly string[]): string[] =>
  entries(setting, given, parseRange, '"203.0.113.0/24"');

function allowList(
  setting: string,
  given: readonly string[] | undefined,
  parse: typeof domainList,
): string[] | undefined {
  if (given?.length === 0)
    throw settingError(setting, "is empty, which would let nobody in. Leave it out to allow all.");
  return given && parse(setting, given);
}

const linkPolicyOf = (given: LinkPolicyProps | undefined): LinkPolicyProps =>
  knownKeys("linkPolicy", given, { maxUses: 0, newestOnly: 0, sameIp: 0, deniedGroups: 0, allowedIps: 0 });

export function deniedGroupsOf(given: LinkPolicyProps | undefined): string[] {
  return list("linkPolicy.deniedGroups", linkPolicyOf(given).deniedGroups).map((group) =>
    line("linkPolicy.deniedGroups", group, 150),
  );
}

export function policyConfig(
  props: PolicyProps & { readonly linkPolicy?: LinkPolicyProps },
  signUp: LoginConfig["signUp"],
) {
  const form = knownKeys("signUpForm", props.signUpForm, { name: 0, username: 0 });
  const { allow, block } = knownKeys("emailDomains", props.emailDomains, { allow: 0, block: 0 });
  const policy = linkPolicyOf(props.linkPolicy);
  const abuse = knownKeys("abuse", props.abuse, {
    requestsPerAddressPerDay: 0,
    blockedIps: 0,
    honeypot: 0,
    minFillTime: 0,
  });
  const honeypot = flag("abuse.honeypot", abuse.honeypot, false);
  if (props.signUpForm && signUp !== "form")
    throw settingError("signUpForm", 'has no effect without signUp: "form".');
  if (abuse.minFillTime && !honeypot)
    throw settingError("abuse.minFillTime", "has no effect without abuse.honeypot: true.");
  const minFillTime = seconds(
    "abuse.minFillTime",
    abuse.minFillTime ?? Duration.seconds(1),
    0,
    Duration.minutes(1),
  );
  return {
    signUpFields: {
      name: oneOf("signUpForm.name", form.name ?? "optional", FIELD_MODES),
      username: oneOf("signUpForm.username", form.username ?? "off", FIELD_MODES),
    },
    allowedDomains: allowList("emailDomains.allow", allow, domainList),
    blockedDomains: domainList("emailDomains.block", block),
    emailChange: flag("emailChange", props.emailChange, signUp !== "closed"),
    endsUndoLinks: props.emailChange === false || undefined,
    selfDelete: flag("selfDelete", props.selfDelete, false) || undefined,
    usesPerLink: wholeNumber("linkPolicy.maxUses", policy.maxUses ?? 1, 1, 100),
    newestLinkOnly: flag("linkPolicy.newestOnly", policy.newestOnly, false),
    sameIp: flag("linkPolicy.sameIp", policy.sameIp, false),
    allowedIps: allowList("linkPolicy.allowedIps", policy.allowedIps, ranges),
    blockedIps: ranges("abuse.blockedIps", abuse.blockedIps),
    minFillTime: honeypot ? minFillTime : undefined,
    requestsPerAddressPerDay: wholeNumber(
      "abuse.requestsPerAddressPerDay",
      abuse.requestsPerAddressPerDay ?? 30,
      1,
    ),
    maxSessions: wholeNumber("maxSessions", props.maxSessions ?? 20, 1, 100),
    sessionIdleTimeout: props.sessionIdleTimeout && seconds("sessionIdleTimeout", props.sessionIdleTimeout),
  } satisfies Partial<LoginConfig>;
}
