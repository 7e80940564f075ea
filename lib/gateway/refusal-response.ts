import { Origins } from "../auth/core/origins";
import type { CoreConfig } from "../contract/config";
import type { Interception, RefusalReason } from "../contract/refusals";
import { REFUSALS } from "../contract/refusals";
import type { RouteRule } from "../contract/route-rules";
import { PATHS } from "../contract/routes";
import type { GatewayEvent, GatewayRequest } from "./gateway-request";
import { gatewayRequest } from "./gateway-request";
import { jsonRefusal, redirectTo, withOurHeaders, withQuery } from "./interceptions";
import { wantsPage } from "./presented";
import { urlOnListedOrigin, urlWithoutToken } from "./request-url";

/** Where the person should come back to. After a form, that is the page that had it, if the browser names that. */
function wayBack(
  config: CoreConfig,
  rule: RouteRule,
  event: GatewayEvent,
  request: GatewayRequest,
): string | undefined {
  const origins = new Origins(config);
  if (request.method === "GET" || request.method === "HEAD")
    return origins.destination(
      rule.onLoginApi ? urlWithoutToken(event, config) : urlOnListedOrigin(event, config),
    );
  const page = origins.destination(request.header("referer"));
  // A page with a strict referrer policy gives only its origin, where there may be no route.
  return page && new URL(page, origins.own).pathname !== "/" ? page : undefined;
}

/** The page for a refused browser: the login page if that can help, and otherwise one that explains. */
export function pageForRefusal(
  config: CoreConfig,
  rule: Pick<RouteRule, "credentials" | "methods">,
  reason: RefusalReason,
  next: string | undefined,
): string {
  const loginHelps = REFUSALS[reason].status === 401 && rule.credentials.includes("cookie");
  const methods = rule.methods ?? [];
  const takesOnlyPasskey = methods.length > 0 && methods.every((method) => method === "passkey");
  if (loginHelps && takesOnlyPasskey && config.passkeys)
    return withQuery(config.url + PATHS.passkey, { next });
  if (loginHelps)
    return withQuery(config.url + PATHS.login, {
      next,
      fresh: reason === "unauthorized" ? undefined : "1",
      anyProvider: reason === "method_required" && methods.includes("provider") ? "1" : undefined,
    });
  // The function behind that page has the branding and the translations.
  return withQuery(config.url + PATHS.refused, {
    reason,
    next: reason === "missing_group" ? next : undefined,
  });
}

/** The answer to a refused request. The guard works it out, so that `guarded` needs no configuration. */
export function refusalResponse(
  config: CoreConfig,
  rule: RouteRule,
  event: GatewayEvent,
  reason: RefusalReason,
): Interception {
  const request = gatewayRequest(event);
  const answer = wantsPage(request)
    ? redirectTo(pageForRefusal(config, rule, reason, wayBack(config, rule, event, request)))
    : jsonRefusal(reason);
  return withOurHeaders(config, request, answer);
}
