import { Annotations, CfnOutput, Names, Stack, Token } from "aws-cdk-lib";
import type { HttpRoute } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { BRANDING_FILE, type Branding } from "../contract/branding";
import type {
  AdminConfig,
  AdminSettings,
  LoginConfig,
  SendMailConfig,
  SharingSite,
  TokenConfig,
} from "../contract/config";
import { LISTS_FILE, listsOf } from "../contract/long-lists";
import { PROVIDER_RULES_FILE, type ProviderFunctionConfig } from "../contract/providers";
import type { WebFunction } from "../contract/route-sets";
import { templatesCollide, withoutTextAfterPath } from "../contract/scope-template";
import type { SiteConfig, SiteSettings } from "../contract/site";
import { STAFF_RULES_FILE } from "../contract/staff-rules";
import { ACCESS } from "../contract/table-access";
import { grantEvents, grantHook, grantTable } from "./access";
import { type BundledFunctionProps, bundledFunction } from "./bundled-function";
import { shortenedToFit } from "./environment";
import { JwtIssuer } from "./jwt-issuer";
import { SEND_TIMEOUT } from "./mail-pipeline";
import type { Parts } from "./route-mounting";
import { mountRoutes } from "./route-mounting";
import type { ISesame } from "./sesame-base";
import { brandingOf } from "./settings/branding";
import { flag } from "./settings/checks";
import {
  checkPasskeysAreOn,
  warnIfMailboxCanAddPasskey,
  warnIfPasskeysWillBeLost,
} from "./settings/passkeys";
import type { JwtProps } from "./settings/props";
import { byId } from "./settings/providers";
import { grantSendSms } from "./sms-grants";

interface FunctionProps extends Pick<BundledFunctionProps, "timeout" | "memorySize" | "files"> {
  readonly config?: LoginConfig;
  /** Where the function goes, if not beside the API. */
  readonly scope?: Construct;
}

