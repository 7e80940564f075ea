import type { Context } from "../../auth/core/ports";
import { newRecordId } from "../../auth/core/record-tokens";
import type { Admitted, Refused } from "../../auth/guard/decide";
import { moreTelling } from "../../auth/guard/decide";
import { whatToTell } from "../../auth/guard/refusal-reason";
import type { Area, SiteDecision } from "../../auth/guard/site-links";
import {
  acceptSiteToken,
  areasOf,
  decideOnPasses,
  isGuestOfSite,
  readSiteToken,
} from "../../auth/guard/site-links";
import { acceptHandoff, decideOnSiteSession, stateHashOf } from "../../auth/guard/site-sessions";
import { destinationOfLink, HOLDER_COOKIE_SECONDS, holderIdsIn, signHolder } from "../../auth/guests/passes";
import { sealSender } from "../../auth/guests/sender-name";
import { refusedFor } from "../../auth/links/share-links";
import { REFUSALS } from "../../contract/refusals";
import { PATHS } from "../../contract/routes";
import type { SiteConfig } from "../../contract/site";
import { handoffPath, SITE_PATHS } from "../../contract/site";
import { withQuery } from "../../gateway/interceptions";
import { wantsPage } from "../../gateway/presented";
import { isPreview } from "../../gateway/previews";
import { urlForNewTicket } from "../../gateway/refusal-response";
import { clearCache, lastStopOfLogout } from "../account/logged-out";
import { refuseForCookies } from "../http/cookie-probe";
import type { Exchange, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import { isLooping } from "../login/send-on";
import { showRefusal } from "../pages/refused-page";
import { confirmLeaving } from "./leave-sites";
import { showMissingPage } from "./missing-page";
import { clearSitePasses, expiryOfSitePass, setSitePass } from "./site-pass-cookies";
import type { Target } from "./target";
import { targetOf } from "./target";

// The routes on a private site's own host. CloudFront sends a browser here when it has no site pass for what it asked for.

type SiteContext = Context<SiteConfig>;

const STATE_SECONDS = 86_400;
const REFETCH_SECONDS = 10;
const WHOLE_SITE = 1;

/** A request does not say at which of the site's addresses it came. A ticket was exchanged at the one to which its link leads. */
async function originOfGuest(context: SiteContext, { link, pass }: Admitted): Promise<string | undefined> {
  const destination = link && pass?.copyOf && (await destinationOfLink(context, link));
  return destination && new URL(destination).origin;
}

async function letIn(
  context: SiteContext,
  exchange: Exchange,
  target: Target,
  admitted: Admitted & { readonly depth: number },
): Promise<Reply> {
  const { config } = context;
  // CloudFront keeps refusing our site passes, as it may for a moment while a new key spreads.
  if (wantsPage(exchange) && !target.token && isLooping(context, exchange, target.next)) {
    context.log.error(
      "a new site pass was refused",
      "The distribution and this function may have different passKeys.",
    );
    return exchange.refuse("unavailable");
  }
  await setSitePass(context, exchange, target.file, admitted.depth, expiryOfSitePass(context, admitted));
  if (exchange.query.optional("refetch") && !wantsPage(exchange))
    exchange.setCookie("site_refetch", "1", REFETCH_SECONDS);
  // A recipient's logout has to pass by this site, so the login page's host is told that they are here.
  if (admitted.link?.recipient && wantsPage(exchange))
    return exchange.redirect(
      withQuery(config.url + handoffPath(config.site.id), {
        next: target.next,
        guest: "1",
        at: await originOfGuest(context, admitted),
      }),
    );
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

function sameRequest({ query }: Exchange, again?: "1"): string {
  return withQuery(SITE_PATHS.pass, {
    next: query.optional("next"),
    file: query.optional("file"),
    public: query.optional("public"),
    again,
  });
}

/**
 * No use of the link is spent until the browser has shown that it keeps the cookie. That has a name of its own, so that a
 * slower tab's answer cannot replace the cookie under which another has spent the use.
 */
async function probeForHolder(context: SiteContext, exchange: Exchange): Promise<Reply> {
  if (exchange.query.optional("again")) return refuseForCookies(exchange, sameRequest(exchange));
  exchange.setCookie("site_probe", await signHolder(context, newRecordId()), STATE_SECONDS);
  return exchange.redirect(sameRequest(exchange, "1"));
}

const isOnlyLooking = (exchange: Exchange): boolean => exchange.method === "HEAD" || isPreview(exchange);

const passCookiesIn = (exchange: Exchange): string[] => [
  ...exchange.cookies("host_pass"),
  ...exchange.cookies("pass"),
];

/** Tries the link in the URL, then the session, and then the passes. */
async function decideOnVisit(
  context: SiteContext,
  exchange: Exchange,
  areas: readonly Area[],
  byToken: SiteDecision | undefined,
): Promise<SiteDecision> {
  if (byToken?.ok) return byToken;
  const bySession = await decideOnSiteSession(context, exchange.cookie("site_session"));
  if (bySession.ok) return { ...bySession, depth: WHOLE_SITE };
  const byPass = await decideOnPasses(context, areas, passCookiesIn(exchange), isOnlyLooking(exchange));
  if (byPass.ok) return byPass;
  return byToken ?? moreTelling(bySession, byPass);
}

async function refuseVisit(
  context: SiteContext,
  exchange: Exchange,
  target: Target,
  refusal: Refused,
): Promise<Reply> {
  const { config } = context;
  const presented = { method: "GET", link: target.token };
  const told = whatToTell(refusal, { credentials: ["link", "cookie"] }, true, presented);
  const { reason } = told;
  if (reason === "link_preview") return showRefusal(exchange, told);
  // Only a page can go to another host. An image or a script's request would get its HTML.
  if (!wantsPage(exchange))
    return exchange.json(REFUSALS[reason].status, { error: reason, message: REFUSALS[reason].message });
  if (refusal.reason === "ticket_spent")
    return exchange.redirect(urlForNewTicket(config, target.token, config.site.url + target.next));

  // The visitor may have a session that only the login page's host knows of. If not, a guest is told what has happened.
  const hasLeftTheShare =
    reason === "unauthorized" && (await isGuestOfSite(context, passCookiesIn(exchange)));
  const ended = hasLeftTheShare ? "outside_share" : reason;
  const isGuest = ended !== "unauthorized" && ended !== "missing_group";
  return askLoginHost(context, exchange, {
    next: target.next,
    ...(isGuest && { ended, from: await sealSender(context, told.senderName) }),
  });
}

async function issueSitePass(context: SiteContext, exchange: Exchange): Promise<Reply> {
  const target = targetOf(context.config, exchange);
  const areas = areasOf(context.config, target.file);
  exchange.retryPath = target.token ? sameRequest(exchange) : target.next;

  const token = target.token ? await readSiteToken(context, target.token, areas) : undefined;
  let byToken: SiteDecision | undefined;
  if (token) {
    const [holderId] = await holderIdsIn(context, [
      ...exchange.cookies("host_pass"),
      ...exchange.cookies("site_probe"),
    ]);
    if (!holderId) return probeForHolder(context, exchange);
    // Signed anew, so that the cookie outlives the key with which it was first signed.
    exchange.setCookie("host_pass", await signHolder(context, holderId), HOLDER_COOKIE_SECONDS);
    byToken = await acceptSiteToken(context, token, { holderId, isOnlyLooking: isOnlyLooking(exchange) });
  }
  const decision = await decideOnVisit(context, exchange, areas, byToken);
  // The file needs no link. Whoever says that falsely is only sent back to CloudFront's check.
  if (!decision.ok && exchange.query.optional("public")) return exchange.redirect(target.next);
  if (!decision.ok) return refuseVisit(context, exchange, target, decision);
  // CloudFront counts in whole seconds, and would send the browser straight back.
  const isInItsLastSecond = expiryOfSitePass(context, decision) * 1000 <= context.now();
  if (!isInItsLastSecond) return letIn(context, exchange, target, decision);
  return refuseVisit(context, exchange, target, {
    ...refusedFor(decision.link, "expired"),
    isAboutPass: decision.link && true,
  });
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

function clearCookies(exchange: Exchange): void {
  exchange.setCookie("site_session", "", 0);
  clearSitePasses(exchange);
}

function goToLogout({ config }: SiteContext, exchange: Exchange): Reply {
  clearCookies(exchange);
  return exchange.redirect(config.url + PATHS.logout);
}

function leaveAfterLogout(exchange: Exchange): Reply {
  clearCache(exchange);
  clearCookies(exchange);
  return exchange.query.optional("background")
    ? confirmLeaving(exchange)
    : exchange.redirect(lastStopOfLogout(exchange));
}

export function siteRoutes(context: SiteContext): Routes<"site"> {
  return {
    "GET /_sesame/pass": (exchange) => issueSitePass(context, exchange),
    "HEAD /_sesame/pass": (exchange) => issueSitePass(context, exchange),
    "GET /_sesame/enter": (exchange) => enter(context, exchange),
    "GET /_sesame/logout": (exchange) => goToLogout(context, exchange),
    "GET /_sesame/leave": leaveAfterLogout,
    "GET /_sesame/missing": showMissingPage,
    "HEAD /_sesame/missing": showMissingPage,
  };
}
