import type { AddressProblem } from "../auth/core/address";
import type { LoginContext, MailingContext } from "../auth/core/ports";
import { providerOf } from "../auth/core/requests";
import { referenceOf, signBrowser } from "../auth/login/browser";
import type { LinkRequestInput } from "../auth/login/mail/request-link";
import { inputOf, requestLink } from "../auth/login/mail/request-link";
import type { RateLimited } from "../auth/login/start";
import type { View } from "../text/render";
import { describeDuration, describeTime } from "../text/render";
import { bearerPageOf } from "./bearer-page";
import { browserOf, lastRequestOf, setBrowserCookie } from "./browser-cookie";
import { clientIp } from "./client-ip";
import type { Exchange, Failure, Reply } from "./exchange";
import { nextQuery } from "./site";

// What the forms that lead to a mail have in common.

/** The values of such a form. The address is as it was typed. */
export type FormValues = Partial<LinkRequestInput>;

export function submitted(exchange: Exchange): Omit<LinkRequestInput, "intent"> {
  const body = exchange.body();
  const next = exchange.site.origins.destination(body.optional("next"));
  const fresh = body.optional("fresh") ? true : undefined;
  exchange.wayOn = { next, fresh };
  return { email: body.optional("email") ?? "", next, fresh, page: bearerPageOf(exchange, next) };
}

export function addressFailure(exchange: Exchange, problem: AddressProblem): Failure {
  return { status: 400, error: "invalid_email", message: exchange.text(`address_${problem}`) };
}

/** The form from which a request came, filled in as it was. */
export function editPathOf({ site: { paths } }: Exchange, { intent, next }: FormValues): string {
  const provider = providerOf(intent);
  if (provider) return `${paths.provider}/${provider}${nextQuery(next)}`;
  if (intent?.kind === "changeEmail") return `${paths.email}?again=1`;
  return `${intent?.kind === "signUp" ? paths.signUp : paths.login}?again=1`;
}

/** What to fill a form with: the query's `next`, or with `again` what this browser last asked for. */
export async function prefill(context: LoginContext, exchange: Exchange): Promise<FormValues> {
  const { query, site } = exchange;
  const last = query.optional("again") ? await lastRequestOf(context, exchange) : undefined;
  if (last) return inputOf(context, last);
  return {
    next: site.origins.destination(query.optional("next")),
    fresh: query.optional("fresh") ? true : undefined,
  };
}

export async function sentView(context: LoginContext, exchange: Exchange): Promise<View> {
  const request = await lastRequestOf(context, exchange);
  const { language } = exchange.wording;
  return {
    email: request?.email,
    reference: request && referenceOf(request.id),
    expiresAt: request && describeTime(request.expiresAt, language),
    lifetime: describeDuration(context.config.linkMaxAge, Math.floor, language),
    editPath: editPathOf(exchange, request ? await inputOf(context, request) : {}),
  };
}

export function rateLimitFailure(exchange: Exchange, { retryAfter }: RateLimited): Failure {
  exchange.setHeader("retry-after", String(retryAfter));
  return exchange.failure(429, "rate_limited", {
    wait: describeDuration(retryAfter, Math.ceil, exchange.wording.language),
  });
}

export interface Asking {
  readonly input: LinkRequestInput;
  readonly isBot?: boolean;
  /** Shows the form again. */
  onFailure(failure: Failure): Promise<Reply> | Reply;
}

/** Has the mail sent, and leads to the "check your email" page. */
export async function askForMail(
  context: MailingContext,
  exchange: Exchange,
  { input, isBot, onFailure }: Asking,
): Promise<Reply> {
  const { config } = context;
  const outcome = await requestLink(context, input, {
    ip: await clientIp(context, exchange),
    language: exchange.wording.language,
    isBot,
    browser: await browserOf(context, exchange),
    knownToken: exchange.cookie("known"),
  });
  if (outcome.ok) {
    await setBrowserCookie(context, exchange, outcome.browser);
    const request =
      exchange.wantedCredential() === "bearer" ? await signBrowser(context, outcome.browser) : undefined;
    if (exchange.wantsJson) return exchange.json(202, { expiresIn: config.linkMaxAge, request });
    return exchange.leaveFor(config.afterRequest ?? exchange.site.paths.sent);
  }
  if (outcome.reason === "ip_not_allowed") return exchange.refuse(403, outcome.reason);

  const failure = rateLimitFailure(exchange, outcome);
  const sent = exchange.wantsJson ? undefined : await sentView(context, exchange);
  const hasMailOnItsWay = sent?.email === input.email;
  return hasMailOnItsWay
    ? exchange.page("sent", { ...sent, notice: failure.message }, {}, 429)
    : onFailure(failure);
}
