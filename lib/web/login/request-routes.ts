import { parseAddress } from "../../auth/core/address";
import { parsePhone } from "../../auth/core/phone";
import { looksLikePhone } from "../../auth/core/phone-spelling";
import type { LoginContext, MailingContext } from "../../auth/core/ports";
import type { Exchange, Failure, Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Routes } from "../http/router";
import { addressFailure, askToSend, failOnSentPage, inputOf, phoneFailure, submitted } from "./ask";
import { lastRequestOf } from "./browser-cookie";
import { formView } from "./form-view";
import { honeypotVerdict } from "./honeypot";

/** The form has one field for both. A script can also send `phone`. */
async function recipientOf(
  { config }: LoginContext,
  exchange: Exchange,
  typed: string,
): Promise<{ email: string } | { phone: string } | Failure> {
  const phone = exchange.body().optional("phone");
  if (config.sms && phone && typed) throw new BadInput('Give "email" or "phone", not both.');
  if (config.sms && (phone || looksLikePhone(typed))) {
    const parsed = await parsePhone(phone || typed, config.sms);
    return parsed.ok ? { phone: parsed.phone } : phoneFailure(exchange, parsed);
  }
  const parsed = parseAddress(typed);
  return parsed.ok ? { email: parsed.address } : addressFailure(exchange, parsed.problem);
}

async function askToLogIn(context: MailingContext, exchange: Exchange): Promise<Reply> {
  const form = submitted(exchange);
  const onFailure = async (failure: Failure) =>
    exchange.refuse(failure, { form: "login", view: await formView(context, exchange, form) });
  const to = await recipientOf(context, exchange, form.typed);
  if ("error" in to) return onFailure(to);
  const verdict = await honeypotVerdict(context, exchange);
  if (verdict === "too_fast") return onFailure({ error: verdict });
  const { next, fresh, page } = form;
  const input =
    "phone" in to ? { ...to, next, fresh } : { ...to, next, fresh, page, intent: { kind: "login" } as const };
  return askToSend(context, exchange, { input, isBot: verdict === "bot", onFailure });
}

async function resend(context: MailingContext, exchange: Exchange): Promise<Reply> {
  exchange.body();
  const request = await lastRequestOf(context, exchange);
  // That page sends on someone who has logged in meanwhile.
  if (!request && !exchange.wantsJson && exchange.cookie("session"))
    return exchange.redirect(exchange.setup.paths.sent);
  if (!request) return exchange.refuse("no_request", { action: "newLink" });
  if (request.kind === "staff" && context.now() >= request.staff.resendUntil)
    return exchange.refuse("provider_state");
  const { sms } = context.config;
  const cannotBeReached = "phone" in request && !(sms && (await parsePhone(request.phone, sms)).ok);
  if (cannotBeReached) return exchange.refuse("no_request", { action: "newLink" });
  return askToSend(context, exchange, {
    input: await inputOf(context, request),
    isBot: request.byBot,
    onFailure: (failure) => failOnSentPage(context, exchange, failure),
  });
}

export function requestRoutes(context: MailingContext): Routes<"requestLink"> {
  return {
    "POST /login": (exchange) => askToLogIn(context, exchange),
    "POST /login/resend": (exchange) => resend(context, exchange),
  };
}
