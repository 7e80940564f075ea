import { parseAddress } from "../../auth/core/address";
import type { MailingContext } from "../../auth/core/ports";
import type { HandshakeRequest } from "../../auth/core/requests";
import type { Result } from "../../auth/core/result";
import { refused } from "../../auth/core/result";
import { networkRefusal } from "../../auth/login/gate/admission";
import type { GateRefusal } from "../../auth/login/gate/gate";
import { logIn } from "../../auth/login/gate/gate";
import {
  beginHandshake,
  findHandshake,
  isFreshEnough,
  openPending,
  sealPending,
  spendHandshake,
} from "../../auth/login/provider/handshake";
import { type Assertion, proveByProvider } from "../../auth/login/provider/provider-proof";
import { destinationOf } from "../../auth/login/requests/destination";
import { currentSession } from "../../auth/users/sessions";
import type { ProviderFunctionConfig, ProviderRules } from "../../contract/providers";
import { PATHS } from "../../contract/routes";
import type { ProviderClient } from "../../providers/client";
import { isOutage } from "../../providers/transport";
import type { View } from "../../wording/render";
import { clientIp } from "../http/client-ip";
import { keepsCookies } from "../http/cookie-probe";
import type { Exchange, Failure, Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Routes } from "../http/router";
import { hiddenFields } from "../pages/render-page";
import { addressFailure, askToSend, rateLimitFailure } from "./ask";
import { browserOf, setBrowserCookie } from "./browser-cookie";
import type { Attempt } from "./finish-login";
import { finishLogin } from "./finish-login";

type ProviderContext = MailingContext<ProviderFunctionConfig>;
type ProviderRefusal =
  GateRefusal | `provider_${"state" | "cancelled" | "failed" | "not_fresh" | "unavailable"}`;

export interface Provider {
  readonly id: string;
  readonly label: string;
  readonly rules: ProviderRules;
  readonly canLogInAfresh: boolean;
  client(): Promise<ProviderClient>;
}

/** Staff have no other way in. If their provider cannot ask for the password again, a mailed link shows that they are there. */
const provesFreshByMail = ({ rules, canLogInAfresh }: Provider): boolean =>
  rules.staff !== undefined && !canLogInAfresh;

/** The errors in a callback which say that the provider is down, or that our client is set up wrongly there. */
const PROVIDER_FAULTS = [
  "server_error",
  "temporarily_unavailable",
  "invalid_client",
  "unauthorized_client",
  "invalid_request",
  "invalid_scope",
  "unsupported_response_type",
  "redirect_uri_mismatch",
  "application_suspended",
];

const redirectUri = ({ config }: ProviderContext, { id }: Provider): string =>
  `${config.url}${PATHS.provider}/${id}/callback`;
const showFailure = (exchange: Exchange, failure: Failure): Reply =>
  exchange.refuse(failure, { title: "login_refused_title" });

function proveView(
  exchange: Exchange,
  { id, label }: Provider,
  pending: string,
  email: string | undefined,
): View {
  return {
    email,
    provider: label,
    action: `${exchange.setup.paths.provider}/${id}/address`,
    hiddenFields: hiddenFields({ pending }),
  };
}

async function start(context: ProviderContext, exchange: Exchange, provider: Provider): Promise<Reply> {
  const next = exchange.setup.origins.destination(exchange.query.optional("next"));
  const fresh = exchange.query.optional("fresh") ? true : undefined;
  exchange.wayOn = { next, fresh };
  // Another site must not spend the visitor's allowance, or change their session, without a press of our button.
  const from = exchange.header("referer")?.match(/^https?:\/\/[^/]+/)?.[0];
  const isFromOurPage = exchange.setup.origins.allowsChange(from, exchange.header("sec-fetch-site"));
  const canServe = !fresh || context.config.freshProviders?.includes(provider.id);
  if (!isFromOurPage || !canServe) return exchange.redirect(exchange.loginPath());
  const begun = await beginHandshake(context, {
    provider: provider.id,
    next,
    fresh,
    ip: await clientIp(context, exchange),
    browser: await browserOf(context, exchange),
  });
  if (!begun.ok && begun.reason === "rate_limited")
    return showFailure(exchange, rateLimitFailure(exchange, begun));
  if (!begun.ok) return exchange.refuse(begun.reason);
  try {
    const url = await (await provider.client()).authorizationUrl(redirectUri(context, provider), {
      ...begun.handshake,
      fresh: provider.canLogInAfresh ? fresh : undefined,
    });
    await setBrowserCookie(context, exchange, begun.browser);
    return exchange.redirect(url);
  } catch (error) {
    if (!isOutage(error)) throw error;
    context.log.error("the provider is down", error, { provider: provider.id });
    return exchange.refuse("provider_unavailable");
  }
}

