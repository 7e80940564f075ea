import { Origins } from "../auth/core/origins";
import { type CoreConfig, rootUrl } from "../contract/config";
import { escapePath, type GatewayEvent, gatewayRequest } from "./gateway-request";

function pathOf({ rawPath, path, requestContext }: GatewayEvent): string {
  if (rawPath === undefined) return path ?? "/";
  const stage = `/${requestContext?.stage}`;
  return `${rawPath}/`.startsWith(`${stage}/`) ? rawPath.slice(stage.length) || "/" : rawPath;
}

export function queryWithoutToken(query: string, { tokens }: CoreConfig): string {
  const isToken = (pair: string): boolean => new URLSearchParams(pair).has(tokens.parameterName);
  return query
    .split("&")
    .filter((pair) => pair && !isToken(pair))
    .join("&");
}

/** The URL that was asked for, less the token. Its origin comes from configuration, never from a header. */
export function urlWithoutToken(event: GatewayEvent, config: CoreConfig, baseUrl = rootUrl(config)): string {
  const query = queryWithoutToken(gatewayRequest(event).query, config);
  return baseUrl.replace(/\/$/, "") + escapePath(pathOf(event)) + (query && `?${query}`);
}

function urlOnOrigin(event: GatewayEvent, config: CoreConfig, origin: string): string {
  const { domainName = "", path: fullPath, stage } = event.requestContext ?? {};
  const ownPath = pathOf(event);
  if (fullPath?.endsWith(ownPath))
    return urlWithoutToken(event, config, origin + fullPath.slice(0, -ownPath.length));
  // An HTTP API's own address has a named stage in its paths, and a custom domain does not.
  const hasStage = stage !== "$default" && domainName.includes(".execute-api.");
  return urlWithoutToken(event, config, hasStage ? `${origin}/${stage}` : origin);
}

/**
 * The URL that was asked for, on an API whose address is not in the configuration. The request's host only chooses
 * among the listed origins, and there is no URL if it is none of them.
 */
export function urlOnListedOrigin(event: GatewayEvent, config: CoreConfig): string | undefined {
  const origin = new Origins(config).all.find(
    (listed) => new URL(listed).host === event.requestContext?.domainName,
  );
  return origin && urlOnOrigin(event, config, origin);
}

/** The URL that was asked for, on whatever host the request names. Compare it with a trusted one before using it. */
export function unverifiedUrlOf(event: GatewayEvent, config: CoreConfig): string {
  return urlOnOrigin(event, config, `${new URL(config.url).protocol}//${event.requestContext?.domainName}`);
}
