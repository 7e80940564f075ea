import { tidyToken } from "../../auth/core/link-token";
import type { LoginContext, MailingContext } from "../../auth/core/ports";
import { destinationForUser, openLink } from "../../auth/login/mail/landing";
import type { Redeemed, RedeemRefusal } from "../../auth/login/mail/redeem-link";
import { denialOf, redeemLink } from "../../auth/login/mail/redeem-link";
import { redeemCode } from "../../auth/login/redeem-code";
import { parseCode } from "../../auth/login/requests/codes";
import { currentSession } from "../../auth/users/sessions";
import { blocksCookies, keepsCookies } from "../http/cookie-probe";
import type { Exchange, Reply } from "../http/exchange";
import type { Fields } from "../http/input";
import type { Route, Routes } from "../http/router";
import { failOnSentPage } from "./ask";
import { lastRequestOf } from "./browser-cookie";
import { finishLogin, visitorOf } from "./finish-login";
import { isInvitation, showInvitation, submitInvitation } from "./invitation-pages";
import type { CodeProblem, OpenedLink } from "./link-refusals";
import { landingPath, landingView, newLinkPath, pastOldLink, refusalPage } from "./link-refusals";
import { destinationAfterWaiting } from "./send-on";

const isCodeProblem = (reason: RedeemRefusal | CodeProblem): reason is CodeProblem =>
  reason === "code_required" || reason === "wrong_code" || reason === "invalid_code";

function openedLink({ setup }: Exchange, fields: Fields): OpenedLink {
  return {
    token: tidyToken(fields.required(setup.config.tokens.parameterName)),
    next: setup.origins.destination(fields.optional("next")),
  };
}

async function showLanding(context: LoginContext, exchange: Exchange): Promise<Reply> {
  const { query, setup } = exchange;
  // A tab is left on this address, without the token, after a wrong code.
  const isReopened = exchange.rawQuery === "" && exchange.header("accept")?.includes("text/html");
  if (isReopened) return exchange.redirect(setup.paths.sent);
  const opened = openedLink(exchange, query);
  exchange.retryPath = landingPath(exchange, opened);
  if (await isInvitation(context, opened)) return showInvitation(context, exchange, opened);
  const landing = await openLink(context, opened.token, await visitorOf(context, exchange), {
    comesFromPage: opened.next !== undefined,
    fresh: Boolean(query.optional("fresh")),
  });
  if (!landing.ok) return refusalPage(context, exchange, landing.reason, opened);
  if (landing.step === "proceed") return exchange.redirect(setup.afterLogin(landing.next ?? opened.next));
  if (landing.step === "page") {
    // A fragment reaches neither that page's server nor a Referer.
    const link = new URLSearchParams({
      "sesame-link": opened.token,
      parameter: setup.config.tokens.parameterName,
    });
    return exchange.redirect(`${landing.page}#${link}`);
  }

  const { step, email, current, changesEmail } = landing;
  if (step === "deny") {
    // The link is sound, so this is no error.
    const reason = denialOf(changesEmail);
    // With cookies blocked, the browser that asked looks like any other.
    const explanation =
      exchange.say(reason) + (keepsCookies(exchange) ? "" : ` ${exchange.say("cookiesHint")}`);
    const view = {
      title: exchange.say(`${reason}_title`),
      problem: explanation,
      reason,
      action: exchange.say(changesEmail ? "backToLogin" : "newLink"),
      actionPath: changesEmail ? exchange.loginPath() : await newLinkPath(context, exchange, opened),
    };
    return exchange.page("problem", view, { step });
  }
  const title = changesEmail ? exchange.say("changeEmailTitle") : undefined;
  const view = {
    ...landingView(exchange, opened),
    title,
    current,
    changesEmail,
    email: step === "code" ? undefined : email,
  };
  return exchange.page(step, view, { step });
}

