import type { Context } from "../../auth/core/ports";
import { newRecordId } from "../../auth/core/record-tokens";
import type { GuardRefusal } from "../../auth/guard/decide";
import { publicLinkReason } from "../../auth/guard/refusal-reason";
import { acceptSiteToken, areasOf, decideOnPasses, readSiteToken } from "../../auth/guard/site-links";
import { acceptHandoff, decideOnSiteSession, stateHashOf } from "../../auth/guard/site-sessions";
import { HOLDER_COOKIE_SECONDS, holderIdsIn, signHolder } from "../../auth/guests/passes";
import { REFUSALS } from "../../contract/refusals";
import { PATHS } from "../../contract/routes";
import type { SiteConfig } from "../../contract/site";
import { handoffPath, SITE_PATHS } from "../../contract/site";
import { withQuery } from "../../gateway/interceptions";
import { wantsPage } from "../../gateway/presented";
import { isPreview } from "../../gateway/previews";
import { clearCache, lastStopOfLogout } from "../account/logged-out";
import { refuseForCookies } from "../http/cookie-probe";
import type { Exchange, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import { isLooping } from "../login/send-on";
import { showRefusal } from "../pages/refused-page";
import { clearSitePasses, setSitePass } from "./site-pass-cookies";
import type { Target } from "./target";
import { targetOf } from "./target";

// The routes on a private site's own host. CloudFront sends a browser here when it has no pass for what it asked for.

type SiteContext = Context<SiteConfig>;

const STATE_SECONDS = 86_400;
const WHOLE_SITE = 1;

async function letIn(
  context: SiteContext,
  exchange: Exchange,
  target: Target,
  depth: number,
): Promise<Reply> {
  // CloudFront keeps refusing our passes, as it may for a moment while a new key spreads.
  if (wantsPage(exchange) && !target.token && isLooping(context, exchange, target.next)) {
    context.log.error(
      "a new pass was refused",
      "The distribution and this function may have different passKeys.",
    );
    return exchange.refuse("unavailable");
  }
  await setSitePass(context, exchange, target.file, depth);
  return exchange.redirect(target.next);
}

function askLoginHost(
  { config }: SiteContext,
  exchange: Exchange,
  query: Record<string, string | undefined>,
): Reply {
  // Another tab may be on its way with the same state.
  const state = exchange.cookie("site_state") ?? newRecordId();
  exchange.setCookie("site_state", state, STATE_SECONDS);
  return exchange.redirect(
    withQuery(config.url + handoffPath(config.site.id), { ...query, state: stateHashOf(state) }),
  );
}

/** No use of the link is spent until the browser has shown that it keeps the cookie. */
async function probeForHolder(context: SiteContext, exchange: Exchange): Promise<Reply> {
  const linkAsGiven = exchange.query.required("next");
  if (exchange.query.optional("again"))
    return refuseForCookies(exchange, withQuery(SITE_PATHS.pass, { next: linkAsGiven }));
  exchange.setCookie("host_pass", await signHolder(context, newRecordId()), HOLDER_COOKIE_SECONDS);
  return exchange.redirect(withQuery(SITE_PATHS.pass, { next: linkAsGiven, again: "1" }));
}

async function issuePass(context: SiteContext, exchange: Exchange): Promise<Reply> {
  const target = targetOf(context.config, exchange);
  const areas = areasOf(context.config, target.file);
  exchange.retryPath = target.token
    ? withQuery(SITE_PATHS.pass, { next: exchange.query.optional("next") })
    : target.next;

  const token = target.token && (await readSiteToken(context, target.token, areas));
  let linkRefusal: GuardRefusal = "no_valid_credential";
  if (token) {
    const [holderId] = await holderIdsIn(context, exchange.cookies("host_pass"));
    if (!holderId) return probeForHolder(context, exchange);
    // Signed anew, so that the cookie outlives the key with which it was first signed.
    exchange.setCookie("host_pass", await signHolder(context, holderId), HOLDER_COOKIE_SECONDS);
    const isLookOnly = exchange.method === "HEAD" || isPreview(exchange);
    const accepted = await acceptSiteToken(context, token, { holderId, isPreview: isLookOnly });
    if (accepted.ok) return letIn(context, exchange, target, accepted.area.depth);
    linkRefusal = accepted.reason;
  }

  const bySession = await decideOnSiteSession(context, exchange.cookie("site_session"));
  if (bySession.ok) return letIn(context, exchange, target, WHOLE_SITE);
  const byPass = await decideOnPasses(context, areas, [
    ...exchange.cookies("host_pass"),
    ...exchange.cookies("pass"),
  ]);
  if (byPass.ok) return letIn(context, exchange, target, byPass.area.depth);

  const refusal = target.token === undefined ? byPass.reason : linkRefusal;
  if (refusal === "link_preview") return showRefusal(exchange, refusal);
  const hasHadLink = target.token !== undefined || refusal !== "no_valid_credential";
  const ended = hasHadLink ? publicLinkReason(refusal) : undefined;
  // Only a page can go to the login page. An image or a script's request would get its HTML.
  if (wantsPage(exchange)) return askLoginHost(context, exchange, { next: target.next, ended });
  const error = ended ?? (bySession.reason === "missing_group" ? bySession.reason : "unauthorized");
  return exchange.json(REFUSALS[error].status, { error, message: REFUSALS[error].message });
}

async function enter(context: SiteContext, exchange: Exchange): Promise<Reply> {
  const { next } = targetOf(context.config, exchange);
  exchange.retryPath = next;
  const session = await acceptHandoff(
    context,
    exchange.query.optional("ticket"),
    exchange.cookie("site_state"),
  );
  if (session) {
    exchange.setCookie("site_session", session, context.config.sessionMaxAge);
    return exchange.redirect(next);
  }
  // The login may have been finished in another browser than the one that began it. One more round settles that.
  return exchange.query.optional("again")
    ? refuseForCookies(exchange, next)
    : askLoginHost(context, exchange, { next, again: "1" });
}

/** The pass of a share link stays, as it does at any logout: it was not earned by logging in. */
function leaveFor(exchange: Exchange, url: string): Reply {
  exchange.setCookie("site_session", "", 0);
  clearSitePasses(exchange);
  return exchange.redirect(url);
}

function leaveAfterLogout(exchange: Exchange): Reply {
  clearCache(exchange);
  return leaveFor(exchange, lastStopOfLogout(exchange));
}

export function siteRoutes(context: SiteContext): Routes<"site"> {
  return {
    "GET /_sesame/pass": (exchange) => issuePass(context, exchange),
    "HEAD /_sesame/pass": (exchange) => issuePass(context, exchange),
    "GET /_sesame/enter": (exchange) => enter(context, exchange),
    "GET /_sesame/logout": (exchange) => leaveFor(exchange, context.config.url + PATHS.logout),
    "GET /_sesame/leave": leaveAfterLogout,
  };
}
