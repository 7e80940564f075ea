import type { LoginContext } from "../../auth/core/ports";
import { SITE_PATHS } from "../../contract/site";
import type { Exchange, Reply } from "../http/exchange";
import { leavingPage } from "../http/exchange";
import { keepSites, visitedSites } from "./visited-sites";
import { withScript } from "./with-script";

// After a logout, each private site has to remove its own cookies. A site's service worker can answer a navigation in
// our place, but never sees a request that a page of another origin makes. So our page asks each site first, and the
// browser is sent only to those that could not confirm it.

const ASK_SITES = `
const ask = async (site) => {
  const options = { credentials: "include", signal: AbortSignal.timeout(10000) };
  const reply = await fetch(site + "${SITE_PATHS.leave}?background=1", options);
  return (await reply.json()).left ? site : "";
};
Promise.all(data.sites.map((site) => ask(site).catch(() => ""))).then((left) =>
  location.replace(data.next + encodeURIComponent(left.join(" ").trim() || "none")),
);`;

function askSitesByScript(exchange: Exchange, sites: readonly string[], lastStop: string): Reply {
  const next = `${lastStop}${lastStop.includes("?") ? "&" : "?"}left=`;
  const withoutScript = `${next}none`;
  return withScript(leavingPage(exchange, withoutScript), {
    code: ASK_SITES,
    data: { sites, next },
    connectsTo: sites,
    otherwise: withoutScript,
  });
}

/** The next step of leaving the sites that the browser has entered, which leads back to `lastStop`, if any is left. */
export async function leaveSites(
  context: LoginContext,
  exchange: Exchange,
  lastStop: string,
): Promise<Reply | undefined> {
  if (!exchange.cookie("sites")) return undefined;
  const sites = await visitedSites(context, exchange);
  const report = exchange.query.optional("left");
  const canAsk = exchange.header("sec-fetch-mode") === "navigate" && !exchange.wantsJson;
  if (sites.length > 0 && canAsk && !report) return askSitesByScript(exchange, sites, lastStop);
  // A link from elsewhere must not make a later logout pass over a site.
  const left = exchange.header("sec-fetch-site") === "same-origin" ? (report ?? "").split(" ") : [];
  const [site, ...rest] = sites.filter((candidate) => !left.includes(candidate));
  await keepSites(context, exchange, rest);
  return site ? exchange.redirect(site + SITE_PATHS.leave) : undefined;
}

/** A site's answer to that script, once it has asked the browser to remove its cookies. */
export function confirmLeaving(exchange: Exchange): Reply {
  const { own } = exchange.setup.origins;
  exchange.setHeader("access-control-allow-origin", own);
  exchange.setHeader("access-control-allow-credentials", "true");
  const left = ["same-origin", "same-site"].includes(exchange.header("sec-fetch-site") ?? "");
  const reply = exchange.json(200, { left });
  if (left || exchange.header("origin") !== own) return reply;
  // From another domain, a browser takes only such cookies, and only if it allows those of third parties.
  return {
    ...reply,
    cookies: reply.cookies?.map((cookie) => cookie.replace("SameSite=Lax", "SameSite=None")),
  };
}
