import type { AddressProblem } from "../../auth/core/address";
import type { RefusedPhone } from "../../auth/core/phone";
import { describeCountry } from "../../auth/core/phone-spelling";
import type { LoginContext, MailingContext } from "../../auth/core/ports";
import type { AskedRequest, Intent } from "../../auth/core/requests";
import { providerOf, sentTo } from "../../auth/core/requests";
import type { LinkRequestInput } from "../../auth/login/mail/request-link";
import { linkInputOf, requestLink } from "../../auth/login/mail/request-link";
import { referenceOf, signBrowser } from "../../auth/login/requests/browser";
import { destinationOf } from "../../auth/login/requests/destination";
import type { Requester, RequestInput } from "../../auth/login/requests/new-request";
import type { SmsLoginInput } from "../../auth/login/sms/sms-login";
import { requestSmsLogin } from "../../auth/login/sms/sms-login";
import type { RateLimited } from "../../auth/login/start";
import type { View } from "../../wording/render";
import { describeDuration, describeTime } from "../../wording/render";
import { clientIp } from "../http/client-ip";
import type { Exchange, Failure, Reply } from "../http/exchange";
import { nextQuery } from "../http/setup";
import { bearerPageOf } from "./bearer-page";
import { browserOf, lastRequestOf, setBrowserCookie } from "./browser-cookie";

// What the forms that lead to a mail or an SMS have in common.

export interface FormValues extends RequestInput {
  /** The address or the number, as it was typed. The form's field for both is called `email`. */
  readonly typed?: string;
  readonly intent?: Intent;
  /** The page that is to finish a bearer login. */
  readonly page?: string;
}

export function submitted(exchange: Exchange): FormValues & { readonly typed: string } {
  const body = exchange.body();
  const next = exchange.setup.origins.destination(body.optional("next"));
  const fresh = body.optional("fresh") ? true : undefined;
  exchange.wayOn = { next, fresh };
  return { typed: body.optional("email") ?? "", next, fresh, page: bearerPageOf(exchange, next) };
}

export function addressFailure(exchange: Exchange, problem: AddressProblem): Failure {
  return { error: "invalid_email", message: exchange.say(`address_${problem}`) };
}

/** The form from which a request came, filled in as it was. */
export function editPathOf({ setup: { paths } }: Exchange, { intent, next }: FormValues): string {
  const provider = providerOf(intent);
  if (provider) return `${paths.provider}/${provider}${nextQuery(next)}`;
  if (intent?.kind === "changeEmail") return `${paths.email}?again=1`;
  return `${intent?.kind === "signUp" ? paths.signUp : paths.login}?again=1`;
}

/** What the request asked for, so that it can be asked for again. */
export async function inputOf(
  context: LoginContext,
  request: AskedRequest,
): Promise<LinkRequestInput | SmsLoginInput> {
  if (!("phone" in request)) return linkInputOf(context, request);
  return { phone: request.phone, fresh: request.fresh, next: await destinationOf(context, request) };
}

/** What to fill a form with: the query's `next`, or with `again` what this browser last asked for. */
export async function prefill(context: LoginContext, exchange: Exchange): Promise<FormValues> {
  const { query, setup } = exchange;
  const last = query.optional("again") ? await lastRequestOf(context, exchange) : undefined;
  if (last) return { ...(await inputOf(context, last)), typed: sentTo(last) };
  return {
    next: setup.origins.destination(query.optional("next")),
    fresh: query.optional("fresh") ? true : undefined,
  };
}

/** The page on which the person waits for their mail or their text, and its values. */
export async function sentPage(
  context: LoginContext,
  exchange: Exchange,
): Promise<{ readonly name: "sent" | "codeSent"; readonly view: View }> {
  const request = await lastRequestOf(context, exchange);
  const { language } = exchange.wording;
  const lifetime = describeDuration(context.config.linkMaxAge, Math.floor, language);
  if (request?.kind === "text")
    return { name: "codeSent", view: { phone: request.phone, lifetime, editPath: editPathOf(exchange, {}) } };
  const view = {
    email: request?.email,
    reference: request && referenceOf(request.id),
    expiresAt: request && describeTime(request.expiresAt, language),
    lifetime,
    editPath: editPathOf(exchange, request ? await linkInputOf(context, request) : {}),
  };
  return { name: "sent", view };
}

/** Shows a failure on that page. */
export async function failOnSentPage(
  context: LoginContext,
  exchange: Exchange,
  failure: Failure,
): Promise<Reply> {
  if (exchange.wantsJson) return exchange.refuse(failure);
  const { name, view } = await sentPage(context, exchange);
  return exchange.refuse(name === "codeSent" ? wordedForSms(exchange, failure) : failure, {
    form: name,
    view,
  });
}

/** The usual sentences speak of an email. */
export function wordedForSms(exchange: Exchange, failure: Failure): Failure {
  if (failure.error === "wrong_code") return { ...failure, message: exchange.say("textWrongCode") };
  return failure.error === "too_many_guesses"
    ? { ...failure, message: exchange.say("recipientTooManyGuesses") }
    : failure;
}

export function rateLimitFailure(exchange: Exchange, { retryAfter }: RateLimited): Failure {
  exchange.setHeader("retry-after", String(retryAfter));
  const wait = describeDuration(retryAfter, Math.ceil, exchange.wording.language);
  return { error: "rate_limited", message: exchange.say("rate_limited", { wait }) };
}

export interface Asking {
  readonly input: LinkRequestInput | SmsLoginInput;
  readonly isBot?: boolean;
  /** Shows the form again. */
  onFailure(failure: Failure): Promise<Reply> | Reply;
}

/** Has the mail or the text sent, and leads to the page that takes its code. */
export async function askToSend(
  context: MailingContext,
  exchange: Exchange,
  { input, isBot, onFailure }: Asking,
): Promise<Reply> {
  const { config } = context;
  const from: Requester = {
    ip: await clientIp(context, exchange),
    language: exchange.wording.language,
    isBot,
    browser: await browserOf(context, exchange),
    knownToken: exchange.cookie("known"),
  };
  const outcome = await ("phone" in input
    ? requestSmsLogin(context, input, from)
    : requestLink(context, input, from));
  if (outcome.ok) {
    await setBrowserCookie(context, exchange, outcome.browser);
    const request =
      exchange.wantedCredential() === "bearer" ? await signBrowser(context, outcome.browser) : undefined;
    if (exchange.wantsJson) return exchange.json(202, { expiresIn: config.linkMaxAge, request });
    // A page of the user's own may have no field for the code, without which a text is of no use.
    return exchange.redirect(
      ("phone" in input ? undefined : config.afterRequest) ?? exchange.setup.paths.sent,
    );
  }
  if (outcome.reason === "ip_not_allowed") return exchange.refuse(outcome.reason);

  const failure = rateLimitFailure(exchange, outcome);
  const sent = exchange.wantsJson ? undefined : await sentPage(context, exchange);
  const hasOneOnItsWay = sent !== undefined && (sent.view.email ?? sent.view.phone) === sentTo(input);
  return hasOneOnItsWay
    ? exchange.page(sent.name, { ...sent.view, notice: failure.message }, {}, 429)
    : onFailure(failure);
}

export function phoneFailure(exchange: Exchange, { problem, country }: RefusedPhone): Failure {
  const cause = exchange.say(`phone_${problem}`);
  // Someone in Puerto Rico would not guess that "that country" is not the USA.
  const name = country && describeCountry(country, exchange.wording.language);
  const message = name ? `${cause} ${exchange.say("phoneCountry", { country: name })}` : cause;
  return { error: "invalid_phone", message };
}
