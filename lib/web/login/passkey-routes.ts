import type { AuthenticationResponseJSON } from "@simplewebauthn/server";
import type { LoginContext, MailingContext } from "../../auth/core/ports";
import { newRecordId } from "../../auth/core/record-tokens";
import type { GateRefusal } from "../../auth/login/gate/gate";
import { logIn } from "../../auth/login/gate/gate";
import type { PasskeyRefusal } from "../../auth/login/passkey/passkey-proof";
import { passkeyLoginOptions, proveByPasskey, wasOurPasskey } from "../../auth/login/passkey/passkey-proof";
import { passkeysOf } from "../../auth/users/passkeys";
import { currentSession } from "../../auth/users/sessions";
import type { Exchange, Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Routes } from "../http/router";
import { nextQuery } from "../http/setup";
import { prefill } from "./ask";
import { finishLogin } from "./finish-login";
import { passkeyForm } from "./passkey-forms";

const SECRET_COOKIE_SECONDS = 86_400;

/** The credential that the browser has made, which it sends as JSON text. */
export function responseIn<Response>(exchange: Exchange): Response {
  const text = exchange.body().required("response");
  try {
    const response = JSON.parse(text);
    if (typeof response === "object" && response !== null) return response;
  } catch {
    // The error below says it.
  }
  throw new BadInput('"response" must be a credential, as JSON text.');
}

async function giveOptions(context: LoginContext, exchange: Exchange): Promise<Reply> {
  // A page with a bearer credential keeps no cookie, and sends the secret back itself.
  const isBearer = exchange.wantedCredential() === "bearer";
  const secret = (!isBearer && exchange.cookie("passkey")) || newRecordId();
  if (!isBearer) exchange.setCookie("passkey", secret, SECRET_COOKIE_SECONDS);
  return exchange.json(200, {
    options: await passkeyLoginOptions(context, secret),
    binding: isBearer ? secret : undefined,
  });
}

function submitPasskey(context: MailingContext, exchange: Exchange): Promise<Reply> | Reply {
  const body = exchange.body();
  const next = exchange.setup.origins.destination(body.optional("next"));
  exchange.wayOn = { next };
  const response = responseIn<AuthenticationResponseJSON>(exchange);
  const browserSecret =
    exchange.wantedCredential() === "bearer" ? body.required("binding") : exchange.cookie("passkey");
  if (!browserSecret) return exchange.refuse("cookies_needed");
  return finishLogin<PasskeyRefusal | GateRefusal>(context, exchange, {
    method: "passkey",
    next,
    async run(visitor) {
      const proved = await proveByPasskey(context, response, { browserSecret, ip: visitor.ip });
      return proved.ok ? logIn(context, proved.proof, visitor) : proved;
    },
    async refuse(reason) {
      const isGone = reason === "passkey_unknown" && (await wasOurPasskey(context, response));
      return exchange.refuse({ error: reason, forgetPasskey: isGone || undefined });
    },
  });
}

/** For a route or an account that takes nothing but a passkey. */
async function askForPasskey(context: LoginContext, exchange: Exchange): Promise<Reply> {
  const { paths } = exchange.setup;
  const { next } = await prefill(context, exchange);
  const here = paths.passkey + nextQuery(next);
  const login = await currentSession(context, exchange.credential);
  const hasNone = login !== undefined && (await passkeysOf(context, login.user)).length === 0;
  const view = {
    passkeyForm: passkeyForm(exchange, "get", next),
    // The ceremony stays on offer, since the passkey may be another account's.
    otherWay: hasNone ? exchange.say("addPasskeyButton") : !login && exchange.say("passkeyLogInFirst"),
    otherWayPath: hasNone ? paths.passkeyOffer + nextQuery(here) : paths.login + nextQuery(next),
    hasNone,
  };
  return exchange.page("passkey", view, { next });
}

export function passkeyLoginRoutes(
  context: MailingContext,
): Pick<Routes<"passkey">, `${"GET" | "POST"} /login/passkey` | "POST /login/passkey/options"> {
  return {
    "GET /login/passkey": (exchange) => askForPasskey(context, exchange),
    "POST /login/passkey/options": (exchange) => giveOptions(context, exchange),
    "POST /login/passkey": (exchange) => submitPasskey(context, exchange),
  };
}
