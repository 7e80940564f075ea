import { Stack } from "aws-cdk-lib";
import {
  type CfnStage,
  CorsHttpMethod,
  HttpApi,
  type HttpMethod,
  type HttpRoute,
  HttpRouteKey,
  type IHttpApi,
} from "aws-cdk-lib/aws-apigatewayv2";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { LogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct, IDependable } from "constructs";
import { corsRequestHeaders } from "../contract/config";
import { PATHS } from "../contract/routes";
import { logGroup } from "./bundled-function";
import { createDomain } from "./custom-domain";
import { FunctionIntegration, openRoute } from "./open-route";
import { scopeIn } from "./placement";
import { flag, headerNames, knownKeys, origins, settingError, wholeNumber } from "./settings/checks";
import type { SesameProps, ThrottleProps } from "./settings/props";
import { basePathOf, publicUrlOf } from "./settings/public-url";

/** No query string, no Referer and no cookie: any of them can hold a token. */
const ACCESS_LOG_FORMAT = JSON.stringify({
  requestId: "$context.requestId",
  time: "$context.requestTime",
  ip: "$context.identity.sourceIp",
  route: "$context.routeKey",
  status: "$context.status",
  latency: "$context.responseLatency",
  integrationError: "$context.integrationErrorMessage",
  authorizerError: "$context.authorizer.error",
});

/**
 * Each log group outside /aws/vendedlogs/ lengthens one policy that the whole account shares, until a stage can no
 * longer turn its logging on.
 */
function createAccessLog(scope: Construct, api: HttpApi, props: SesameProps): LogGroup {
  return logGroup(scope, "VendedAccessLog", props, `/aws/vendedlogs/cdk-sesame/${api.apiId}`);
}

function throttleOf(props: SesameProps): ThrottleProps {
  const {
    rateLimit = 500,
    burstLimit = 1000,
    slowLogin,
  } = knownKeys("throttle", props.throttle, {
    rateLimit: 0,
    burstLimit: 0,
    slowLogin: 0,
  });
  return {
    rateLimit: wholeNumber("throttle.rateLimit", rateLimit, 1),
    burstLimit: wholeNumber("throttle.burstLimit", burstLimit, 1),
    slowLogin: flag("throttle.slowLogin", slowLogin, true),
  };
}

function publicUrlFor(api: IHttpApi, { publicUrl, domain }: SesameProps): string {
  if (publicUrl) return publicUrlOf("publicUrl", publicUrl);
  if (domain) return publicUrlOf("domain.name", `https://${domain.name}`);
  const missing = settingError(
    "publicUrl",
    "is required, since the API has no default stage or no address of its own.",
  );
  if ("addRoutes" in api && !api.defaultStage) throw missing;
  try {
    return api.apiEndpoint;
  } catch {
    throw missing;
  }
}

/** The API that the routes are on, and the URL at which a browser finds them. */
export class Hosting {
  readonly api: IHttpApi;
  readonly ownApi?: HttpApi;
  /** The API's root, with no final slash. */
  readonly publicUrl: string;
  /** What has to exist before a request can reach a route. */
  readonly entrance: IDependable[] = [];
  /** Where the functions and routes go: the API's stack, so that references between stacks run one way. */
  readonly scope: Construct;
  /** Two functions can share a path, which then gets one OPTIONS route. */
  private readonly routeKeys = new Set<string>();
  private readonly throttle: ThrottleProps;
  private readonly basePath: string;
  private readonly corsOrigins: string[];

  constructor(sesame: Construct, props: SesameProps) {
    const forNewApi = (["throttle", "domain"] as const).find((name) => props.api && props[name]);
    if (forNewApi)
      throw settingError(
        forNewApi,
        'is for a new API. Set it on your own, and give its address as "publicUrl".',
      );
    this.basePath = basePathOf(props.basePath);
    this.corsOrigins = origins("corsOrigins", props.corsOrigins);
    this.throttle = throttleOf(props);
    this.ownApi = props.api ? undefined : this.createApi(sesame, props);
    this.api = props.api ?? (this.ownApi as HttpApi);
    this.publicUrl = publicUrlFor(this.api, props);
    if (this.api.defaultStage) this.entrance.push(this.api.defaultStage);
    this.scope = scopeIn(Stack.of(this.api), sesame);
  }

