import { randomUUID } from "node:crypto";
import { ACCOUNT } from "../deployment";
import { type Answer, LOOPBACK } from "../servers";

export interface Incoming {
  readonly method: string;
  /** Still encoded. */
  readonly path: string;
  readonly query: string;
  /** In the client's own spelling and order. */
  readonly headers: readonly (readonly [string, string])[];
  readonly body: Buffer;
  readonly sourceIp?: string;
}

export type Api = (request: Incoming) => Promise<Answer> | Answer;

export interface Place {
  readonly apiId: string;
  readonly stage: string;
  readonly pathParameters?: Record<string, string>;
}

export interface ProxyEvent {
  readonly requestContext: object;
  readonly body?: string | null;
  readonly isBase64Encoded: boolean;
  readonly [field: string]: unknown;
}

export function headerOf(request: Incoming, name: string): string | undefined {
  return request.headers.find(([key]) => key.toLowerCase() === name)?.[1];
}

function group(pairs: Iterable<readonly [string, string]>): Record<string, string[]> | undefined {
  const groups = new Map<string, string[]>();
  for (const [name, value] of pairs) groups.set(name, [...(groups.get(name) ?? []), value]);
  return groups.size > 0 ? Object.fromEntries(groups) : undefined;
}

function collapse(
  groups: Record<string, string[]> | undefined,
  pick: (values: string[]) => unknown,
): object | undefined {
  return groups && Object.fromEntries(Object.entries(groups).map(([name, values]) => [name, pick(values)]));
}

const joined = (values: string[]): string => values.join(",");
const last = (values: string[]): string | undefined => values.at(-1);

/** Payload 2.0: cookies apart from the headers, a decoded path, and base64 for all but text. */
export function eventV2(
  request: Incoming,
  routeKey: string,
  { apiId, stage, pathParameters }: Place,
): ProxyEvent {
  const lowered = request.headers.map(([name, value]) => [name.toLowerCase(), value] as const);
  const { cookie, ...headers } = group(lowered) ?? {};
  const rawPath = decodeURIComponent(request.path).split("?")[0];
  const isText = /^text\/|json|xml|javascript/i.test(headerOf(request, "content-type") ?? "");
  const isBase64Encoded = request.body.length > 0 && !isText;
  return {
    version: "2.0",
    routeKey,
    rawPath,
    rawQueryString: request.query,
    cookies: cookie?.flatMap((line) => line.split(/; */)),
    headers: collapse(headers, joined),
    queryStringParameters: collapse(group(new URLSearchParams(request.query)), joined),
    pathParameters,
    requestContext: {
      accountId: ACCOUNT,
      apiId,
      stage,
      routeKey,
      domainName: headerOf(request, "host"),
      requestId: randomUUID(),
      timeEpoch: Date.now(),
      http: {
        method: request.method,
        path: rawPath,
        protocol: "HTTP/1.1",
        sourceIp: request.sourceIp ?? LOOPBACK,
        userAgent: headerOf(request, "user-agent") ?? "",
      },
    },
    body: request.body.length > 0 ? request.body.toString(isBase64Encoded ? "base64" : "utf8") : undefined,
    isBase64Encoded,
  };
}

/** Payload 1.0: headers as the client spelt them, the last of a repeated one, and null for an empty map. */
export function eventV1(
  request: Incoming,
  resource: string,
  { apiId, stage, pathParameters }: Place,
): ProxyEvent {
  const headers = group(request.headers);
  const query = group(new URLSearchParams(request.query));
  return {
    resource,
    path: stage === "$default" ? request.path : request.path.slice(stage.length + 1) || "/",
    httpMethod: request.method,
    headers: collapse(headers, last) ?? null,
    multiValueHeaders: headers ?? null,
    queryStringParameters: collapse(query, last) ?? null,
    multiValueQueryStringParameters: query ?? null,
    pathParameters: pathParameters ?? null,
    stageVariables: null,
    requestContext: {
      accountId: ACCOUNT,
      apiId,
      stage,
      path: request.path,
      resourcePath: resource,
      httpMethod: request.method,
      domainName: headerOf(request, "host"),
      requestId: randomUUID(),
      identity: { sourceIp: request.sourceIp ?? LOOPBACK },
    },
    body: request.body.length > 0 ? request.body.toString() : null,
    isBase64Encoded: false,
  };
}

/** An authorizer sees the request without its body. */
export function authorizerEvent(
  { body: _body, isBase64Encoded: _flag, ...event }: ProxyEvent,
  extra: object,
): object {
  return { ...event, type: "REQUEST", ...extra };
}

export function withAuthorizer(event: ProxyEvent, authorizer: object | undefined): ProxyEvent {
  return { ...event, requestContext: { ...event.requestContext, authorizer } };
}

interface ProxyResult {
  readonly statusCode?: number;
  readonly headers?: Record<string, unknown>;
  readonly multiValueHeaders?: Record<string, string[]>;
  readonly cookies?: string[];
  readonly body?: string;
  readonly isBase64Encoded?: boolean;
}

export function answerOf(result: unknown, version: "1.0" | "2.0"): Answer {
  const {
    statusCode,
    headers = {},
    multiValueHeaders,
    cookies,
    body,
    isBase64Encoded,
  } = (result ?? {}) as ProxyResult;
  if (statusCode === undefined) {
    if (version === "1.0") throw new Error("The function's answer has no statusCode.");
    const text = typeof result === "string" ? result : JSON.stringify(result);
    return { status: 200, headers: { "content-type": "application/json" }, body: text };
  }
  const pairs = [
    ...Object.entries(headers),
    ...Object.entries(version === "1.0" ? (multiValueHeaders ?? {}) : { "set-cookie": cookies ?? [] }),
  ].flatMap(([name, values]) => [values].flat().map((value) => [name.toLowerCase(), String(value)] as const));
  return {
    status: statusCode,
    headers: group(pairs),
    body: Buffer.from(body ?? "", isBase64Encoded ? "base64" : "utf8"),
  };
}
