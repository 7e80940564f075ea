import type { Exchange } from "../http/exchange";

/**
 * The page that is to finish a bearer login by link: the one at `next`, or else the root of the origin that asks. It
 * gets the link's token, and anyone can ask for a link, so it has to be a page that the settings trust with that.
 * Whoever opens the link sees the page's URL, so the query is left off.
 */
export function bearerPageOf(exchange: Exchange, next: string | undefined): string | undefined {
  if (exchange.wantedCredential() !== "bearer") return undefined;
  const { origins, config } = exchange.setup;
  const askingOrigin = origins.destination(exchange.header("origin"));
  if (!URL.canParse(next ?? "/", askingOrigin)) return undefined;
  const { origin, pathname } = new URL(next ?? "/", askingOrigin);
  const wanted = origin + pathname;

  const { bearerPages, corsOrigins } = config;
  if (!bearerPages) return corsOrigins.includes(origin) ? wanted : undefined;
  return bearerPages.includes(wanted) ? wanted : bearerPages.find((page) => page.startsWith(`${origin}/`));
}
