import { trustedPage } from "../../auth/login/mail/bearer-pages";
import type { Exchange } from "../http/exchange";

/**
 * The page that is to finish a bearer login by link: the one at `next`, or else the root of the origin that asks.
 * Whoever opens the link sees the page's URL, so the query is left off.
 */
export function bearerPageOf(exchange: Exchange, next: string | undefined): string | undefined {
  if (exchange.wantedCredential() !== "bearer") return undefined;
  const { origins, config } = exchange.setup;
  const askingOrigin = origins.destination(exchange.header("origin"));
  if (!URL.canParse(next ?? "/", askingOrigin)) return undefined;
  const { origin, pathname } = new URL(next ?? "/", askingOrigin);
  return trustedPage(config, origin + pathname);
}
