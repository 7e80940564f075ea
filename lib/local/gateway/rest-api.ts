import type { Deployment, Resource } from "../deployment";
import { type Answer, jsonAnswer } from "../servers";
import type { GatewayResponseProperties } from "./gateway-responses";
import { gatewayResponse } from "./gateway-responses";
import { arnMatches, executeApiArn, type GatewayInvoker } from "./invoker";
import {
  answerOf,
  authorizerEvent,
  eventV1,
  headerOf,
  type Incoming,
  type ProxyEvent,
  withAuthorizer,
} from "./proxy-events";
import { matchRoute } from "./route-matching";

interface MethodProperties {
  readonly ResourceId: string;
  readonly HttpMethod: string;
  readonly AuthorizationType?: string;
  readonly AuthorizerId?: string;
  readonly Integration?: {
    readonly Type: string;
    readonly Uri?: string;
    readonly IntegrationResponses?: { StatusCode: string; ResponseParameters?: Record<string, string> }[];
  };
}

interface Policy {
  readonly principalId: string;
  readonly policyDocument: { Statement: { Effect: string; Resource: string | string[] }[] };
  readonly context?: Record<string, unknown>;
}

/** The fixed headers of a mock integration, which is how CDK answers a preflight. */
function mockAnswer({ Integration }: MethodProperties): Answer {
  const [{ StatusCode = "200", ResponseParameters = {} } = {}] = Integration?.IntegrationResponses ?? [];
  const headers = Object.entries(ResponseParameters).map(([name, value]) => [
    name.split(".").at(-1),
    value.slice(1, -1),
  ]);
  return { status: Number(StatusCode), headers: Object.fromEntries(headers) };
}

function contextOf(
  { principalId, policyDocument, context = {} }: Policy,
  methodArn: string,
): object | undefined {
  if (Object.values(context).some((value) => typeof value === "object")) {
    throw new Error("A REST authorizer's context takes only strings, numbers and booleans.");
  }
  if (policyDocument.Statement.some(({ Resource }) => [Resource].flat().some((arn) => arn.length > 512))) {
    throw new Error("A resource in the authorizer's policy is longer than 512 characters.");
  }
  const effects = policyDocument.Statement.filter(({ Resource }) =>
    [Resource].flat().some((pattern) => arnMatches(pattern, methodArn)),
  ).map(({ Effect }) => Effect);
  if (effects.includes("Deny") || !effects.includes("Allow")) return undefined;
  return {
    ...Object.fromEntries(Object.entries(context).map(([key, value]) => [key, String(value)])),
    principalId,
  };
}

export function restApi(
  deployment: Deployment,
  api: Resource,
  invoke: GatewayInvoker,
): (request: Incoming) => Promise<Answer> {
  const apiId = api.ref;
  const partsOf = <Properties>(type: string) =>
    deployment
      .all<Properties & { RestApiId: string }>(`AWS::ApiGateway::${type}`)
      .filter(({ properties }) => properties.RestApiId === apiId);
  const stages = partsOf("Stage").map(({ name }) => name);
  const authorizers = partsOf<{ Type: string; AuthorizerUri: string }>("Authorizer");
  const resources = partsOf<{ ParentId: string; PathPart: string }>("Resource");
  const pathOf = (id: string): string => {
    const resource = resources.find(({ ref }) => ref === id)?.properties;
    return resource ? `${pathOf(resource.ParentId)}/${resource.PathPart}` : "";
  };
  const methods = partsOf<MethodProperties>("Method").map(({ properties }) => ({
    ...properties,
    method: properties.HttpMethod,
    path: pathOf(properties.ResourceId) || "/",
  }));

  const responses = partsOf<GatewayResponseProperties>("GatewayResponse").map(({ properties }) => properties);

  /** The authorizer's part of the request context, or the gateway's own answer. */
  async function authorize(
    method: MethodProperties,
    request: Incoming,
    event: ProxyEvent,
    methodArn: string,
  ): Promise<{ context?: object } | Answer> {
    if ((method.AuthorizationType ?? "NONE") === "NONE") return {};
    const authorizer = authorizers.find(({ ref }) => ref === method.AuthorizerId)?.properties;
    if (authorizer?.Type !== "REQUEST")
      throw new Error(`The authorizer of ${event.resource} cannot run locally.`);
    const source = executeApiArn(apiId, `authorizers/${method.AuthorizerId}`);
    const invocation = invoke(authorizer.AuthorizerUri, [source], authorizerEvent(event, { methodArn }));
    // The function's failure is in the log already.
    const policy = (await invocation.catch(() => undefined)) as Policy | undefined;
    if (!policy) return gatewayResponse(responses, "AUTHORIZER_FAILURE", request);
    const context = contextOf(policy, methodArn);
    return context ? { context } : gatewayResponse(responses, "ACCESS_DENIED", request, policy.context);
  }

  return async (incoming) => {
    const request = { ...incoming, method: headerOf(incoming, "x-http-method-override") ?? incoming.method };
    const [, stage = "", ...segments] = request.path.split("/");
    // Unlike an HTTP API, a REST API takes no notice of a final slash.
    const path = `/${segments.join("/").replace(/\/$/, "")}`;
    if (!stages.includes(stage)) return jsonAnswer(403, { message: "Forbidden" });
    const match = matchRoute(methods, request.method, path);
    if (!match) return jsonAnswer(403, { message: "Missing Authentication Token" });

    const { route, pathParameters } = match;
    const event = eventV1(request, route.path, { apiId, stage, pathParameters });
    const methodArn = executeApiArn(apiId, `${stage}/${request.method}${path}`);
    const access = await authorize(route, request, event, methodArn);
    if ("status" in access) return access;

    if (route.Integration?.Type === "MOCK") return mockAnswer(route);
    if (route.Integration?.Type !== "AWS_PROXY")
      throw new Error(`${route.path} is not served by a Lambda proxy.`);
    return answerOf(
      await invoke(route.Integration.Uri ?? "", [methodArn], withAuthorizer(event, access.context)),
      "1.0",
    );
  };
}
