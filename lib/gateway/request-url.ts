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

/**
 * The URL that was asked for, on an API whose address is not in the configuration. The request's host only chooses
 * among the listed origins, and there is no URL if it is none of them.
 */
export function urlOnListedOrigin(event: GatewayEvent, config: CoreConfig): string | undefined {
  const { domainName = "", path: fullPath, stage } = event.requestContext ?? {};
  const origin = new Origins(config).all.find((listed) => new URL(listed).host === domainName);
  if (!origin) return undefined;
  const ownPath = pathOf(event);
  if (fullPath?.endsWith(ownPath))
    return urlWithoutToken(event, config, origin + fullPath.slice(0, -ownPath.length));
  // An HTTP API's own address has a named stage in its paths, and a custom domain does not.
  const hasStage = stage !== "$default" && domainName.includes(".execute-api.");
  return urlWithoutToken(event, config, hasStage ? `${origin}/${stage}` : origin);
}
