import { tidyToken } from "../../auth/core/link-token";
import type { SiteConfig } from "../../contract/site";
import { canonicalPath, fileAt, SITE_ROUTES, spellingForBrowser } from "../../edge/paths";
import { queryWithoutToken } from "../../gateway/request-url";
import type { Exchange } from "../http/exchange";
import { BadInput } from "../http/input";

/** The page or file that a browser has asked the site for. */
export interface Target {
  /** The canonical path of the file that the site serves for it. */
  readonly file: string;
  /** The path and the query to go back to, without the token. */
  readonly next: string;
  readonly token?: string;
}

export function targetOf(config: SiteConfig, exchange: Exchange): Target {
  const [, rawPath = "", query = "", fragment = ""] =
    /^([^?#]*)\??([^#]*)(.*)$/s.exec(exchange.query.optional("next") ?? "/") ?? [];
  const path = canonicalPath(rawPath);
  if (!path || path.startsWith(SITE_ROUTES)) throw new BadInput('"next" is not a page of this site.');
  // A visitor who names another file gains nothing: both the decision and the site pass are for that file.
  const file = canonicalPath(exchange.query.optional("file") ?? path);
  if (!file) throw new BadInput('"file" is not a file of this site.');
  const [token, second] = config.site.scope
    ? new URLSearchParams(query).getAll(config.tokens.parameterName)
    : [];
  const rest = config.site.scope ? queryWithoutToken(query, config) : query;
  return {
    file: fileAt(file, config.site.indexPages),
    next: spellingForBrowser(rawPath, path) + (rest && `?${rest}`) + fragment,
    token: token !== undefined && second === undefined ? tidyToken(token) : undefined,
  };
}
