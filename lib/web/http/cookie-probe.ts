import type { Exchange, Failure, Reply } from "./exchange";

// A browser that blocks cookies would spend its link and get nothing for it. So the landing page sets a cookie, and its
// form says that it did. A form that comes back with no cookie is refused before the link is touched.

export const PROBE_FIELD = "cookie_probe";
const PROBE_SECONDS = 86_400;

export function keepsCookies(exchange: Exchange): boolean {
  return (["probe", "browser", "session", "known"] as const).some((name) => exchange.cookie(name));
}

/** Gives the hidden field for the form. */
export function probeCookies(exchange: Exchange): Record<string, string> {
  if (exchange.wantsJson || keepsCookies(exchange)) return {};
  exchange.setCookie("probe", "1", PROBE_SECONDS);
  return { [PROBE_FIELD]: "1" };
}

export function blocksCookies(exchange: Exchange): boolean {
  return exchange.body().optional(PROBE_FIELD) !== undefined && !keepsCookies(exchange);
}

/** For a page that is no login. */
export function refuseForCookies(exchange: Exchange, retryPath: string): Reply {
  const failure: Failure = { error: "cookies_needed", message: exchange.say("pageNeedsCookies") };
  return exchange.refuse(failure, { action: "tryAgain", actionPath: retryPath });
}
