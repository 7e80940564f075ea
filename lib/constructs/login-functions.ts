import { Annotations, CfnOutput, Names } from "aws-cdk-lib";
import { HttpApi, type HttpMethod, HttpRouteKey } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { Construct } from "constructs";
import { BRANDING_FILE, type Branding } from "../contract/branding";
import type {
  AdminConfig,
  AdminSettings,
  LoginConfig,
  SendMailConfig,
  TokenConfig,
} from "../contract/config";
import { LISTS_FILE, listsOf } from "../contract/long-lists";
import { PROVIDER_RULES_FILE, type ProviderFunctionConfig, STAFF_RULES_FILE } from "../contract/providers";
import { adminRouteKeys, ROUTES, type RouteSet } from "../contract/routes";
import type { SiteConfig, SiteSettings } from "../contract/site";
import { handoffPath, SITE_ROUTE_KEYS } from "../contract/site";
import { ACCESS, grantEnqueue, grantEvents, grantHook, grantScan, grantSecret, grantTable } from "./access";
import { type BundledFunctionProps, bundledFunction } from "./bundled-function";
import { shortenedToFit } from "./environment";
import type { Hosting } from "./hosting";
import { openRoute } from "./hosting";
import { JwtIssuer } from "./jwt-issuer";
import { type MailPipeline, SEND_TIMEOUT } from "./mail-pipeline";
import type { ISesame } from "./sesame-base";
import { brandingOf } from "./settings/branding";
import { flag } from "./settings/checks";
import { djangoLoginPaths } from "./settings/django";
import {
  checkPasskeysAreOn,
  warnIfMailboxCanAddPasskey,
  warnIfPasskeysWillBeLost,
} from "./settings/passkeys";
import type { JwtProps, SesameProps } from "./settings/props";
import { byId, type CheckedProvider } from "./settings/providers";
import { grantSendSms } from "./sms-grants";

interface Parts {
  readonly sesame: ISesame;
  readonly props: SesameProps;
  readonly config: LoginConfig;
  readonly hosting: Hosting;
  readonly mail: MailPipeline;
  readonly cloudFrontSecret?: ISecret;
}

/**
 * In release 0.1 these routes held request-link's integration. Under the same id, an update would point that one at
 * verify-link while POST /login still used it.
 */
const PAGES = { integrationId: "Pages" };

const READ_PASSKEYS = ["verify-link", "provider", "send-mail", "admin"];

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

/** Makes the stack's own functions, each with its routes and with no more rights than the settings call for. */
export class LoginFunctions {
  private readonly branding?: Branding;

  constructor(private readonly parts: Parts) {
    this.branding = brandingOf(parts.props.branding);
  }

  addLogin(providers: readonly CheckedProvider[]): void {
    const { sesame, props, config, hosting, mail } = this.parts;
    const requestLink = this.addWeb("RequestLink", "request-link");
    const verifyLink = this.addWeb("VerifyLink", "verify-link");
    const staffRules = providers.flatMap(({ rules }) => rules.staff ?? []);
    const account = this.addWeb("Account", "account", {
      files: staffRules.length > 0 ? { [STAFF_RULES_FILE]: staffRules } : undefined,
    });
    hosting.addRoutes(account, ROUTES.check);
    sesame.grantAccess(account, ACCESS.authenticate);
    hosting.addRoutes(account, ROUTES.open);
    grantTable(account, sesame.table, ACCESS.accountMail);
    grantEnqueue(account, mail.queue);
    grantEnqueue(requestLink, mail.queue);
    if (config.passkeys) grantTable(verifyLink, sesame.table, ACCESS.offerPasskeys);
    grantHook(verifyLink, props.hooks?.directory);
    hosting.addRoutes(verifyLink, ROUTES["login-pages"], PAGES);
    if (config.signUp === "form") {
      hosting.addRoutes(requestLink, ROUTES["sign-up"]);
      hosting.addRoutes(verifyLink, ROUTES["sign-up-page"], PAGES);
    }
    if (config.sms) {
      hosting.addRoutes(account, ROUTES.phone);
      grantTable(account, sesame.table, ACCESS.addPhone);
    }
    if (config.emailChange) {
      hosting.addRoutes(account, ROUTES["change-email"]);
      hosting.addRoutes(verifyLink, ROUTES.undo);
      warnIfNoticeLacksLink(sesame, this.branding);
    }
    // It tells the owner of a new address or a new identity.
    if (config.emailChange || providers.length > 0) grantEnqueue(verifyLink, mail.queue);

    const oldLogins = djangoLoginPaths(props.django, config.basePath).flatMap((path) => [
      `GET ${path}`,
      `HEAD ${path}`,
    ]);
    hosting.addRoutes(verifyLink, oldLogins, { basePath: "" });
    if (props.django && flag("django.redirectTrailingSlashes", props.django.redirectTrailingSlashes, true))
      sesame.redirectTrailingSlashes(hosting.api);
  }

