import type { LoginContext } from "../../auth/core/ports";
import type { AskedRequest } from "../../auth/core/requests";
import type { Browser } from "../../auth/login/requests/browser";
import { newestRequest, readBrowser, signBrowser } from "../../auth/login/requests/browser";
import type { Exchange } from "../http/exchange";

/** The cookie outlasts any link, so that a late code is told "expired" rather than "ask first". */
const GRACE_SECONDS = 86_400;

/** A page on another site, or a native app, keeps no cookie. It sends the same token as `request` in its JSON. */
export function browserOf(context: LoginContext, exchange: Exchange): Promise<Browser | undefined> {
  const handle =
    exchange.method === "POST" && exchange.sendsJson ? exchange.body().optional("request") : undefined;
  return readBrowser(context, handle ?? exchange.cookie("browser"));
}

export async function setBrowserCookie(
  context: LoginContext,
  exchange: Exchange,
  browser: Browser,
): Promise<void> {
  exchange.setCookie(
    "browser",
    await signBrowser(context, browser),
    context.config.linkMaxAge + GRACE_SECONDS,
  );
}

/** The last mail or text that this browser asked for, unless someone has logged in since. Pages show its address and destination. */
export async function lastRequestOf(
  context: LoginContext,
  exchange: Exchange,
): Promise<AskedRequest | undefined> {
  const browser = await browserOf(context, exchange);
  return browser?.hasLoggedIn ? undefined : newestRequest(context, browser);
}
