import { Duration, Lazy, Names, Stack, Stage } from "aws-cdk-lib";
import { AuthorizationType, type IAuthorizer } from "aws-cdk-lib/aws-apigateway";
import type { IHttpRouteAuthorizer, IWebSocketRouteAuthorizer } from "aws-cdk-lib/aws-apigatewayv2";
import { ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Construct } from "constructs";
import type { AuthorizerConfig } from "../contract/config";
import { isGroupTemplate } from "../contract/group-rules";
import type { RouteRules } from "../contract/route-rules";
import { type RouteRule, RULES_FILE } from "../contract/route-rules";
import { placeholdersOf, templatesCollide } from "../contract/scope-template";
import { ACCESS } from "../contract/table-access";
import { grantSessionCheck } from "./access";
import { bundledFunction } from "./bundled-function";
import { addCorsToRefusals } from "./gateway-responses";
import { type GuardedRoute, routesIn } from "./guarded-route";
import { atSynth, scopeIn } from "./placement";
import { answerPreflights } from "./preflights";
import type { ISesame } from "./sesame-base";
import { flag, list, settingError } from "./settings/checks";
import { namedGroups } from "./settings/groups";
import { checkPasskeysAreOn } from "./settings/passkeys";
import { type RouteOptions, ruleOf } from "./settings/route-options";

export interface SesameAuthorizerProps {
  /**
   * The `Sesame` construct whose sessions and links this guard accepts. If you create that construct after the guard,
   * give a function that returns it.
   */
  readonly sesame: ISesame | (() => ISesame);
  /**
   * Whether the guard adds `OPTIONS` routes, and gateway responses with CORS headers, where the API has none of its own.
   * Turn it off in a deployment of its own before you add or remove one of yours.
   * @default true
   */
  readonly answerCors?: boolean;
}

interface Request {
  readonly rule: RouteRule;
  readonly except: readonly string[];
  readonly unusedExceptions: Set<string>;
}

interface ApiRoutes {
  readonly routes: [GuardedRoute, ...GuardedRoute[]];
  readonly rules: Record<string, RouteRule>;
}

function checkPlaceholders({ key }: GuardedRoute, rule: RouteRule): void {
  const templates = [
    ["scope", rule.scope ?? ""] as const,
    ...namedGroups(rule).filter(([, group]) => isGroupTemplate(group)),
  ];
  for (const [setting, template] of templates) {
    const missing = placeholdersOf(template).find((name) => !placeholdersOf(key).includes(name));
    if (missing !== undefined)
      throw settingError(
        setting,
        `"${template}" uses {${missing}}, which the route "${key}" lacks. Name one of its path parameters.`,
      );
  }
}

/** With `org:{org}` and `org:admins`, the admins would pass as the members of a company called "admins". */
function checkNoneCollide(
  templates: readonly (readonly [setting: string, template: string])[],
  others: readonly string[],
): void {
  for (const [setting, template] of templates) {
    const other = others.find((candidate) => templatesCollide(template, candidate));
    if (other)
      throw settingError(
        setting,
        `"${template}" can give the same text as "${other}". Give each a fixed part of its own, set off by ":".`,
      );
  }
}

function markedAsOnLoginApi(rules: RouteRules): RouteRules {
  const marked = Object.entries(rules).map(([key, rule]) => [
    key,
    { ...rule, onLoginApi: rule.passRefusals },
  ]);
  return Object.fromEntries(marked);
}

/** Any other backend would serve a refused request as if the guard had let it in. */
function checkRefusalsCanPass(route: GuardedRoute, { passRefusals }: RouteRule): void {
  if (!passRefusals || route.isServedByLambda()) return;
  throw settingError(
    "passRefusals",
    `is set on "${route.key}", which is not a Lambda proxy route of an HTTP or REST API. Remove it there.`,
  );
}

/**
 * Guards routes of HTTP, REST and WebSocket APIs.
 *
 * @example
 * const guard = new SesameAuthorizer(this, "Guard", { sesame: auth });
 * api.addRoutes({ path: "/orders", integration, authorizer: guard.http() });
 * api.addRoutes({ path: "/bookings/{id}", integration, authorizer: guard.http({ scope: "booking:{id}" }) });
 */
export class SesameAuthorizer extends Construct {
  /** By the stand-in id that the routes carry until synth. */
  private readonly requests = new Map<string, Request>();

  constructor(
    scope: Construct,
    id: string,
    private readonly props: SesameAuthorizerProps,
  ) {
    super(scope, id);
    if (!props?.sesame) throw settingError("sesame", "is required. Pass the Sesame construct.");
    // An API may have ten authorizers, so all its routes share one, which is made once all of them are known.
    atSynth(this, () => this.wire());
  }

  http(options: RouteOptions = {}): IHttpRouteAuthorizer {
    const authorizerId = this.register(options);
    return { bind: () => ({ authorizationType: "CUSTOM", authorizerId }) };
  }

