import type { Context } from "../../auth/core/ports";
import { decide } from "../../auth/guard/decide";
import { sealHandoff, siteRule } from "../../auth/guard/site-sessions";
import type { RefusalReason } from "../../contract/refusals";
import { PATHS } from "../../contract/routes";
import type { SiteConfig } from "../../contract/site";
import { handoffPath, SITE_PATHS } from "../../contract/site";
import { withQuery } from "../../gateway/interceptions";
import { pageForRefusal } from "../../gateway/refusal-response";
import type { Exchange, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import { rememberSite } from "./visited-sites";

// The one route of a private site that is on the login page's host.

/** Only this site's own routes read `next`, and they check it. */
async function handOffSession(context: Context<SiteConfig>, exchange: Exchange): Promise<Reply> {
  const { config } = context;
  const { query } = exchange;
  const [next, state = "", again] = ["next", "state", "again"].map((name) => query.optional(name));
  if (query.optional("guest")) {
    const origin =
      config.site.otherOrigins?.find((other) => other === query.optional("at")) ?? config.site.url;
    await rememberSite(context, exchange, origin);
    return exchange.redirect(origin + (next?.startsWith("/") ? next : "/"));
  }
  const here = config.url + handoffPath(config.site.id);
  const comeBackTo = (page: string | undefined): string | undefined =>
    exchange.setup.origins.destination(withQuery(here, { next: page, state, after: "login" }));
  // A very long address does not fit into the login page's `next`, and the site's front page is better than none.
  const wayBack = comeBackTo(next) ?? comeBackTo(undefined);
  exchange.wayOn = { next: wayBack };

  const rule = siteRule(config);
  let reason: RefusalReason = "unauthorized";
  for (const cookie of exchange.cookies("session")) {
    const decision = await decide(context, rule, "", { method: "GET", cookies: [cookie] });
    if (!decision.ok) {
      if (decision.reason === "missing_group") reason = decision.reason;
      continue;
    }
    await rememberSite(context, exchange, config.site.url);
    const ticket = await sealHandoff(context, cookie, state);
    const entrance = withQuery(config.site.url + SITE_PATHS.enter, { ticket, next, again });
    // A browser holds the redirects that follow the login form to its `form-action`, which does not list the site.
    return exchange.redirect(entrance, { byPage: Boolean(query.optional("after")) });
  }
  // A guest whose link has ended should hear that, and not be asked to log in.
  const ended = query.optional("ended");
  if (ended)
    return exchange.redirect(
      withQuery(config.url + PATHS.refused, { reason: ended, from: query.optional("from"), next: wayBack }),
    );
  return exchange.redirect(pageForRefusal(config, rule, reason, wayBack));
}

export function handoffRoutes(context: Context<SiteConfig>): Routes<"siteHandoff"> {
  return { "GET <site>": (exchange) => handOffSession(context, exchange) };
}
