import { type HttpApi, type HttpMethod, type HttpRoute, HttpRouteKey } from "aws-cdk-lib/aws-apigatewayv2";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { Construct } from "constructs";
import type { LoginConfig } from "../contract/config";
import { routeKeyIn } from "../contract/route-keys";
import type { NamedRight, RouteSet, Switch, WebFunction } from "../contract/route-sets";
import { ROUTE_SETS } from "../contract/route-sets";
import type { SiteConfig } from "../contract/site";
import { grantEnqueue, grantEvents, grantHook, grantScan, grantSecret } from "./access";
import type { Hosting } from "./hosting";
import type { MailPipeline } from "./mail-pipeline";
import { FunctionIntegration, openRoute } from "./open-route";
import type { ISesame } from "./sesame-base";
import { djangoLoginPaths } from "./settings/django";
import type { SesameProps } from "./settings/props";
import type { CheckedProvider } from "./settings/providers";

// Gives a function the routes and the rights that route-sets.ts declares for it.

/** The parts of a `Sesame` that its functions are wired to. */
export interface Parts {
  readonly sesame: ISesame;
  readonly props: SesameProps;
  readonly config: LoginConfig;
  readonly hosting: Hosting;
  readonly mail: MailPipeline;
  readonly providers: readonly CheckedProvider[];
  readonly cloudFrontSecret?: ISecret;
}

export interface Mounted {
  readonly fn: LambdaFunction;
  readonly name: WebFunction;
  readonly config: LoginConfig & Partial<SiteConfig>;
  /** For a private site's function: the site's construct, and the API through which CloudFront reaches it. */
  readonly site?: { readonly scope: Construct; readonly api: HttpApi };
}

function switchesOf({ props, providers }: Parts, config: Mounted["config"]): Record<Switch, boolean> {
  return {
    signUpForm: config.signUp === "form",
    emailChange: config.emailChange,
    selfDelete: config.selfDelete === true,
    sms: config.sms !== undefined,
    passkeys: config.passkeys !== undefined,
    passkeyGroups: Boolean(config.passkeys?.requiredForGroups.length),
    sharedAccounts: Boolean(config.waysIn?.sharedAccounts.length),
    providers: providers.length > 0,
    django: props.django !== undefined,
    admin: props.admin !== undefined,
    jwt: Boolean(props.jwt),
    site: config.site !== undefined,
    siteLinks: config.site?.scope !== undefined,
  };
}

const GRANTS: Record<NamedRight, (fn: LambdaFunction, parts: Parts) => void> = {
  events: (fn, { config }) => grantEvents(fn, config.eventBusArn),
  viewerAddress: (fn, { cloudFrontSecret }) => cloudFrontSecret && grantSecret(fn, cloudFrontSecret),
  mailQueue: (fn, { mail }) => grantEnqueue(fn, mail.queue),
  directory: (fn, { props }) => grantHook(fn, props.hooks?.directory),
  providerSecrets(fn, { providers }) {
    for (const { secret } of providers) grantSecret(fn, secret);
  },
  scan: (fn, { sesame }) => grantScan(fn, sesame.table),
  suppressionList(fn, { props, mail }) {
    if (!props.hooks?.sender) mail.grantSuppressionList(fn);
  },
};

function addToSiteApi(
  fn: LambdaFunction,
  { scope, api }: NonNullable<Mounted["site"]>,
  keys: readonly string[],
): HttpRoute[] {
  const integration = new FunctionIntegration("Integration", fn);
  return keys.map((key) => {
    const [method, path = ""] = key.split(" ");
    return openRoute(scope, key, {
      httpApi: api,
      routeKey: HttpRouteKey.with(path, method as HttpMethod),
      integration,
    });
  });
}

function addRoutes({ hosting, props }: Parts, { fn, config, site }: Mounted, set: RouteSet): HttpRoute[] {
  if (set === ROUTE_SETS.djangoLogin) {
    const keys = djangoLoginPaths(props.django, config.basePath).flatMap((path) =>
      set.routes.map((route) => route.replace("<django>", () => path)),
    );
    return hosting.addRoutes(fn, keys, { basePath: "" });
  }
  const keys = set.routes.map((route) => routeKeyIn(config, route));
  if (site && set.onSiteHost) return addToSiteApi(fn, site, keys);
  return hosting.addRoutes(fn, keys, { integrationId: set.integrationId, scope: site?.scope });
}

export function mountRoutes(parts: Parts, mounted: Mounted): HttpRoute[] {
  const { fn, name, config } = mounted;
  const switches = switchesOf(parts, config);
  const isOn = ({ when }: { readonly when?: Switch }): boolean => when === undefined || switches[when];
  const sets = Object.values<RouteSet>(ROUTE_SETS).filter((set) => set.function === name && isOn(set));

  for (const need of sets.flatMap(({ needs }) => needs)) {
    const conditional = typeof need === "object" && "right" in need ? need : { right: need, when: undefined };
    if (!isOn(conditional)) continue;
    const { right } = conditional;
    if (typeof right === "string") GRANTS[right](fn, parts);
    else parts.sesame.grantAccess(fn, right);
  }
  return sets.flatMap((set) => addRoutes(parts, mounted, set));
}
