import type { LoginContext } from "../auth/core/ports";
import { reportedMethod } from "../auth/login/proof";
import { emailChangeRefusal } from "../auth/login/staff-rules";
import { changeUser } from "../auth/users/accounts";
import { CHANGES } from "../auth/users/changes";
import { profileOf } from "../auth/users/profile";
import {
  type CurrentSession,
  currentSession,
  describeSession,
  endSession,
  liveSessions,
  logOut,
} from "../auth/users/sessions";
import type { StaffRule } from "../contract/providers";
import { describeTime } from "../text/render";
import type { Exchange, Reply } from "./exchange";
import { showRefused } from "./refused-page";
import type { Routes } from "./router";

function loggedOut({ config }: LoginContext, exchange: Exchange): Reply {
  if (exchange.credential.kind === "cookie") exchange.setCookie("session", "", 0);
  // It names the last request, whose address and destination the next visitor must not see.
  if (exchange.cookie("browser")) exchange.setCookie("browser", "", 0);
  // Otherwise Back can bring a private page out of the back/forward cache, ours or the user's.
  exchange.setHeader("clear-site-data", '"cache"');
  const next = config.afterLogout ?? exchange.site.paths.loggedOut;
  return exchange.wantsJson ? exchange.json(200, { next }) : exchange.leaveFor(next);
}

function showSessions(context: LoginContext, exchange: Exchange, { user, sessionId }: CurrentSession): Reply {
  const live = liveSessions(user, context.now());
  const rows = live.map(([id, { browser, os, createdAt, method, person }]) => ({
    id,
    device: [browser, os].filter(Boolean).join(", ") || exchange.text("unknownDevice"),
    since: describeTime(createdAt, exchange.wording.language),
    method: method && exchange.text(`method_${reportedMethod(method)}`),
    person,
    isCurrent: id === sessionId,
  }));
  const sessions = live.map(([id, session]) => ({
    ...describeSession(id, session),
    current: id === sessionId,
  }));
  return exchange.page(
    "sessions",
    { email: user.email ?? user.id, user: profileOf(user), sessions: rows },
    { sessions },
  );
}

export function accountRoutes(context: LoginContext, staffRules: readonly StaffRule[]): Routes<"account"> {
  return {
    async "GET /me"(exchange) {
      const login = await currentSession(context, exchange.credential);
      return login ? exchange.json(200, profileOf(login.user)) : exchange.unauthorized();
    },

    async "GET /login/done"(exchange) {
      const login = await currentSession(context, exchange.credential);
      if (!login) return exchange.refuse(401, "unauthorized");
      const { user } = login;
      const view = {
        email: user.email ?? user.id,
        user: profileOf(user),
        canChangeEmail: context.config.emailChange && !emailChangeRefusal(staffRules, login),
      };
      return exchange.page("loggedIn", view, view.user);
    },

    "GET /login/refused": showRefused,

    async "GET /me/sessions"(exchange) {
      const login = await currentSession(context, exchange.credential);
      return login
        ? showSessions(context, exchange, login)
        : exchange.loginFirst(exchange.site.paths.sessions);
    },

    async "POST /me/sessions/end"(exchange) {
      const id = exchange.body().required("id");
      const login = await currentSession(context, exchange.credential);
      if (!login) return exchange.loginFirst(exchange.site.paths.sessions);
      const ended = Object.hasOwn(login.user.sessions, id);
      if (ended) await endSession(context, login.user.id, id);
      if (id === login.sessionId) return loggedOut(context, exchange);
      return exchange.wantsJson
        ? exchange.json(200, { ended })
        : exchange.redirect(exchange.site.paths.sessions);
    },

    async "POST /me/sessions/end-all"(exchange) {
      exchange.body();
      const login = await currentSession(context, exchange.credential);
      if (!login) return exchange.loginFirst(exchange.site.paths.sessions);
      await changeUser(context, login.user.id, CHANGES.logOut);
      return loggedOut(context, exchange);
    },

    "GET /me/sessions/end": (exchange) => exchange.redirect(exchange.site.paths.sessions),
    "GET /me/sessions/end-all": (exchange) => exchange.redirect(exchange.site.paths.sessions),

    "GET /logout": (exchange) => exchange.page("logout", {}, {}),

    async "POST /logout"(exchange) {
      // No field is needed, but a body that cannot be read is refused here as on every other route.
      exchange.body();
      await logOut(context, exchange.credential);
      return loggedOut(context, exchange);
    },

    "GET /logout/done": (exchange) => exchange.page("loggedOut", {}, {}),
  };
}
