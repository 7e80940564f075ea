import type { Context, LoginContext } from "../../auth/core/ports";
import { sealFields, unsealFields } from "../../auth/core/sealed-fields";
import type { Exchange } from "../http/exchange";

// The login page's host remembers which private sites the browser has entered, so that a logout can pass by each of them.

const MAX_SITES = 10;

export const visitedSites = (context: Context, exchange: Exchange): Promise<string[]> =>
  unsealFields(context, "sites", exchange.cookie("sites"));

export async function keepSites(
  context: LoginContext,
  exchange: Exchange,
  sites: readonly string[],
): Promise<void> {
  if (sites.length === 0) exchange.setCookie("sites", "", 0);
  else exchange.setCookie("sites", await sealFields(context, "sites", sites), context.config.sessionMaxAge);
}

export async function rememberSite(context: LoginContext, exchange: Exchange, url: string): Promise<void> {
  const sites = new Set([url, ...(await visitedSites(context, exchange))]);
  await keepSites(context, exchange, [...sites].slice(0, MAX_SITES));
}