async function refuseLink(
  context: LoginContext,
  exchange: Exchange,
  opened: OpenedLink,
  reason: RedeemRefusal | CodeProblem,
): Promise<Reply> {
  if (isCodeProblem(reason))
    return exchange.refuse(reason, { form: "code", view: landingView(exchange, opened) });
  // The form may have been sent a second time, from another tab or after Back.
  const mayBeRepeat = !exchange.wantsJson && ["link_used", "link_expired", "link_invalid"].includes(reason);
  const user = mayBeRepeat ? (await currentSession(context, exchange.credential))?.user : undefined;
  const found = user && (await destinationForUser(context, opened.token, user));
  if (found?.isSatisfied) return exchange.redirect(exchange.setup.afterLogin(found.next ?? opened.next));
  return refusalPage(context, exchange, reason, opened);
}

async function refuseCode(
  context: LoginContext,
  exchange: Exchange,
  reason: RedeemRefusal | CodeProblem,
): Promise<Reply> {
  const next = exchange.wantsJson ? undefined : await destinationAfterWaiting(context, exchange);
  if (next) return exchange.redirect(next);
  if (isCodeProblem(reason)) return failOnSentPage(context, exchange, { error: reason });
  // The usual pages for these speak of a link, which a text does not have.
  const needsNewCode = reason === "too_many_guesses" || reason.startsWith("link_");
  if (needsNewCode && !exchange.wantsJson && (await lastRequestOf(context, exchange))?.kind === "text")
    return failOnSentPage(context, exchange, {
      error: reason,
      message: exchange.say("code_expired"),
    });
  return refusalPage(context, exchange, reason);
}

async function withDestination(
  context: LoginContext,
  exchange: Exchange,
  redeemed: Redeemed,
): Promise<Redeemed> {
  return redeemed.ok ? { ...(await pastOldLink(context, exchange, redeemed)), ok: true } : redeemed;
}

async function submitLink(context: MailingContext, exchange: Exchange): Promise<Reply> {
  const body = exchange.body();
  const opened = openedLink(exchange, body);
  exchange.retryPath = landingPath(exchange, opened);
  if (blocksCookies(exchange))
    return exchange.refuse("cookies_needed", {
      action: "tryAgain",
      actionPath: landingPath(exchange, opened),
    });
  if (await isInvitation(context, opened)) return submitInvitation(context, exchange, opened);
  const typed = body.optional("code")?.trim();
  const code = typed ? parseCode(typed) : undefined;
  if (typed && !code) return refuseLink(context, exchange, opened, "invalid_code");
  const link = { token: opened.token, code, isAutomatic: Boolean(body.optional("automatic")) };
  return finishLogin<RedeemRefusal>(context, exchange, {
    method: "link",
    next: opened.next,
    run: async (visitor) => withDestination(context, exchange, await redeemLink(context, link, visitor)),
    refuse: (reason) => refuseLink(context, exchange, opened, reason),
  });
}

function submitCode(context: MailingContext, exchange: Exchange): Promise<Reply> {
  exchange.retryPath = exchange.setup.paths.sent;
  const code = parseCode(exchange.body().optional("code") ?? "");
  if (!code) return refuseCode(context, exchange, "invalid_code");
  return finishLogin<RedeemRefusal>(context, exchange, {
    method: "code",
    run: async (visitor) => withDestination(context, exchange, await redeemCode(context, code, visitor)),
    refuse: (reason) => refuseCode(context, exchange, reason),
  });
}

export function verifyRoutes(context: MailingContext): Routes<"verifyLink"> {
  return {
    "GET /login/auth": (exchange) => showLanding(context, exchange),
    "HEAD /login/auth": (exchange) => showLanding(context, exchange),
    "POST /login/auth": (exchange) => submitLink(context, exchange),
    "POST /login/code": (exchange) => submitCode(context, exchange),
  };
}

export function djangoLoginRoutes(context: LoginContext): Routes<"djangoLogin"> {
  const show: Route = (exchange) => showLanding(context, exchange);
  return { "GET <django>": show, "HEAD <django>": show };
}
