import type { APIGatewayProxyEventHeaders, APIGatewayProxyEventMultiValueHeaders } from "aws-lambda";

/** The fields that API Gateway's events share, across HTTP, REST and WebSocket APIs and their authorizers. */
export interface GatewayEvent {
  readonly version?: string;
  readonly routeKey?: string;
  readonly resource?: string;
  readonly httpMethod?: string;
  readonly path?: string;
  readonly rawPath?: string;
  readonly rawQueryString?: string;
  readonly cookies?: readonly string[] | null;
  readonly headers?: APIGatewayProxyEventHeaders | null;
  readonly multiValueHeaders?: APIGatewayProxyEventMultiValueHeaders | null;
  readonly queryStringParameters?: Readonly<Record<string, string | undefined>> | null;
  readonly multiValueQueryStringParameters?: Readonly<Record<string, string[] | undefined>> | null;
  readonly pathParameters?: Readonly<Record<string, string | undefined>> | null;
  readonly requestContext?: {
    readonly routeKey?: string;
    readonly stage?: string;
    readonly domainName?: string;
    /** In a REST event, the path with its stage or base path. */
    readonly path?: string;
    readonly http?: { readonly method: string };
    readonly authorizer?: unknown;
  };
}

/**
 * Any event that may carry a guard's verdict. Hono's `LambdaEvent` is one, although it also covers the events of load
 * balancers, which never do.
 */
export type GuardedEvent = GatewayEvent | { readonly requestContext: object };

/** One view of a request, whichever kind of API it came through. */
export interface GatewayRequest {
  /** `CONNECT` for a WebSocket handshake. */
  readonly method: string;
  /** Still encoded, with no `?`. */
  readonly query: string;
  readonly pathParameters: Readonly<Record<string, string | undefined>>;
  header(name: string): string | undefined;
}

function headersOf(event: GatewayEvent): Map<string, string> {
  const headers = new Map<string, string>();
  for (const [name, value] of Object.entries(event.headers ?? {})) {
    if (value !== undefined) headers.set(name.toLowerCase(), value);
  }
  // In a REST event `headers` keeps only the last of a repeated header.
  for (const [name, values] of Object.entries(event.multiValueHeaders ?? {})) {
    if (values) headers.set(name.toLowerCase(), values.join(name.toLowerCase() === "cookie" ? "; " : ","));
  }
  if (event.cookies?.length) headers.set("cookie", event.cookies.join("; "));
  return headers;
}

function queryOf(event: GatewayEvent): string {
  if (event.rawQueryString !== undefined) return event.rawQueryString;
  const query = new URLSearchParams();
  for (const [name, values] of Object.entries(
    event.multiValueQueryStringParameters ?? event.queryStringParameters ?? {},
  )) {
    for (const value of [values ?? []].flat()) query.append(name, value);
  }
  return query.toString();
}

/**
 * Decoded exactly once: a second time would turn "%253A" into a colon. A REST event's `path` is still encoded,
 * so values that spell it out as they stand are too. An HTTP API has decoded its own.
 */
function pathParametersOf({
  resource,
  path,
  pathParameters,
}: GatewayEvent): GatewayRequest["pathParameters"] {
  const values = pathParameters ?? {};
  const spelt = resource?.replace(/\{([^}+]+)\+?\}/g, (_, name: string) => values[name] ?? "");
  if (spelt === undefined || !(path?.endsWith(spelt) || path?.endsWith(`${spelt}/`))) return values;
  try {
    return Object.fromEntries(
      Object.entries(values).map(([name, value = ""]) => [name, decodeURIComponent(value)]),
    );
  } catch {
    return {};
  }
}

export function gatewayRequest(event: GatewayEvent): GatewayRequest {
  const headers = headersOf(event);
  return {
    method: event.requestContext?.http?.method ?? event.httpMethod ?? "CONNECT",
    query: queryOf(event),
    pathParameters: pathParametersOf(event),
    header: (name) => headers.get(name),
  };
}

/** Escapes what cannot stand in a path. An existing escape is kept, since a path may come encoded or not. */
export function escapePath(path: string): string {
  return path.replace(/[^\w\-.~!$&'()*+,;=:@/%]+|%(?![\da-f]{2})/gi, encodeURIComponent);
}
