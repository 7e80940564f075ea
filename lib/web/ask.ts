import { parseAddress } from "../auth/core/address";
import type { LoginContext, MailQueue } from "../auth/core/ports";
import { newestRequest, referenceOf } from "../auth/login/browser";
import { inputOf, type LinkRequestInput, requestLink } from "../auth/login/mail/request-link";
import { describeDuration, describeTime, type View } from "../text/render";
import { clientIp } from "./client-ip";
import type { Exchange, Failure, Reply } from "./exchange";

/** Longer than any link, so that a late code is told "expired" rather than "ask first". */
const BROWSER_COOKIE_GRACE = 86_400;

/** The canonical address, or what to tell the person. */
export function addressOrFailure(exchange: Exchange, typed: string): string | Failure {
  const parsed = parseAddress(typed);
  return parsed.ok
    ? parsed.address
    : { status: 400, error: "invalid_email", message: exchange.text(`address_${parsed.problem}`) };
}

/** The form from which a request came, filled in as it was. */
export function editPathOf(
  { site: { paths } }: Exchange,
  request: Partial<LinkRequestInput> | undefined,
): string {
  if (request?.attach) return `${paths.provider}/${request.attach.provider}`;
  return `${request?.change ? paths.email : request?.signUp ? paths.signUp : paths.login}?again=1`;
}

/** What to fill a form with: the query's `next`, or with `again` what this browser last asked for. */
export async function prefill(context: LoginContext, exchange: Exchange): Promise<Partial<LinkRequestInput>> {
  const { query, site } = exchange;
  const last =
    query.optional("again") &&
    (await inputOf(context, await newestRequest(context, exchange.cookie("browser"))));
  return (
    last || {
      next: site.origins.destination(query.optional("next")),
      fresh: query.optional("fresh") ? true : undefined,
    }
  );
}

export async function sentView(context: LoginContext, exchange: Exchange): Promise<View> {
  const request = await newestRequest(context, exchange.cookie("browser"));
  const { language } = exchange.wording;
  return {
    email: request?.email,
    reference: request && referenceOf(request.id),
    expiresAt: request && describeTime(request.expiresAt, language),
    lifetime: describeDuration(context.config.linkMaxAge, Math.floor, language),
    editPath: editPathOf(exchange, request),
  };
}

export function setBrowserCookie(exchange: Exchange, token: string): void {
  exchange.setCookie("browser", token, exchange.site.config.linkMaxAge + BROWSER_COOKIE_GRACE);
}

export function rateLimited(exchange: Exchange, seconds: number): Failure {
  exchange.setHeader("retry-after", String(seconds));
  return exchange.failure(429, "rate_limited", {
    wait: describeDuration(seconds, Math.ceil, exchange.wording.language),
  });
}

export interface Asking {
  readonly wish: LinkRequestInput;
  readonly isBot?: boolean;
  /** Shows the form again. */
  onFailure(failure: Failure): Promise<Reply> | Reply;
}

/** The step that every form which leads to a mail ends in. */
export async function ask(
  context: LoginContext,
  queue: MailQueue,
  exchange: Exchange,
  { wish, isBot, onFailure }: Asking,
): Promise<Reply> {
  const { config } = context;
  const { language } = exchange.wording;
  const outcome = await requestLink(context, queue, wish, {
    ip: await clientIp(context, exchange),
    language,
    isBot,
    browserToken: exchange.cookie("browser"),
    knownToken: exchange.cookie("known"),
  });
  if ("browserToken" in outcome) {
    setBrowserCookie(exchange, outcome.browserToken);
    if (exchange.wantsJson) return exchange.json(202, { expiresIn: config.linkMaxAge });
    return exchange.redirect(config.afterRequest ?? exchange.site.paths.sent);
  }
  if (outcome.refusal === "ip_not_allowed") return exchange.refuse(403, outcome.refusal);

  const failure = rateLimited(exchange, outcome.retryAfter);
  const sent = exchange.wantsJson ? undefined : await sentView(context, exchange);
  // This browser has a mail on its way already, and can still enter its code.
  return sent?.email === wish.email
    ? exchange.page("sent", { ...sent, notice: failure.message }, {}, 429)
    : onFailure(failure);
}
