import { tidyToken } from "../auth/core/link-token";
import { Origins } from "../auth/core/origins";
import type { Presented } from "../auth/guard/decide";
import type { CoreConfig } from "../contract/config";
import type { CookieName } from "./cookies";
import { bearerOf, Cookies } from "./cookies";
import type { GatewayRequest } from "./gateway-request";
import { isPreview } from "./previews";

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);

export function isPreflight(request: GatewayRequest): boolean {
  const asks = request.header("origin") && request.header("access-control-request-method");
  return request.method === "OPTIONS" && Boolean(asks) && !request.header("x-http-method-override");
}

/** Whether a person is looking at the answer, rather than a script. */
export function wantsPage(request: Pick<GatewayRequest, "header">): boolean {
  const sendsJson = request.header("content-type")?.includes("json") ?? false;
  return !sendsJson && (request.header("accept")?.includes("text/html") ?? false);
}

/** Picks the credentials out of a request. */
export function presentedBy(request: GatewayRequest, config: CoreConfig): Presented {
  // A REST API obeys this header, so a request that has it could be any method and gets no method's favours.
  const method = request.header("x-http-method-override") ? "POST" : request.method;
  const origins = new Origins(config);
  const cookieCounts =
    SAFE_METHODS.has(method) ||
    origins.allowsChange(request.header("origin"), request.header("sec-fetch-site"));
  // With two tokens, the backend might read the one that was not checked.
  const [link, second] = new URLSearchParams(request.query).getAll(config.tokens.parameterName);
  const read = (name: CookieName): string[] => new Cookies(config).readAll(name, request.header("cookie"));
  const cookies = read("session");
  return {
    method,
    isPreflight: isPreflight(request),
    isPreview: isPreview(request),
    link: link !== undefined && second === undefined ? tidyToken(link) : undefined,
    cookies: cookieCounts ? cookies : undefined,
    isFromForeignPage: !cookieCounts && cookies.length > 0,
    passCookies: [...read("pass"), ...read("host_pass")],
    foreignOrigin: cookieCounts ? undefined : (request.header("origin") ?? "null"),
    bearer: bearerOf(request.header("authorization")),
  };
}
