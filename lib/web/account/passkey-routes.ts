import type { RegistrationResponseJSON } from "@simplewebauthn/server";
import { iso } from "../../auth/core/iso";
import type { MailingContext } from "../../auth/core/ports";
import type { Result } from "../../auth/core/result";
import type { PasskeyChangeRefusal } from "../../auth/login/passkey/manage-passkeys";
import {
  addPasskey,
  newPasskeyOptions,
  removePasskey,
  renamePasskey,
} from "../../auth/login/passkey/manage-passkeys";
import { wayInChangeRefusal } from "../../auth/login/way-in-changes";
import { passkeysOf } from "../../auth/users/passkeys";
import type { CurrentSession } from "../../auth/users/sessions";
import { currentSession } from "../../auth/users/sessions";
import { requiresPasskey } from "../../auth/users/ways-in";
import type { Exchange, Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Route, Routes } from "../http/router";
import { nextQuery } from "../http/setup";
import { visitorOf } from "../login/finish-login";
import { lastUseOf, passkeyForm, passkeySignals } from "../login/passkey-forms";
import { passkeyLoginRoutes, responseIn } from "../login/passkey-routes";
import { loginFirst } from "./login-first";
import { proveAgainPath, refuseWayInChange } from "./way-in-refusals";

const MAX_NAME_LENGTH = 100;

type SessionRoute = (context: MailingContext, exchange: Exchange, loggedIn: CurrentSession) => Promise<Reply>;

function refuseChange(exchange: Exchange, reason: PasskeyChangeRefusal): Reply {
  const path = exchange.setup.paths.passkeys;
  if (reason === "passkey_failed" || reason === "too_many_passkeys" || reason === "group_denied")
    return exchange.refuse(reason, { action: "passkeysTitle", actionPath: path });
  return refuseWayInChange(exchange, reason, path);
}

function nameIn(exchange: Exchange): string | undefined {
  const name = exchange.body().optional("name")?.trim();
  if (name && (name.length > MAX_NAME_LENGTH || /[\p{Cc}\p{Surrogate}]/u.test(name)))
    throw new BadInput(`"name" must be one line of at most ${MAX_NAME_LENGTH} characters.`);
  return name || undefined;
}

const showPasskeys: SessionRoute = async (context, exchange, loggedIn) => {
  const { paths } = exchange.setup;
  const stored = await passkeysOf(context, loggedIn.user);
  const refusal = await wayInChangeRefusal(context, loggedIn, stored);
  if (refusal?.reason === "shared_account") return refuseChange(exchange, refusal.reason);
  const view = {
    passkeys: stored.map((passkey, index) => ({
      id: passkey.id,
      name: passkey.name,
      index,
      lastUsed: lastUseOf(exchange, passkey),
    })),
    proveAgainPath: refusal && proveAgainPath(exchange, refusal.reason, paths.passkeys),
    passkeyForm: passkeyForm(exchange, "create", undefined),
    passkeySignals: passkeySignals(context, loggedIn.user, stored),
  };
  const passkeys = stored.map(({ id, name, createdAt, lastUsedAt }) => ({
    id,
    name,
    createdAt: iso(createdAt),
    lastUsedAt: lastUsedAt && iso(lastUsedAt),
  }));
  return exchange.page("passkeys", view, { passkeys });
};

const showOffer: SessionRoute = async (context, exchange, loggedIn) => {
  const { setup, query } = exchange;
  const next = setup.afterLogin(query.optional("next"));
  // Back, or a second tab, after one has been added.
  if ((await passkeysOf(context, loggedIn.user)).length > 0) return exchange.redirect(next);
  const refusal = await wayInChangeRefusal(context, loggedIn);
  if (refusal) return refuseWayInChange(exchange, refusal.reason, setup.paths.passkeyOffer + nextQuery(next));
  const view = {
    next,
    isRequired: requiresPasskey(context.config, loggedIn.user),
    passkeyForm: passkeyForm(exchange, "create", next),
  };
  return exchange.page("passkeyOffer", view, { next });
};

const giveOptions: SessionRoute = async (context, exchange, loggedIn) => {
  exchange.body();
  const made = await newPasskeyOptions(context, loggedIn);
  return made.ok ? exchange.json(200, { options: made.options }) : refuseChange(exchange, made.reason);
};

async function add(
  context: MailingContext,
  exchange: Exchange,
  loggedIn: CurrentSession,
): Promise<Result<object, PasskeyChangeRefusal>> {
  const { browser, os, ip, language } = await visitorOf(context, exchange);
  const name =
    nameIn(exchange) ?? ([browser, os].filter(Boolean).join(", ") || exchange.say("unknownDevice"));
  return addPasskey(context, loggedIn, responseIn<RegistrationResponseJSON>(exchange), {
    name,
    ip,
    language,
  });
}

function change(
  context: MailingContext,
  exchange: Exchange,
  loggedIn: CurrentSession,
): Promise<Result<object, PasskeyChangeRefusal>> {
  const body = exchange.body();
  const action = body.optional("action") ?? "add";
  if (action === "add") return add(context, exchange, loggedIn);
  if (action === "remove") return removePasskey(context, loggedIn, body.required("id"));
  if (action !== "rename") throw new BadInput('"action" must be "add", "rename" or "remove".');
  return renamePasskey(
    context,
    loggedIn,
    body.required("id"),
    nameIn(exchange) ?? exchange.say("unknownDevice"),
  );
}

const submitChange: SessionRoute = async (context, exchange, loggedIn) => {
  const { origins, paths } = exchange.setup;
  const next = origins.destination(exchange.body().optional("next")) ?? paths.passkeys;
  const changed = await change(context, exchange, loggedIn);
  if (!changed.ok) return refuseChange(exchange, changed.reason);
  return exchange.wantsJson ? exchange.json(200, { next }) : exchange.redirect(next);
};

export function passkeyRoutes(context: MailingContext): Routes<"passkey"> {
  const withSession =
    (route: SessionRoute): Route =>
    async (exchange) => {
      const { origins, paths } = exchange.setup;
      const loggedIn = await currentSession(context, exchange.credential);
      if (loggedIn) return route(context, exchange, loggedIn);
      return loginFirst(exchange, origins.destination(exchange.query.optional("next")) ?? paths.passkeys);
    };
  return {
    ...passkeyLoginRoutes(context),
    "GET /login/passkey/offer": withSession(showOffer),
    "GET /me/passkeys": withSession(showPasskeys),
    "POST /me/passkeys/options": withSession(giveOptions),
    "POST /me/passkeys": withSession(submitChange),
  };
}
