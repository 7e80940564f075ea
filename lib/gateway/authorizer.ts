import type { APIGatewayAuthorizerResult } from "aws-lambda";
import type { Context } from "../auth/core/ports";
import { decide, scopeFor } from "../auth/guard/decide";
import type { CoreConfig } from "../contract/config";
import { withFilledGroups } from "../contract/group-rules";
import type { RouteRule, RouteRules } from "../contract/route-rules";
import { ALLOWED_ORIGIN_KEY } from "../contract/route-rules";
import {
  type AuthorizerContext,
  cutToFit,
  fitsContext,
  toAuthorizerContext,
  type Verdict,
} from "./authorizer-context";
import { corsHeaders } from "./cors";
import { type GatewayEvent, type GatewayRequest, gatewayRequest } from "./gateway-request";
import { withOurHeaders } from "./interceptions";
import { handOverPass } from "./pass-handover";
import { isPreflight, presentedBy } from "./presented";
import { passedRefusal } from "./refusal-response";

export type AuthorizerEvent = GatewayEvent & { readonly type?: string; readonly methodArn?: string };

export type AuthorizerResult =
  | { readonly isAuthorized: boolean; readonly context?: AuthorizerContext }
  | APIGatewayAuthorizerResult
  | { readonly statusCode: 204; readonly headers: Record<string, string> };

function ruleFor(
  rules: RouteRules,
  event: AuthorizerEvent,
  request: GatewayRequest,
): { route: string; rule?: RouteRule } {
  const routeKey = event.routeKey ?? event.requestContext?.routeKey;
  // A REST API obeys this header. If the event still names another method, its rule is not the one to apply.
  const override = request.header("x-http-method-override");
  if (!routeKey && override && override !== event.httpMethod)
    return { route: `${override} ${event.resource}` };
  const routes = routeKey ? [routeKey] : [`${event.httpMethod} ${event.resource}`, `ANY ${event.resource}`];
  const route = routes.find((candidate) => Object.hasOwn(rules, candidate));
  return route === undefined ? { route: String(routes[0]) } : { route, rule: rules[route] };
}

async function verdictOn(
  context: Context,
  rules: RouteRules,
  event: AuthorizerEvent,
): Promise<Verdict | undefined> {
  const request = gatewayRequest(event);
  const { route, rule } = ruleFor(rules, event, request);
  // Only where the route is there for OPTIONS. On an ANY route, the backend would serve it like any other request.
  if (rule && route.startsWith("OPTIONS ") && isPreflight(request)) return { kind: "preflight" };
  if (!rule) {
    context.log.info("access denied", { route, reason: "unknown_route" });
    return undefined;
  }
  const presented = presentedBy(request, context.config);
  const scope = scopeFor(rule.scope, request.pathParameters);
  const filled = withFilledGroups(rule, request.pathParameters);
  // Only `guarded` can answer in the handler's place, and only `passRefusals` promises that it is there.
  const decision = await decide(
    context,
    { ...filled, exchangesTickets: rule.passRefusals },
    scope,
    presented,
  );
  if (decision.ok) {
    const identity = cutToFit(decision.identity, filled);
    const handover = await handOverPass(context, event, decision);
    if (!handover) return identity;
    const response = withOurHeaders(context.config, request, handover);
    const withHandover = { kind: "refused", reason: "pass_ended", response, identity } as const;
    return fitsContext(withHandover) ? withHandover : identity;
  }
  if (!rule.required) return { kind: "anonymous" };
  context.log.info("access denied", { route, reason: decision.reason });
  return rule.passRefusals && passedRefusal(context, event, decision, { rule, scope, presented });
}

function policy(
  methodArn: string,
  verdict: Verdict | undefined,
  allowedOrigin: string | undefined,
): APIGatewayAuthorizerResult {
  // A policy's resource may have 512 characters and a method's ARN 1,600, so name the stage. Nothing is
  // cached, so the policy serves this one request.
  const Resource = `${methodArn.split("/").slice(0, 2).join("/")}/*`;
  return {
    principalId: (verdict && "userId" in verdict && verdict.userId) || (verdict?.kind ?? "anonymous"),
    policyDocument: {
      Version: "2012-10-17",
      Statement: [{ Effect: verdict ? "Allow" : "Deny", Action: "execute-api:Invoke", Resource }],
    },
    // A REST API's own 403 takes its CORS header from here.
    context: verdict ? toAuthorizerContext(verdict) : { [ALLOWED_ORIGIN_KEY]: allowedOrigin },
  };
}

/** An outage throws, which the gateway answers with 500: never access, and never "forbidden". */
export function authorizerHandler(
  config: CoreConfig,
  currentContext: () => Promise<Context>,
  rules: RouteRules,
): (event: AuthorizerEvent) => Promise<AuthorizerResult> {
  return async (event) => {
    // Called as the backend of an OPTIONS route, not as an authorizer.
    if (event.type !== "REQUEST")
      return {
        statusCode: 204,
        headers: corsHeaders(config, gatewayRequest(event).header("origin")),
      };
    const verdict = await verdictOn(await currentContext(), rules, event);
    if (event.methodArn) {
      const origin = gatewayRequest(event).header("origin");
      return policy(
        event.methodArn,
        verdict,
        config.corsOrigins.find((listed) => listed === origin),
      );
    }
    return verdict ? { isAuthorized: true, context: toAuthorizerContext(verdict) } : { isAuthorized: false };
  };
}