  addMail(config: SendMailConfig): void {
    const { sesame, props, hosting, mail } = this.parts;
    const sendMail = this.add("SendMail", "send-mail", { config, timeout: SEND_TIMEOUT });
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

  addProviders(providers: readonly CheckedProvider[]): void {
    const { props, mail } = this.parts;
    const config: ProviderFunctionConfig = {
      ...this.parts.config,
      connections: byId(providers, ({ connection }) => connection),
    };
    const fn = this.addWeb("Provider", "provider", {
      config,
      files: { [PROVIDER_RULES_FILE]: byId(providers, ({ rules }) => rules) },
    });
    for (const { secret } of providers) grantSecret(fn, secret);
    grantEnqueue(fn, mail.queue);
    grantHook(fn, props.hooks?.directory);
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
    const fn = this.add("Token", "token", { config, memorySize: 1024 });
    issuer.connect(fn, sesame.table.tableName, [...hosting.addRoutes(fn, ROUTES.token), ...hosting.entrance]);
    return issuer;
  }

  addPasskeys(): void {
    const { sesame, props, mail } = this.parts;
    const fn = this.addWeb("Passkey", "passkey");
    grantEnqueue(fn, mail.queue);
    grantHook(fn, props.hooks?.directory);
    warnIfPasskeysWillBeLost(sesame, sesame.url, Boolean(props.domain ?? props.publicUrl));
  }

  addAdmin(admin: AdminSettings): void {
    const { sesame, props, hosting, mail } = this.parts;
    checkPasskeysAreOn("admin.methods", admin.methods, sesame.config);
    warnIfMailboxCanAddPasskey(sesame, admin, sesame.config);
    const config: AdminConfig = { ...this.parts.config, admin };
    const fn = this.add("Admin", "admin", { config });
    grantScan(fn, sesame.table);
    grantEvents(fn, config.eventBusArn);
    grantEnqueue(fn, mail.queue);
    if (!props.hooks?.sender) mail.grantSuppressionList(fn);
    hosting.addRoutes(fn, adminRouteKeys(admin.path));
    new CfnOutput(hosting.scope, "AdminUrl", { value: config.url + admin.path });
  }

  /** All of it goes in the site's own stack. CloudFront reaches the function through an API that is the site's alone. */
  addSite(scope: Construct, site: SiteSettings): { readonly api: HttpApi; readonly fn: LambdaFunction } {
    const { props, hosting } = this.parts;
    const config: SiteConfig = { ...this.parts.config, site };
    const fn = this.add("Passes", "site", { config, scope });
    if (site.scope) grantEvents(fn, config.eventBusArn);
    hosting.addRoutes(fn, [`GET ${handoffPath(site.id)}`], { scope, integrationId: "Handoff" });
    const api = new HttpApi(scope, "Api", { apiName: Names.uniqueResourceName(scope, { maxLength: 128 }) });
    hosting.logAndThrottle(scope, api, props);
    const integration = new HttpLambdaIntegration("Integration", fn);
    for (const key of SITE_ROUTE_KEYS) {
      const [method, path = ""] = key.split(" ");
      openRoute(scope, key, {
        httpApi: api,
        routeKey: HttpRouteKey.with(path, method as HttpMethod),
        integration,
      });
    }
    return { api, fn };
  }

  private add(id: string, bundle: keyof typeof ACCESS, given: FunctionProps): LambdaFunction {
    const { sesame, props, hosting } = this.parts;
    const whole = given.config ?? this.parts.config;
    const config = shortenedToFit(whole);
    const files = {
      ...given.files,
      ...(this.branding && { [BRANDING_FILE]: this.branding }),
      ...(config.hasLongerLists && { [LISTS_FILE]: listsOf(whole) }),
    };
    const fn = bundledFunction(given.scope ?? hosting.scope, id, {
      ...given,
      config,
      bundle,
      files,
      operations: props,
    });
    sesame.grantAccess(fn, ACCESS[bundle]);
    if (config.passkeys && READ_PASSKEYS.includes(bundle)) grantTable(fn, sesame.table, ACCESS.readPasskeys);
    return fn;
  }

  private addWeb(
    id: string,
    bundle: RouteSet & keyof typeof ACCESS,
    given: FunctionProps = {},
  ): LambdaFunction {
    const { config, hosting, cloudFrontSecret } = this.parts;
    const fn = this.add(id, bundle, given);
    grantEvents(fn, config.eventBusArn);
    if (cloudFrontSecret) grantSecret(fn, cloudFrontSecret);
    hosting.addRoutes(fn, ROUTES[bundle]);
    return fn;
  }
}
