import type { LoginContext } from "../../auth/core/ports";
import { endRecipientPasses } from "../../auth/guests/passes";
import type { Exchange, Reply } from "../http/exchange";
import { leaveSites } from "../site/leave-sites";

// After a logout, Back must not bring a private page out of the back/forward cache, whether it is ours or the user's.
// `Clear-Site-Data` empties that cache. But the page with the logout button only enters it once the next page is
// showing, so the header has to come again on a later request.

export function clearCache(exchange: Exchange): void {
  // A call with a bearer credential sends no cookies, and a browser then only complains of the header.
  if (exchange.credential.kind !== "bearer") exchange.setHeader("clear-site-data", '"cache"');
}

const clearingPath = ({ setup }: Exchange): string => `${setup.paths.loggedOut}?clear=1`;

export function lastStopOfLogout(exchange: Exchange): string {
  const { config, origins, paths } = exchange.setup;
  return origins.own + (config.afterLogout ? clearingPath(exchange) : paths.loggedOut);
}

/** The answer to a request that has ended its own session. */
export async function loggedOut(
  context: LoginContext,
  exchange: Exchange,
  { deleted }: { readonly deleted?: true } = {},
): Promise<Reply> {
  await endRecipientPasses(context, exchange.cookies("pass"));
  const { config, paths } = exchange.setup;
  if (exchange.credential.kind === "cookie") exchange.setCookie("session", "", 0);
  // It names the last request, whose address and destination the next visitor must not see.
  if (exchange.cookie("browser")) exchange.setCookie("browser", "", 0);
  // Clearing can take a browser some seconds, so one that is about to get the header again is spared this time.
  if (!exchange.followsForm) clearCache(exchange);
  // The last stop first sends the browser by each private site that it has entered.
  const hasSitesToLeave = exchange.cookie("sites") !== undefined;
  const ownPage = deleted ? `${paths.loggedOut}?deleted=1` : paths.loggedOut;
  const next = hasSitesToLeave ? lastStopOfLogout(exchange) : (config.afterLogout ?? ownPage);
  if (exchange.wantsJson) return exchange.json(200, { next, deleted });
  const leavesOrigin = hasSitesToLeave || config.afterLogout !== undefined;
  return leavesOrigin && exchange.followsForm
    ? exchange.redirect(lastStopOfLogout(exchange), { byPage: true })
    : exchange.redirect(next);
}

export async function showLoggedOut(context: LoginContext, exchange: Exchange): Promise<Reply> {
  const leaving = await leaveSites(context, exchange, lastStopOfLogout(exchange));
  if (leaving) return leaving;
  const { afterLogout } = exchange.setup.config;
  if (exchange.query.optional("clear")) {
    clearCache(exchange);
    return afterLogout ? exchange.redirect(afterLogout) : exchange.noContent();
  }
  // A header makes the browser send that later request, whatever the page's template holds.
  if (!afterLogout)
    exchange.setHeader("link", `<${clearingPath(exchange)}>; rel=preload; as=fetch; crossorigin`);
  const title = exchange.query.optional("deleted") ? exchange.say("deletedTitle") : undefined;
  return exchange.page("loggedOut", { title }, {});
}
