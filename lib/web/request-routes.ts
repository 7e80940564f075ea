import type { LoginContext, MailQueue } from "../auth/core/ports";
import { newestRequest } from "../auth/login/browser";
import { inputOf, type LinkRequestInput } from "../auth/login/mail/request-link";
import type { View } from "../text/render";
import { addressOrFailure, ask, editPathOf, prefill, sentView } from "./ask";
import type { Exchange, Failure, Reply } from "./exchange";
import { guardedFields, honeypotVerdict } from "./honeypot";
import type { Routes } from "./router";
import { nextQuery } from "./site";

/** What the login form and the sign-up form have in common. */
export async function formView(
  context: LoginContext,
  exchange: Exchange,
  { email, next, fresh }: Partial<LinkRequestInput>,
): Promise<View> {
  const providers = Object.entries(context.config.providers).map(([id, provider]) => ({
    href: `${exchange.site.paths.provider}/${id}${nextQuery(next)}`,
    label: exchange.text("continueWith", { provider }),
  }));
  return {
    email,
    next,
    nextQuery: nextQuery(next),
    providers,
    hiddenFields: await guardedFields(context, exchange, { next, fresh: fresh && "1" }),
    canSignUp: context.config.signUp === "form",
  };
}

/** The address is as it was typed. */
export function submitted(exchange: Exchange): LinkRequestInput {
  const body = exchange.body();
  const next = exchange.site.origins.destination(body.optional("next"));
  return { email: body.optional("email") ?? "", next, fresh: body.optional("fresh") ? true : undefined };
}

async function askToLogIn(context: LoginContext, queue: MailQueue, exchange: Exchange): Promise<Reply> {
  const typed = submitted(exchange);
  const onFailure = async (failure: Failure) =>
    exchange.fail(failure, "login", await formView(context, exchange, typed));
  const email = addressOrFailure(exchange, typed.email);
  if (typeof email !== "string") return onFailure(email);
  const verdict = await honeypotVerdict(context, exchange);
  if (verdict === "too_fast") return onFailure(exchange.failure(400, verdict));
  return ask(context, queue, exchange, { wish: { ...typed, email }, isBot: verdict === "bot", onFailure });
}

async function resend(context: LoginContext, queue: MailQueue, exchange: Exchange): Promise<Reply> {
  exchange.body();
  const request = await newestRequest(context, exchange.cookie("browser"));
  const wish = await inputOf(context, request);
  if (!wish) return exchange.refuse(403, "no_request", "newLink");
  return ask(context, queue, exchange, {
    wish,
    isBot: request?.byBot,
    onFailure: (failure) => exchange.fail(failure, "sent", {}),
  });
}

export function requestRoutes(context: LoginContext, queue: MailQueue): Routes<"request-link"> {
  return {
    async "GET /login"(exchange) {
      const values = await prefill(context, exchange);
      if (values.signUp || values.change) return exchange.redirect(editPathOf(exchange, values));
      return exchange.page("login", await formView(context, exchange, values), { next: values.next });
    },
    "POST /login": (exchange) => askToLogIn(context, queue, exchange),
    "POST /login/resend": (exchange) => resend(context, queue, exchange),
    async "GET /login/sent"(exchange) {
      const view = await sentView(context, exchange);
      return exchange.page("sent", view, { email: view.email });
    },
  };
}
