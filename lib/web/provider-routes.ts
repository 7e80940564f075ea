import { networkAllowed } from "../auth/core/policy";
import type { Context, MailQueue } from "../auth/core/ports";
import { type Login, type SessionRefusal, startSession } from "../auth/login/gate";
import type { Visitor } from "../auth/login/mail/redeem";
import { beginHandshake, openPending, sealPending, spendHandshake } from "../auth/login/provider/handshake";
import { type Assertion, entitlementOf } from "../auth/login/provider/provider-proof";
import type { ProviderFunctionConfig, ProviderRules } from "../contract/providers";
import { PATHS } from "../contract/routes";
import { isOutage, type ProviderClient } from "../providers/client";
import type { View } from "../text/render";
import { addressOrFailure, ask, rateLimited, setBrowserCookie } from "./ask";
import { clientIp } from "./client-ip";
import type { Exchange, Failure, Reply } from "./exchange";
import { type Detour, finishLogin } from "./finish-login";
import { BadInput } from "./input";
import { hiddenFields } from "./pages";
import type { Routes } from "./router";
import { nextQuery } from "./site";

type ProviderContext = Context<ProviderFunctionConfig>;
type Refusal =
  SessionRefusal | "ip_not_allowed" | `provider_${"state" | "cancelled" | "failed" | "unavailable"}`;

export interface Provider {
  readonly id: string;
  readonly label: string;
  readonly rules: ProviderRules;
  client(): Promise<ProviderClient>;
}

const redirectUri = ({ config }: ProviderContext, { id }: Provider): string =>
  `${config.url}${PATHS.provider}/${id}/callback`;
const refuse = (exchange: Exchange, refusal: Refusal): Reply =>
  exchange.refuse(refusal === "provider_unavailable" ? 502 : 403, refusal);

function proveView(
  exchange: Exchange,
  { id, label }: Provider,
  pending: string,
  email: string | undefined,
): View {
  return {
    email,
    provider: label,
    action: `${exchange.site.paths.provider}/${id}/address`,
    hiddenFields: hiddenFields({ pending }),
  };
}

async function start(context: ProviderContext, exchange: Exchange, provider: Provider): Promise<Reply> {
  const next = exchange.site.origins.destination(exchange.query.optional("next"));
  // Another site must not spend the visitor's allowance, or change their login, without a press of our button.
  const from = exchange.header("referer")?.match(/^https?:\/\/[^/]+/)?.[0];
  if (!exchange.site.origins.allowsChange(from, exchange.header("sec-fetch-site")))
    return exchange.redirect(exchange.site.paths.login + nextQuery(next));
  const begun = await beginHandshake(context, {
    provider: provider.id,
    next,
    ip: await clientIp(context, exchange),
    browserToken: exchange.cookie("browser"),
  });
  if ("retryAfter" in begun)
    return exchange.fail(rateLimited(exchange, begun.retryAfter), "problem", {
      title: exchange.text("login_refused_title"),
    });
  if ("refusal" in begun) return refuse(exchange, begun.refusal);
  try {
    const url = await (await provider.client()).authorizationUrl(
      redirectUri(context, provider),
      begun.handshake,
    );
    setBrowserCookie(exchange, begun.browserToken);
    return exchange.redirect(url);
  } catch (error) {
    if (!isOutage(error)) throw error;
    context.log.error("the provider is down", error, { provider: provider.id });
    return refuse(exchange, "provider_unavailable");
  }
}

async function assertionOf(
  context: ProviderContext,
  exchange: Exchange,
  provider: Provider,
): Promise<(Assertion & { next?: string }) | Refusal> {
  const handshake = await spendHandshake(
    context,
    provider.id,
    exchange.query.optional("state") ?? "",
    exchange.cookie("browser"),
  );
  if (!handshake) return "provider_state";
  const error = exchange.query.optional("error");
  if (error === "access_denied") return "provider_cancelled";
  if (error === "server_error" || error === "temporarily_unavailable") return "provider_unavailable";
  // Outside the try: that our own secret cannot be read is no fault of the provider's.
  const client = await provider
    .client()
    .catch((cause: unknown) => (isOutage(cause) ? undefined : Promise.reject(cause)));
  if (!client) return "provider_unavailable";
  try {
    const callback = Object.assign(new URL(redirectUri(context, provider)), { search: exchange.rawQuery });
    return { ...(await client.assertion(callback, handshake)), next: handshake.next };
  } catch (cause) {
    context.log.error("the provider's answer was not accepted", cause, { provider: provider.id });
    return isOutage(cause) ? "provider_unavailable" : "provider_failed";
  }
}

function finish(context: ProviderContext, exchange: Exchange, provider: Provider): Promise<Reply> {
  async function run(visitor: Visitor): Promise<Login | Refusal | Detour> {
    if (!networkAllowed(context.config, visitor.ip)) return "ip_not_allowed";
    const assertion = await assertionOf(context, exchange, provider);
    if (typeof assertion === "string") return assertion;
    const { next } = assertion;
    const right = await entitlementOf(context, provider.id, provider.rules, assertion);
    if (typeof right === "string") return right;
    if (!("unproven" in right))
      return startSession(context, { ...right, next, provider: provider.id }, visitor, "provider");
    const pending = await sealPending(context, { attach: right.unproven, next }, visitor.browserToken);
    return {
      detour: exchange.page("proveEmail", proveView(exchange, provider, pending, assertion.email), {
        step: "prove_email",
        pending,
      }),
    };
  }
  return finishLogin<Refusal>(context, exchange, {
    method: "provider",
    provider: provider.id,
    run,
    refuse: (refusal) => refuse(exchange, refusal),
  });
}

async function askToProve(
  context: ProviderContext,
  queue: MailQueue,
  exchange: Exchange,
  provider: Provider,
): Promise<Reply> {
  const body = exchange.body();
  const [sealed, typed] = [body.required("pending"), body.optional("email") ?? ""];
  const pending = await openPending(context, sealed, exchange.cookie("browser"));
  if (pending?.attach.provider !== provider.id) return refuse(exchange, "provider_state");
  const onFailure = (failure: Failure) =>
    exchange.fail(failure, "proveEmail", proveView(exchange, provider, sealed, typed));
  const email = addressOrFailure(exchange, typed);
  return typeof email === "string"
    ? ask(context, queue, exchange, { wish: { ...pending, email }, onFailure })
    : onFailure(email);
}

export function providerRoutes(
  context: ProviderContext,
  queue: MailQueue,
  providers: readonly Provider[],
): Routes<"provider"> {
  function named(exchange: Exchange): Provider {
    const provider = providers.find(({ id }) => id === exchange.pathParameter("provider"));
    if (!provider) throw new BadInput("There is no such provider.", 404, "not_found");
    return provider;
  }
  return {
    "GET /login/with/{provider}": (exchange) => start(context, exchange, named(exchange)),
    "GET /login/with/{provider}/callback": (exchange) => finish(context, exchange, named(exchange)),
    "POST /login/with/{provider}/address": (exchange) =>
      askToProve(context, queue, exchange, named(exchange)),
  };
}
