import type { LoginContext } from "../../auth/core/ports";
import { currentSession } from "../../auth/users/sessions";
import { urlForNewTicket } from "../../gateway/refusal-response";
import { queryWithoutToken } from "../../gateway/request-url";
import { unverifiedKind } from "../../tokens/v3";
import type { Exchange, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import { editPathOf, prefill, sentPage } from "./ask";
import { formView } from "./form-view";
import { destinationAfterWaiting, isLooping } from "./send-on";
import { signUpView } from "./sign-up-routes";

/** A server that only knows `loginUrl` sends a guest here once their ticket is spent. The page that checks tickets can help them. */
function renewalFor({ config }: LoginContext, exchange: Exchange): string | undefined {
  const next = exchange.cookie("pass") && exchange.query.optional("next");
  const url = next && URL.canParse(next) ? new URL(next) : undefined;
  const token = url?.searchParams.get(config.tokens.parameterName);
  if (!url || !token || unverifiedKind(token) !== "passTicket") return undefined;
  url.search = queryWithoutToken(url.search.slice(1), config);
  return urlForNewTicket(config, token, url.href);
}

async function showForm(context: LoginContext, exchange: Exchange, page: "login" | "signUp"): Promise<Reply> {
  const renewal = renewalFor(context, exchange);
  if (renewal) return exchange.redirect(renewal);
  let values = await prefill(context, exchange);
  const { next, intent } = values;
  exchange.wayOn = values;
  const belongsToOtherForm =
    page === "login" && (intent?.kind === "signUp" || intent?.kind === "changeEmail");
  if (belongsToOtherForm) return exchange.redirect(editPathOf(exchange, values));

  const wantsForm = exchange.wantsJson || values.fresh || exchange.query.optional("again");
  const user = wantsForm ? undefined : (await currentSession(context, exchange.credential))?.user;
  let notice: string | undefined;
  if (user) {
    const destination = exchange.setup.afterLogin(next);
    if (!isLooping(context, exchange, destination)) return exchange.redirect(destination);
    values = { ...values, fresh: true };
    notice = exchange.say("loginAgainNotice", { current: user.email ?? user.id });
  }
  if (page === "login")
    return exchange.page(page, { ...(await formView(context, exchange, values)), notice }, { next });
  const view = { ...(await signUpView(context, exchange, values)), notice };
  return exchange.page(page, view, { next, fields: context.config.signUpFields });
}

/** The page's script asks for the JSON, and moves on once that has a `next`. */
async function showSent(context: LoginContext, exchange: Exchange): Promise<Reply> {
  const next = await destinationAfterWaiting(context, exchange);
  if (next && !exchange.wantsJson) return exchange.redirect(next);
  const { name, view } = await sentPage(context, exchange);
  return exchange.page(name, view, { email: view.email, phone: view.phone, next });
}

export function loginPages(context: LoginContext): Routes<"loginPages"> {
  const toSent = (exchange: Exchange): Reply => exchange.redirect(exchange.setup.paths.sent);
  return {
    "GET /login": (exchange) => showForm(context, exchange, "login"),
    "GET /login/sent": (exchange) => showSent(context, exchange),
    // A tab is left on these two after a wrong code or an early resend.
    "GET /login/code": toSent,
    "GET /login/resend": toSent,
  };
}

export function signUpPage(context: LoginContext): Routes<"signUpPage"> {
  return { "GET /signup": (exchange) => showForm(context, exchange, "signUp") };
}