  addRoutes(
    fn: IFunction,
    routeKeys: readonly string[],
    { basePath = this.basePath, integrationId = "Integration", scope = this.scope } = {},
  ): HttpRoute[] {
    const integration = new FunctionIntegration(integrationId, fn);
    // The new API answers preflights itself. Someone else's may not, or may send them to its default authorizer.
    const preflights =
      this.ownApi || this.corsOrigins.length === 0
        ? []
        : routeKeys.map((key) => key.replace(/^\w+/, "OPTIONS"));
    const newKeys = [...new Set([...routeKeys, ...preflights])].filter(
      (key) => !this.routeKeys.has(`${basePath} ${key}`),
    );
    return newKeys.map((routeKey) => {
      this.routeKeys.add(`${basePath} ${routeKey}`);
      const [method, subPath] = routeKey.split(" ");
      const path = basePath + subPath;
      const id = basePath === this.basePath ? routeKey : `Root ${routeKey}`;
      const route = openRoute(scope, id, {
        httpApi: this.api,
        routeKey: HttpRouteKey.with(path, method as HttpMethod),
        integration,
      });
      if (routeKey === `POST ${PATHS.login}`) this.slowDown(`POST ${path}`, route);
      return route;
    });
  }

  logAndThrottle(scope: Construct, api: HttpApi, props: SesameProps): void {
    const stage = stageOf(api);
    stage.accessLogSettings = {
      destinationArn: createAccessLog(scope, api, props).logGroupArn,
      format: ACCESS_LOG_FORMAT,
    };
    stage.defaultRouteSettings = {
      throttlingRateLimit: this.throttle.rateLimit,
      throttlingBurstLimit: this.throttle.burstLimit,
    };
  }

  private createApi(sesame: Construct, props: SesameProps): HttpApi {
    const domainName = props.domain && createDomain(sesame, props.domain);
    if (domainName) this.entrance.push(domainName);
    const { GET, HEAD, POST, PUT, PATCH, DELETE } = CorsHttpMethod;
    const cors = {
      allowOrigins: this.corsOrigins,
      allowCredentials: true,
      allowMethods: [GET, HEAD, POST, PUT, PATCH, DELETE],
      allowHeaders: corsRequestHeaders(headerNames("corsHeaders", props.corsHeaders)),
      exposeHeaders: ["retry-after"],
    };
    const api = new HttpApi(sesame, "Api", {
      apiName: `${Stack.of(sesame).stackName}-${sesame.node.id}`,
      defaultDomainMapping: domainName && { domainName },
      disableExecuteApiEndpoint: domainName && true,
      corsPreflight: this.corsOrigins.length > 0 ? cors : undefined,
    });
    // Release 0.1 logged to this group. Taking it out of the template would delete those logs.
    logGroup(sesame, "AccessLog", props);
    this.logAndThrottle(sesame, api, props);
    return api;
  }

  private slowDown(routeKey: string, route: HttpRoute): void {
    if (!this.ownApi || !this.throttle.slowLogin) return;
    const stage = stageOf(this.ownApi);
    stage.routeSettings = {
      [routeKey]: {
        ThrottlingRateLimit: Math.ceil(this.throttle.rateLimit / 10),
        ThrottlingBurstLimit: Math.ceil(this.throttle.burstLimit / 10),
      },
    };
    // API Gateway refuses settings for a route that does not exist yet.
    stage.node.addDependency(route);
  }
}

function stageOf(api: HttpApi): CfnStage {
  return api.defaultStage?.node.defaultChild as CfnStage;
}
