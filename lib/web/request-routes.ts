import { parseAddress } from "../auth/core/address";
import type { LoginContext, MailingContext } from "../auth/core/ports";
import { inputOf } from "../auth/login/mail/request-link";
import type { View } from "../text/render";
import type { FormValues } from "./ask";
import { addressFailure, askForMail, sentView, submitted } from "./ask";
import { lastRequestOf } from "./browser-cookie";
import type { Exchange, Failure, Reply } from "./exchange";
import { guardedFields, honeypotVerdict } from "./honeypot";
import { passkeyForm } from "./passkeys/forms";
import type { Routes } from "./router";
import { nextQuery } from "./site";

/** What the login form and the sign-up form have in common. */
export async function formView(
  context: LoginContext,
  exchange: Exchange,
  { email, next, fresh }: FormValues,
): Promise<View> {
  const { providers: labels, freshProviders = [] } = context.config;
  const offered = Object.entries(labels).filter(([id]) => !fresh || freshProviders.includes(id));
  const providers = offered.map(([id, provider]) => ({
    href: `${exchange.site.paths.provider}/${id}${nextQuery(next, fresh)}`,
    label: exchange.text("continueWith", { provider }),
  }));
  return {
    email,
    next,
    nextQuery: nextQuery(next, fresh),
    providers,
    passkeyForm: context.config.passkeys && passkeyForm(exchange, "get", next, false),
    hiddenFields: await guardedFields(context, exchange, { next, fresh: fresh && "1" }),
    canSignUp: context.config.signUp === "form",
  };
}

async function askToLogIn(context: MailingContext, exchange: Exchange): Promise<Reply> {
  const typed = submitted(exchange);
  const onFailure = async (failure: Failure) =>
    exchange.fail(failure, "login", await formView(context, exchange, typed));
  const parsed = parseAddress(typed.email);
  if (!parsed.ok) return onFailure(addressFailure(exchange, parsed.problem));
  const email = parsed.address;
  const verdict = await honeypotVerdict(context, exchange);
  if (verdict === "too_fast") return onFailure(exchange.failure(400, verdict));
  return askForMail(context, exchange, {
    input: { ...typed, email, intent: { kind: "login" } },
    isBot: verdict === "bot",
    onFailure,
  });
}

async function resend(context: MailingContext, exchange: Exchange): Promise<Reply> {
  exchange.body();
  const request = await lastRequestOf(context, exchange);
  // That page sends on someone who has logged in meanwhile.
  if (!request && !exchange.wantsJson && exchange.cookie("session"))
    return exchange.redirect(exchange.site.paths.sent);
  if (!request) return exchange.refuse(403, "no_request", "newLink");
  if (request.kind === "staff" && context.now() >= request.staff.resendUntil)
    return exchange.refuse(403, "provider_state");
  return askForMail(context, exchange, {
    input: await inputOf(context, request),
    isBot: request.byBot,
    onFailure: async (failure) => exchange.fail(failure, "sent", await sentView(context, exchange)),
  });
}

export function requestRoutes(context: MailingContext): Routes<"request-link"> {
  return {
    "POST /login": (exchange) => askToLogIn(context, exchange),
    "POST /login/resend": (exchange) => resend(context, exchange),
  };
}