/** Spends the visit's state, and checks what the provider has sent back. */
async function checkCallback(
  context: ProviderContext,
  exchange: Exchange,
  provider: Provider,
  request: HandshakeRequest | undefined,
): Promise<Result<{ readonly assertion: Assertion }, ProviderRefusal>> {
  const handshake = request && (await spendHandshake(context, request));
  if (!request || !handshake) return refused("provider_state");
  const error = exchange.query.optional("error");
  if (error === "access_denied") return refused("provider_cancelled");
  if (error && PROVIDER_FAULTS.includes(error)) {
    context.log.error("the provider refused the request", error, { provider: provider.id });
    return refused("provider_unavailable");
  }
  // Outside the try: that our own secret cannot be read is no fault of the provider's.
  const client = await provider
    .client()
    .catch((cause: unknown) => (isOutage(cause) ? undefined : Promise.reject(cause)));
  if (!client) return refused("provider_unavailable");
  try {
    const callback = Object.assign(new URL(redirectUri(context, provider)), { search: exchange.rawQuery });
    const assertion = await client.assertion(callback, handshake);
    return provesFreshByMail(provider) || isFreshEnough(request, assertion.authTime)
      ? { ok: true, assertion }
      : refused("provider_not_fresh");
  } catch (cause) {
    context.log.error("the provider's answer was not accepted", cause, { provider: provider.id });
    return refused(isOutage(cause) ? "provider_unavailable" : "provider_failed");
  }
}

async function refuseCallback(
  context: ProviderContext,
  exchange: Exchange,
  reason: ProviderRefusal,
): Promise<Reply> {
  if (reason !== "provider_state" || exchange.wantsJson) return exchange.refuse(reason);
  if (!keepsCookies(exchange)) return exchange.refuse("cookies_needed");
  // Back or a reload reaches the callback a second time.
  const isLoggedIn = (await currentSession(context, exchange.credential)) !== undefined;
  return isLoggedIn
    ? exchange.redirect(exchange.setup.afterLogin(exchange.wayOn?.next))
    : exchange.refuse(reason);
}

async function finish(context: ProviderContext, exchange: Exchange, provider: Provider): Promise<Reply> {
  const browser = await browserOf(context, exchange);
  const request = await findHandshake(context, provider.id, exchange.query.optional("state") ?? "", browser);
  const next = await destinationOf(context, request);
  exchange.wayOn = { next, fresh: request?.fresh };
  const conclude = (run: Attempt<ProviderRefusal>["run"]): Promise<Reply> =>
    finishLogin<ProviderRefusal>(context, exchange, {
      method: "provider",
      provider: provider.id,
      next,
      run,
      refuse: (reason) => refuseCallback(context, exchange, reason),
    });

  const ip = await clientIp(context, exchange);
  const rules =
    request?.fresh && provesFreshByMail(provider)
      ? { ...provider.rules, staffProofByMail: true }
      : provider.rules;
  const callback =
    networkRefusal(context.config, ip) ?? (await checkCallback(context, exchange, provider, request));
  if (!callback.ok) return conclude(async () => callback);
  const outcome = await proveByProvider(context, provider.id, rules, callback.assertion, ip);
  if (!outcome.ok) return conclude(async () => outcome);
  if (outcome.step === "logIn") return conclude((visitor) => logIn(context, outcome.proof, visitor));
  if (outcome.step === "checkStaff") {
    return askToSend(context, exchange, {
      input: { intent: { kind: "staff", staff: outcome.staff }, email: outcome.email, next },
      onFailure: (failure) => showFailure(exchange, failure),
    });
  }

  const pending = await sealPending(context, { attach: outcome.attach, next }, browser);
  const view = proveView(exchange, provider, pending, callback.assertion.email);
  return exchange.page(
    "proveEmail",
    { ...view, isDetached: outcome.isDetached },
    { step: "prove_email", pending },
  );
}

async function askToProve(context: ProviderContext, exchange: Exchange, provider: Provider): Promise<Reply> {
  const body = exchange.body();
  const [sealed, typed] = [body.required("pending"), body.optional("email") ?? ""];
  const pending = await openPending(context, sealed, await browserOf(context, exchange));
  if (pending?.attach.provider !== provider.id) return exchange.refuse("provider_state");
  exchange.wayOn = { next: pending.next };
  const onFailure = (failure: Failure) =>
    exchange.refuse(failure, { form: "proveEmail", view: proveView(exchange, provider, sealed, typed) });
  const parsed = parseAddress(typed);
  if (!parsed.ok) return onFailure(addressFailure(exchange, parsed.problem));
  const intent = { kind: "attach", attach: pending.attach } as const;
  return askToSend(context, exchange, {
    input: { intent, email: parsed.address, next: pending.next },
    onFailure,
  });
}

export function providerRoutes(context: ProviderContext, providers: readonly Provider[]): Routes<"provider"> {
  function named(exchange: Exchange): Provider {
    const provider = providers.find(({ id }) => id === exchange.pathParameter("provider"));
    if (!provider) throw new BadInput("There is no such provider.", "not_found");
    return provider;
  }
  return {
    "GET /login/with/{provider}": (exchange) => start(context, exchange, named(exchange)),
    "GET /login/with/{provider}/callback": (exchange) => finish(context, exchange, named(exchange)),
    "GET /login/with/{provider}/address": (exchange) => exchange.redirect(exchange.setup.paths.login),
    "POST /login/with/{provider}/address": (exchange) => askToProve(context, exchange, named(exchange)),
  };
}