  rest(options: RouteOptions = {}): IAuthorizer {
    return { authorizationType: AuthorizationType.CUSTOM, authorizerId: this.register(options) };
  }

  /** For the `$connect` route, the only one that API Gateway lets an authorizer guard. */
  webSocket(options: RouteOptions = {}): IWebSocketRouteAuthorizer {
    const authorizerId = this.register(options);
    return { bind: () => ({ authorizationType: "CUSTOM", authorizerId }) };
  }

  /**
   * CDK calls this on what an HTTP or WebSocket route was given as its authorizer.
   * @internal
   */
  bind(): never {
    throw settingError("authorizer", "is the guard itself. Give guard.http(), or guard.webSocket().");
  }

  /**
   * CDK reads this from what a REST method was given as its authorizer.
   * @internal
   */
  get authorizerId(): never {
    throw settingError("authorizer", "is the guard itself. Give guard.rest().");
  }

  private register(options: RouteOptions): string {
    const rule = ruleOf(options);
    const rules = [...[...this.requests.values()].map((request) => request.rule), rule];
    checkNoneCollide(
      rule.scope ? [["scope", rule.scope]] : [],
      rules.flatMap(({ scope }) => scope ?? []),
    );
    const groups = rules.flatMap(namedGroups);
    checkNoneCollide(
      groups.filter(([, group]) => isGroupTemplate(group)),
      groups.map(([, group]) => group),
    );
    const except = list("except", options.except);
    const standIn = Lazy.string({ produce: () => "cdk-sesame" });
    this.requests.set(standIn, { rule, except, unusedExceptions: new Set(except) });
    return standIn;
  }

  private wire(): void {
    const apis = new Map<string, ApiRoutes>();
    const allRoutes = routesIn(Stage.of(this) ?? this.node.root);
    for (const route of allRoutes.filter(({ resource }) => this.requests.has(resource.authorizerId ?? ""))) {
      const { resource, key } = route;
      const { rule, except, unusedExceptions } = this.requests.get(resource.authorizerId ?? "") as Request;
      if (except.includes(key)) {
        unusedExceptions.delete(key);
        resource.authorizationType = "NONE";
        resource.authorizerId = undefined;
        continue;
      }
      checkPlaceholders(route, rule);
      checkRefusalsCanPass(route, rule);
      const place = `${Stack.of(resource).node.addr} ${route.api.node.addr}`;
      const api = apis.get(place);
      api?.routes.push(route);
      apis.set(place, { routes: api?.routes ?? [route], rules: { ...api?.rules, [key]: rule } });
    }

    const [unused] = [...this.requests.values()].flatMap((request) => [...request.unusedExceptions]);
    if (unused)
      throw settingError(
        "except",
        `names "${unused}", which is no route of this authorizer. Write it as "GET /path".`,
      );
    for (const api of apis.values()) {
      const siblings = allRoutes.filter((route) => route.api === api.routes[0].api);
      this.guard(api, new Set(siblings.map(({ key }) => key)));
    }
  }

  /** The function goes in the routes' own stack, so that no stack has to refer back to another. */
  private guard({ routes, rules: givenRules }: ApiRoutes, existingKeys: Set<string>): void {
    const sesame = typeof this.props.sesame === "function" ? this.props.sesame() : this.props.sesame;
    for (const { methods } of Object.values(givenRules))
      checkPasskeysAreOn("methods", methods, sesame.config);
    const [first] = routes;
    const stack = Stack.of(first.resource);
    const rules = first.api === sesame.loginApi ? markedAsOnLoginApi(givenRules) : givenRules;
    const scope = new Construct(scopeIn(stack, this), Names.uniqueId(first.api));
    const fn = bundledFunction(scope, "Handler", {
      bundle: "authorizer",
      config: { ...sesame.config, urlSuffix: stack.urlSuffix } satisfies AuthorizerConfig,
      operations: sesame.shared,
      // API Gateway waits no longer for an authorizer.
      timeout: Duration.seconds(10),
      files: { [RULES_FILE]: rules },
    });
    sesame.grantAccess(fn, ACCESS.authenticate);
    grantSessionCheck(fn, sesame);

    const authorizerId = first.createAuthorizer(scope, {
      name: Names.uniqueResourceName(scope, { maxLength: 128 }),
      uri: `arn:${stack.partition}:apigateway:${stack.region}:lambda:path/2015-03-31/functions/${fn.functionArn}/invocations`,
      rules,
    });
    fn.addPermission("Invoke", {
      principal: new ServicePrincipal("apigateway.amazonaws.com"),
      sourceArn: stack.formatArn({
        service: "execute-api",
        resource: first.apiId,
        resourceName: `authorizers/${authorizerId}`,
      }),
    });
    for (const { resource } of routes) resource.authorizerId = authorizerId;
    if (!flag("answerCors", this.props.answerCors, true)) return;
    addCorsToRefusals(first.api, sesame.config.corsOrigins);
    answerPreflights(scope, routes, existingKeys, fn);
  }
}
