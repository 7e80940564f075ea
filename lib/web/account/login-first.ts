import type { Exchange, Reply } from "../http/exchange";

/** Leads to the login page, from which the person comes back to `path`. After a form, a page first says why. */
export function loginFirst(exchange: Exchange, path: string): Reply {
  exchange.wayOn = { next: path };
  if (exchange.wantsJson || exchange.method !== "GET") return exchange.refuse("unauthorized");
  return exchange.redirect(exchange.loginPath());
}

/** For a route that answers in JSON whoever asks. */
export function notLoggedIn(exchange: Exchange): Reply {
  return exchange.json(401, { error: "unauthorized", message: exchange.say("unauthorized") });
}
