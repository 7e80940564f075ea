import { Annotations, Duration, Stack, Token } from "aws-cdk-lib";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { Construct } from "constructs";
import { ADDRESS_PROBLEMS, parseAddress } from "../../auth/core/address";
import { Origins } from "../../auth/core/origins";
import {
  type CoreConfig,
  type LoginConfig,
  OTHER_BROWSER_MODES,
  type SendMailConfig,
  SIGN_UP_MODES,
} from "../../contract/config";
import { brandingProps } from "./branding";
import {
  headerNames,
  line,
  list,
  oneOf,
  origins,
  seconds,
  settingError,
  webUrl,
  wholeNumber,
} from "./checks";
import { djangoConfig } from "./django";
import { hooksConfig } from "./hooks";
import { passkeysConfig } from "./passkeys";
import { deniedGroupsOf, policyConfig } from "./policies";
import type { SesameProps, SharedProps } from "./props";
import { basePathOf, parentDomainOf } from "./public-url";
import { smsConfig } from "./sms";
import { tokensConfig } from "./tokens";

export interface Sender {
  readonly address: string;
  readonly name?: string;
  /** Unknown when the address is only known at deployment. */
  readonly domain?: string;
}

export function senderOf(from: string | undefined, setting = "from"): Sender {
  if (typeof from !== "string" || from === "") {
    throw settingError(
      setting,
      'is required. Give the address that sends the mail, such as "login@example.com".',
    );
  }
  if (Token.isUnresolved(from)) return { address: from };
  const parsed = parseAddress(from);
  if (!parsed.ok)
    throw settingError(setting, `is ${JSON.stringify(from)}. ${ADDRESS_PROBLEMS[parsed.problem]}`);
  const [name = "", domain] = parsed.address.split("@");
  // SES tells verified addresses apart by letter case, so the spelling is kept.
  const start = from.toLowerCase().lastIndexOf(`${name}@`);
  const spelt = start < 0 ? name : from.slice(start, start + name.length);
  return { address: `${spelt}@${domain}`, domain, name: /^\s*"?(.*?)"?\s*</.exec(from)?.[1] || undefined };
}

export function defaultBusArn(scope: Construct): string {
  return Stack.of(scope).formatArn({ service: "events", resource: "event-bus", resourceName: "default" });
}

export function coreConfig(props: SharedProps, table: ITable, keys: ISecret, publicUrl: string): CoreConfig {
  const basePath = basePathOf(props.basePath);
  const shareMails = props.shareMailsPerOwnerPerDay;
  return {
    tableName: table.tableName,
    keysSecretArn: keys.secretArn,
    url: publicUrl + basePath,
    basePath,
    cookieDomain: parentDomainOf("cookieDomain", props.cookieDomain, publicUrl),
    corsOrigins: origins("corsOrigins", props.corsOrigins),
    corsHeaders: headerNames("corsHeaders", props.corsHeaders),
    tokens: tokensConfig(props.tokens, Boolean(props.django)),
    django: props.django && djangoConfig(props.django),
    allowedRedirectOrigins: origins("allowedRedirectOrigins", props.allowedRedirectOrigins),
    linkMaxAge: seconds("linkMaxAge", props.linkMaxAge ?? Duration.minutes(10), 1, Duration.days(365)),
    shareLinkMaxAge: seconds("shareLinkMaxAge", props.shareLinkMaxAge ?? Duration.days(30)),
    shareMailsPerOwnerPerDay:
      shareMails === undefined ? undefined : wholeNumber("shareMailsPerOwnerPerDay", shareMails, 1),
    passkeys: passkeysConfig(props.passkeys, publicUrl),
    sms: smsConfig(props.sms),
    deniedGroups: deniedGroupsOf(props.linkPolicy),
    eventBusArn: props.eventBus?.eventBusArn ?? defaultBusArn(table),
  };
}

function destination(setting: string, value: string | undefined, core: CoreConfig): string | undefined {
  if (value === undefined || Token.isUnresolved(value)) return value;
  const url = Token.isUnresolved(core.url) ? "https://api.invalid" : core.url;
  if (typeof value === "string" && new Origins({ ...core, url }).destination(value)) return value;
  throw settingError(
    setting,
    `is ${JSON.stringify(value)}. Give a path such as "/home", or a URL whose origin is in allowedRedirectOrigins.`,
  );
}

function bearerPagesOf({ bearerPages }: SesameProps, core: CoreConfig): string[] | undefined {
  if (!bearerPages) return undefined;
  return list("bearerPages", bearerPages).map((page) => {
    if (Token.isUnresolved(page)) return page;
    const url = webUrl("bearerPages", page);
    destination("bearerPages", page, core);
    return url.origin + url.pathname;
  });
}

export function warnIfAnyPageGetsTokens(scope: Construct, { corsOrigins, bearerPages }: LoginConfig): void {
  if (corsOrigins.length === 0 || bearerPages) return;
  Annotations.of(scope).addWarningV2(
    "cdk-sesame:bearerPages",
    "corsOrigins is set without bearerPages, so a login link can hand its token to any page on those origins. " +
      "List the pages that finish a bearer login, or give bearerPages: [] if there are none.",
  );
}

export function productNameOf({ branding }: SesameProps, sender: Sender): string {
  const name = brandingProps(branding).productName ?? sender.name ?? sender.domain ?? "Sesame";
  return line("branding.productName", name, 100);
}

export function loginConfig(
  props: SesameProps,
  core: CoreConfig,
  sender: Sender,
): Omit<LoginConfig, "queueUrl" | "providers"> {
  const signUp = oneOf("signUp", props.signUp ?? "closed", SIGN_UP_MODES);
  return {
    ...core,
    productName: productNameOf(props, sender),
    signUp,
    ...policyConfig(props, signUp),
    hooks: hooksConfig(props.hooks),
    otherBrowser: oneOf("otherBrowser", props.otherBrowser ?? "code", OTHER_BROWSER_MODES),
    // Browsers keep a cookie for 400 days at most.
    sessionMaxAge: seconds("sessionMaxAge", props.sessionMaxAge ?? Duration.days(14), 1, Duration.days(400)),
    resendInterval: seconds(
      "resendInterval",
      props.resendInterval ?? Duration.seconds(30),
      0,
      Duration.days(1),
    ),
    requestsPerIpPerHour: wholeNumber("requestsPerIpPerHour", props.requestsPerIpPerHour ?? 100, 1),
    bearerPages: bearerPagesOf(props, core),
    afterLogin: destination("afterLogin", props.afterLogin, core),
    afterSignUp: destination("afterSignUp", props.afterSignUp, core),
    afterRequest: destination("afterRequest", props.afterRequest, core),
    afterLogout: destination("afterLogout", props.afterLogout, core),
  };
}

export function mailConfig(
  props: SesameProps,
  sender: Sender,
): Pick<SendMailConfig, "from" | "senderName" | "replyTo"> {
  const { senderName, replyTo } = brandingProps(props.branding);
  return {
    from: sender.address,
    senderName: senderName === undefined ? sender.name : line("branding.senderName", senderName, 100),
    replyTo: replyTo === undefined ? undefined : senderOf(replyTo, "branding.replyTo").address,
  };
}
