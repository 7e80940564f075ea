import { Origins } from "../auth/core/origins";
import type { Context } from "../auth/core/ports";
import type { Presented, Refused } from "../auth/guard/decide";
import type { PageReason, Told } from "../auth/guard/refusal-reason";
import { whatToTell } from "../auth/guard/refusal-reason";
import { sealSender } from "../auth/guests/sender-name";
import { askingPageUrl } from "../auth/links/link-urls";
import type { CoreConfig } from "../contract/config";
import { REFUSALS } from "../contract/refusals";
import type { RouteRule } from "../contract/route-rules";
import { PATHS } from "../contract/routes";
import type { PassedRefusal } from "./authorizer-context";
import { fitsContext } from "./authorizer-context";
import type { GatewayEvent, GatewayRequest } from "./gateway-request";
import { gatewayRequest } from "./gateway-request";
import { jsonRefusal, redirectTo, withOurHeaders, withQuery } from "./interceptions";
import { wantsPage } from "./presented";
import { unverifiedUrlOf, urlOnListedOrigin, urlWithoutToken } from "./request-url";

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
  reason: PageReason,
  next: string | undefined,
  sealedSender?: string,
): string {
  const loginHelps =
    reason !== "outside_share" && REFUSALS[reason].status === 401 && rule.credentials.includes("cookie");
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
    from: sealedSender,
    next: reason === "missing_group" || rule.credentials.includes("cookie") ? next : undefined,
  });
}

/** Our own page knows the browser by its cookie, and gives it a new ticket if it has the pass. */
export function urlForNewTicket(
  config: CoreConfig,
  ticket: string | undefined,
  next: string | undefined,
): string {
  return withQuery(askingPageUrl(config), { ticket, next });
}

export interface RefusedRequest {
  readonly rule: Pick<RouteRule, "credentials" | "methods">;
  /** As `scopeFor` gives it. */
  readonly scope: string | undefined;
  readonly presented: Presented;
  /** The page to come back to after a login. It is on a listed origin. */
  readonly next?: string;
  /** The URL that was asked for, without its token. Nothing has checked its origin. */
  readonly unverifiedUrl?: string;
}

/** What every caller of `decide` makes of a refusal: a reason for a script, and a page for a browser. */
export async function explainRefusal(
  context: Context,
  refusal: Refused,
  request: RefusedRequest,
): Promise<Told & { readonly location: string }> {
  const { rule, scope, presented, next, unverifiedUrl } = request;
  const told = whatToTell(refusal, rule, scope !== "", presented);
  const location =
    refusal.reason === "ticket_spent"
      ? urlForNewTicket(
          context.config,
          presented.link,
          presented.method === "GET" ? unverifiedUrl : undefined,
        )
      : pageForRefusal(
          context.config,
          rule,
          told.pageReason,
          next,
          await sealSender(context, told.senderName),
        );
  return { ...told, location };
}

/** The answer to a refused request. The guard works it out, so that `guarded` needs no configuration. */
export async function passedRefusal(
  context: Context,
  event: GatewayEvent,
  refusal: Refused,
  asked: Pick<RefusedRequest, "scope" | "presented"> & { readonly rule: RouteRule },
): Promise<PassedRefusal> {
  const { config } = context;
  const request = gatewayRequest(event);
  async function verdictWith(urls: Pick<RefusedRequest, "next" | "unverifiedUrl">): Promise<PassedRefusal> {
    const { reason, location } = await explainRefusal(context, refusal, { ...asked, ...urls });
    const answer = wantsPage(request) ? redirectTo(location) : jsonRefusal(reason);
    return { kind: "refused", reason, response: withOurHeaders(config, request, answer) };
  }
  const verdict = await verdictWith({
    next: wayBack(config, asked.rule, event, request),
    unverifiedUrl: unverifiedUrlOf(event, config),
  });
  // Losing a very long way back is better than the gateway's 500.
  return fitsContext(verdict) ? verdict : verdictWith({});
}
