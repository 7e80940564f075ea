import type { LoginContext } from "../../auth/core/ports";
import { changeUser } from "../../auth/users/accounts";
import { CHANGES } from "../../auth/users/changes";
import { passkeysOf } from "../../auth/users/passkeys";
import { profileOf } from "../../auth/users/profile";
import { type CurrentSession, currentSession, endSession, logOut } from "../../auth/users/sessions";
import type { Exchange, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import { passkeySignals } from "../login/passkey-forms";
import { showRefused } from "../pages/refused-page";
import { accountPath, changesOnOffer } from "./account-page";
import { devicesOf } from "./devices";
import { loggedOut, showLoggedOut } from "./logged-out";
import { loginFirst, notLoggedIn } from "./login-first";

async function showSessions(
  context: LoginContext,
  exchange: Exchange,
  login: CurrentSession,
): Promise<Reply> {
  const { user } = login;
  const { rows, sessions } = await devicesOf(context, exchange, login);
  return exchange.page(
    "sessions",
    { email: user.email ?? user.phone ?? user.id, user: profileOf(user), sessions: rows },
    { sessions },
  );
}

export function accountRoutes(context: LoginContext): Routes<"account"> {
  return {
    async "GET /me"(exchange) {
      const login = await currentSession(context, exchange.credential);
      return login ? exchange.json(200, profileOf(login.user)) : notLoggedIn(exchange);
    },

    async "GET /login/done"(exchange) {
      const login = await currentSession(context, exchange.credential);
      if (!login) return exchange.refuse("unauthorized");
      const { user } = login;
      if (exchange.wantsJson) return exchange.json(200, profileOf(user));
      const view = {
        email: user.email ?? user.phone ?? user.id,
        user: profileOf(user),
        ...(await changesOnOffer(context, login)),
        passkeySignals: passkeySignals(context, user, await passkeysOf(context, user)),
      };
      return exchange.page("loggedIn", view, view.user);
    },

    "GET /login/refused": (exchange) => showRefused(context, exchange),

    async "GET /me/sessions"(exchange) {
      const login = await currentSession(context, exchange.credential);
      return login
        ? showSessions(context, exchange, login)
        : loginFirst(exchange, exchange.setup.paths.sessions);
    },

    async "POST /me/sessions/end"(exchange) {
      const id = exchange.body().required("id");
      const login = await currentSession(context, exchange.credential);
      const wayBack =
        exchange.body().optional("from") === "account"
          ? accountPath(exchange)
          : exchange.setup.paths.sessions;
      if (!login) return loginFirst(exchange, wayBack);
      const ended = Object.hasOwn(login.user.sessions, id);
      if (ended) await endSession(context, login.user.id, id);
      if (id === login.sessionId) return loggedOut(context, exchange);
      return exchange.wantsJson ? exchange.json(200, { ended }) : exchange.redirect(wayBack);
    },

    async "POST /me/sessions/end-all"(exchange) {
      exchange.body();
      const login = await currentSession(context, exchange.credential);
      if (!login) return loginFirst(exchange, exchange.setup.paths.sessions);
      await changeUser(context, login.user.id, CHANGES.logOut);
      return loggedOut(context, exchange);
    },

    "GET /me/sessions/end": (exchange) => exchange.redirect(exchange.setup.paths.sessions),
    "GET /me/sessions/end-all": (exchange) => exchange.redirect(exchange.setup.paths.sessions),

    "GET /logout": (exchange) => exchange.page("logout", {}, {}),

    async "POST /logout"(exchange) {
      // No field is needed, but a body that cannot be read is refused here as on every other route.
      exchange.body();
      const { credential } = exchange;
      await logOut(
        context,
        credential.kind === "cookie" ? { ...credential, tokens: exchange.everySessionCookie() } : credential,
      );
      return loggedOut(context, exchange);
    },

    "GET /logout/done": (exchange) => showLoggedOut(context, exchange),
  };
}