function warnIfNoticeLacksLink(sesame: ISesame, branding: Branding | undefined): void {
  for (const name of ["noticeText", "noticeHtml"] as const) {
    const template = branding?.templates?.[name];
    if (template === undefined || /\{\{[{&\s]*link\s*\}\}/.test(template)) continue;
    Annotations.of(sesame).addWarningV2(
      `cdk-sesame:${name}`,
      `branding.templates.${name} has no {{link}} and {{code}}, so an old address cannot undo a change that an intruder made.`,
    );
  }
}

/** Makes the stack's own functions, each with its configuration and its files. */
export class LoginFunctions {
  readonly sharingSites: SharingSite[] = [];
  private readonly branding?: Branding;

  constructor(private readonly parts: Parts) {
    this.branding = brandingOf(parts.props.branding);
  }

  /** For `CoreConfig`, once all sites have been added. */
  unclearSiteScopes(): string[] | undefined {
    const templates = this.sharingSites.map(({ scope }) => scope).filter(withoutTextAfterPath);
    return templates.length > 0 ? templates : undefined;
  }

  addLogin(): void {
    const { sesame, props, config, hosting } = this.parts;
    this.addWeb("RequestLink", "request-link");
    this.addWeb("VerifyLink", "verify-link");
    this.addWeb("Account", "account");
    this.addWeb("Check", "check");
    if (config.emailChange) warnIfNoticeLacksLink(sesame, this.branding);
    if (props.django && flag("django.redirectTrailingSlashes", props.django.redirectTrailingSlashes, true))
      sesame.redirectTrailingSlashes(hosting.api);
  }

  addMail(config: SendMailConfig): void {
    const { sesame, props, hosting, mail } = this.parts;
    const sendMail = this.add("SendMail", "send-mail", { config, timeout: SEND_TIMEOUT });
    sesame.grantAccess(sendMail, ACCESS["send-mail"]);
    if (config.passkeys) grantTable(sendMail, sesame.table, ACCESS.readPasskeys);
    mail.connect(sendMail);
    grantTable(sendMail, sesame.table, ACCESS.mailShareLinks);
    grantEvents(sendMail, config.eventBusArn);
    for (const hook of [props.hooks?.directory, props.hooks?.sender]) grantHook(sendMail, hook);
    if (config.sms) {
      grantTable(sendMail, sesame.table, ACCESS.sendSms);
      if (props.hooks?.smsSender) grantHook(sendMail, props.hooks.smsSender);
      else grantSendSms(sendMail, config.sms);
    }
    const { configurationSet } = config;
    if (!configurationSet) return;
    mail.grantSes(sendMail, configurationSet);

    // It signs nothing, so it gets no key.
    const feedback = bundledFunction(hosting.scope, "MailFeedback", {
      bundle: "mail-feedback",
      config: shortenedToFit(config),
      operations: props,
    });
    grantTable(feedback, sesame.table, ACCESS["mail-feedback"]);
    grantEvents(feedback, config.eventBusArn);
    mail.connectFeedback(feedback, configurationSet);
  }

  addProviders(): void {
    const { providers } = this.parts;
    const config: ProviderFunctionConfig = {
      ...this.parts.config,
      connections: byId(providers, ({ connection }) => connection),
    };
    this.addWeb("Provider", "provider", {
      config,
      files: { [PROVIDER_RULES_FILE]: byId(providers, ({ rules }) => rules) },
    });
  }

  addIssuer(jwt: JwtProps): JwtIssuer {
    const { sesame, props, hosting } = this.parts;
    const issuer = new JwtIssuer(hosting.scope, jwt, sesame.url, props);
    const config: TokenConfig = {
      ...this.parts.config,
      audience: issuer.audience,
      jwtKeyArn: issuer.key.keyArn,
    };
    // API Gateway gives the published documents 1.5 s, cold start included, and memory buys processor time.
    const { fn, routes } = this.addWeb("Token", "token", { config, memorySize: 1024 });
    issuer.connect(fn, sesame.table.tableName, [...routes, ...hosting.entrance]);
    return issuer;
  }

  addPasskeys(): void {
    const { sesame, props } = this.parts;
    this.addWeb("Passkey", "passkey");
    warnIfPasskeysWillBeLost(sesame, sesame.url, Boolean(props.domain ?? props.publicUrl));
  }

  addAdmin(admin: AdminSettings): void {
    const { sesame, hosting } = this.parts;
    checkPasskeysAreOn("admin.methods", admin.methods, sesame.config);
    warnIfMailboxCanAddPasskey(sesame, admin, sesame.config);
    const config: AdminConfig = { ...this.parts.config, admin };
    this.addWeb("Admin", "admin", { config });
    new CfnOutput(hosting.scope, "AdminUrl", { value: config.url + admin.path });
  }

  /** All of it goes in the site's own stack. CloudFront reaches the function through an API that is the site's alone. */
  addSite(
    scope: Construct,
    site: SiteSettings,
    addresses: Omit<SharingSite, "scope" | "url">,
  ): { readonly api: HttpApi; readonly fn: LambdaFunction } {
    const { props, hosting } = this.parts;
    const url =
      Stack.of(scope) === Stack.of(hosting.scope) || !Token.isUnresolved(site.url) ? site.url : undefined;
    if (site.scope) this.noteSharingSite(scope, { scope: site.scope, url, ...addresses });
    const config: SiteConfig = { ...this.parts.config, site };
    const fn = this.add("Passes", "site", { config, scope });
    const api = new HttpApi(scope, "Api", { apiName: Names.uniqueResourceName(scope, { maxLength: 128 }) });
    hosting.logAndThrottle(scope, api, props);
    mountRoutes(this.parts, { fn, name: "site", config, site: { scope, api } });
    return { api, fn };
  }

  private noteSharingSite(site: Construct, sharing: SharingSite): void {
    const template = sharing.scope;
    if (withoutTextAfterPath(template))
      Annotations.of(site).addWarningV2(
        "cdk-sesame:textAfterPath",
        `In the scope "${template}", text follows {path} with no colon or "@". Revoking a folder then also ends the links in that folder whose scope has other text there.`,
      );
    const other = this.sharingSites
      .map(({ scope }) => scope)
      .find((known) => known === template || templatesCollide(known, template));
    if (other)
      Annotations.of(site).addWarningV2(
        "cdk-sesame:sharedSiteScope",
        `The scope "${template}" can give the same text as another site's "${other}". A link from before release 0.3 opens both sites, and revokeScope ends the links of both. Give each site a scope of its own.`,
      );
    this.sharingSites.push(sharing);
  }

  private add(id: string, bundle: WebFunction | "send-mail", given: FunctionProps): LambdaFunction {
    const { props, hosting, providers } = this.parts;
    const staffRules = providers.flatMap(({ rules }) => rules.staff ?? []);
    const whole = given.config ?? this.parts.config;
    const config = shortenedToFit(whole);
    const files = {
      ...given.files,
      ...(staffRules.length > 0 && { [STAFF_RULES_FILE]: staffRules }),
      ...(this.branding && { [BRANDING_FILE]: this.branding }),
      ...(config.hasLongerLists && { [LISTS_FILE]: listsOf(whole) }),
    };
    return bundledFunction(given.scope ?? hosting.scope, id, {
      ...given,
      config,
      bundle,
      files,
      operations: props,
    });
  }

  private addWeb(
    id: string,
    name: WebFunction,
    given: FunctionProps = {},
  ): { readonly fn: LambdaFunction; readonly routes: HttpRoute[] } {
    const fn = this.add(id, name, given);
    return { fn, routes: mountRoutes(this.parts, { fn, name, config: given.config ?? this.parts.config }) };
  }
}
