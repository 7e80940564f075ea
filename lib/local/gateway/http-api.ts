import type { Deployment, Resource } from "../deployment";
import { type Answer, jsonAnswer } from "../servers";
import { type CorsConfiguration, withCors } from "./cors";
import type { HttpProxyProperties } from "./http-proxy";
import { proxyToLoopback } from "./http-proxy";
import { executeApiArn, type GatewayInvoker } from "./invoker";
import type { JwtConfiguration } from "./jwt-authorizer";
import {
  answerOf,
  authorizerEvent,
  eventV1,
  eventV2,
  headerOf,
  type Incoming,
  type Place,
  withAuthorizer,
} from "./proxy-events";
import { matchRoute } from "./route-matching";

export interface HttpApiProperties {
  readonly ProtocolType: string;
  readonly CorsConfiguration?: CorsConfiguration;
}

interface RouteProperties {
  readonly RouteKey: string;
  readonly Target?: string;
  readonly AuthorizationType?: string;
  readonly AuthorizerId?: string;
}

interface IntegrationProperties extends HttpProxyProperties {
  readonly IntegrationType: string;
  readonly PayloadFormatVersion: "1.0" | "2.0";
}

interface AuthorizerProperties {
  readonly AuthorizerUri: string;
  readonly EnableSimpleResponses?: boolean;
  readonly JwtConfiguration?: JwtConfiguration;
  readonly IdentitySource?: string[];
}

export interface HttpHost {
  readonly invoke: GatewayInvoker;
  verifyJwt(configuration: JwtConfiguration, credential: string): Promise<object | undefined>;
}

function sourceValue(request: Incoming, source: string): string | undefined {
  const [, where, name = ""] = /^\$request\.(header|querystring)\.(.+)$/.exec(source) ?? [];
  if (where === "header") return headerOf(request, name.toLowerCase());
  return where ? (new URLSearchParams(request.query).get(name) ?? undefined) : source;
}

export function httpApi(
  deployment: Deployment,
  api: Resource<HttpApiProperties>,
  { invoke, verifyJwt }: HttpHost,
): (request: Incoming) => Promise<Answer> {
  const apiId = api.ref;
  const partsOf = <Properties>(type: string) =>
    deployment
      .all<Properties & { ApiId: string }>(`AWS::ApiGatewayV2::${type}`)
      .filter((r) => r.properties.ApiId === apiId);
  const stages = partsOf("Stage").map(({ name }) => name);
  const integrations = partsOf<IntegrationProperties>("Integration");
  const authorizers = partsOf<AuthorizerProperties>("Authorizer");
  const routes = partsOf<RouteProperties>("Route").map(({ properties }) => {
    const [method = "", path = ""] = properties.RouteKey.split(" ");
    return { ...properties, method, path };
  });

  /** The authorizer's part of the request context, or the refusal. */
  async function authorize(
    route: RouteProperties,
    request: Incoming,
    place: Place,
  ): Promise<{ context?: object } | Answer> {
    if ((route.AuthorizationType ?? "NONE") === "NONE") return {};
    const authorizer = authorizers.find(({ ref }) => ref === route.AuthorizerId)?.properties;
    if (!authorizer || !(authorizer.EnableSimpleResponses || authorizer.JwtConfiguration))
      throw new Error(`The authorizer of ${route.RouteKey} cannot run locally.`);
    const identitySource = (authorizer.IdentitySource ?? []).map((source) => sourceValue(request, source));
    if (identitySource.some((value) => !value)) return jsonAnswer(401, { message: "Unauthorized" });

    if (authorizer.JwtConfiguration) {
      const context = await verifyJwt(authorizer.JwtConfiguration, identitySource[0] ?? "");
      return context ? { context } : jsonAnswer(401, { message: "Unauthorized" });
    }

    const routeArn = executeApiArn(apiId, `${place.stage}/${request.method}${request.path}`);
    const event = authorizerEvent(eventV2(request, route.RouteKey, place), { routeArn, identitySource });
    const source = executeApiArn(apiId, `authorizers/${route.AuthorizerId}`);
    const result = (await invoke(authorizer.AuthorizerUri, [source], event)) as {
      isAuthorized?: unknown;
      context?: object;
    };
    if (typeof result?.isAuthorized !== "boolean")
      throw new Error("The authorizer's answer has no isAuthorized.");
    return result.isAuthorized
      ? { context: { lambda: result.context ?? null } }
      : jsonAnswer(403, { message: "Forbidden" });
  }

  async function serve(request: Incoming): Promise<Answer> {
    const named = stages.find((name) => `${request.path}/`.startsWith(`/${name}/`));
    const stage = named ?? stages.find((name) => name === "$default");
    const path = named ? request.path.slice(named.length + 1) || "/" : request.path;
    const match = matchRoute(routes, request.method, path, { emptyGreedy: true });
    const route = match?.route ?? routes.find(({ RouteKey }) => RouteKey === "$default");
    if (!stage || !route) return jsonAnswer(404, { message: "Not Found" });

    const decoded = Object.entries(match?.pathParameters ?? {}).map(([name, value]) => [
      name,
      decodeURIComponent(value),
    ]);
    const place = { apiId, stage, pathParameters: match?.pathParameters && Object.fromEntries(decoded) };
    const access = await authorize(route, request, place);
    if ("status" in access) return access;

    const integration = integrations.find(({ ref }) => route.Target === `integrations/${ref}`)?.properties;
    if (integration?.IntegrationType === "HTTP_PROXY") {
      const authorizerContext = (access.context as { lambda?: Record<string, unknown> } | undefined)?.lambda;
      const restOfPath = match ? undefined : path;
      return proxyToLoopback(integration, {
        request,
        pathParameters: match?.pathParameters,
        restOfPath,
        authorizerContext,
      });
    }
    if (integration?.IntegrationType !== "AWS_PROXY")
      throw new Error(`${route.RouteKey} is not served by a Lambda.`);
    const version = integration.PayloadFormatVersion;
    const event =
      version === "2.0" ? eventV2(request, route.RouteKey, place) : eventV1(request, route.path, place);
    const source = executeApiArn(
      apiId,
      route.path ? `${stage}/${request.method}${route.path}` : `${stage}/$default`,
    );
    return answerOf(
      await invoke(integration.IntegrationUri, [source], withAuthorizer(event, access.context)),
      version,
    );
  }

  const cors = api.properties.CorsConfiguration;
  return cors ? async (request) => withCors(cors, request, await serve(request)) : serve;
}
