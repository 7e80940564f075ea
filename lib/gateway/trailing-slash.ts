import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from "aws-lambda";
import { escapePath } from "./gateway-request";
import { privateHeaders } from "./private-headers";

/** The `$default` route of an API that has Django's old links. */
export async function dropTrailingSlash(
  event: APIGatewayProxyEventV2,
): Promise<APIGatewayProxyStructuredResultV2> {
  // With a `$default` route the gateway no longer answers preflights itself, but it still adds their headers.
  if (event.requestContext.http.method === "OPTIONS") return { statusCode: 204 };
  const segment = /\/([^/]+)\/$/.exec(event.rawPath)?.[1];
  if (!segment)
    return {
      statusCode: 404,
      headers: { "content-type": "application/json" },
      body: '{"message":"Not Found"}',
    };
  // Relative, so that it holds behind any domain, stage or CDN, and cannot lead to another host.
  const path = `../${escapePath(segment)}`;
  const location = event.rawQueryString ? `${path}?${event.rawQueryString}` : path;
  return {
    statusCode: 308,
    headers: { location, ...privateHeaders(event.headers["x-forwarded-proto"] === "https") },
  };
}
