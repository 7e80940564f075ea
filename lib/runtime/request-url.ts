import { type CoreConfig, rootUrl } from "../contract/config";
import { escapePath, type GatewayEvent, gatewayRequest } from "../gateway/gateway-request";

function pathOf({ rawPath, path, requestContext }: GatewayEvent): string {
  if (rawPath === undefined) return path ?? "/";
  const stage = `/${requestContext?.stage}`;
  return `${rawPath}/`.startsWith(`${stage}/`) ? rawPath.slice(stage.length) || "/" : rawPath;
}

/** The URL that was asked for, less the token. Its origin comes from configuration, never from a header. */
export function urlWithoutToken(event: GatewayEvent, config: CoreConfig, baseUrl = rootUrl(config)): string {
  const isToken = (pair: string): boolean => new URLSearchParams(pair).has(config.tokens.parameterName);
  const query = gatewayRequest(event)
    .query.split("&")
    .filter((pair) => pair && !isToken(pair))
    .join("&");
  return baseUrl.replace(/\/$/, "") + escapePath(pathOf(event)) + (query && `?${query}`);
}
