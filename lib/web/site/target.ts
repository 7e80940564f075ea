import { tidyToken } from "../../auth/core/link-token";
import type { SiteConfig } from "../../contract/site";
import { canonicalPath, fileAt, SITE_ROUTES } from "../../edge/paths";
import { queryWithoutToken } from "../../gateway/request-url";
import type { Exchange } from "../http/exchange";
import { BadInput } from "../http/input";

/** The page or file that a browser has asked the site for. */
export interface Target {
  /** Its canonical path, with `index.html` after a folder. */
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
  const [token, second] = config.site.scope
    ? new URLSearchParams(query).getAll(config.tokens.parameterName)
    : [];
  const rest = config.site.scope ? queryWithoutToken(query, config) : query;
  return {
    file: fileAt(path, config.site.indexPages),
    next: path + (rest && `?${rest}`) + fragment,
    token: token !== undefined && second === undefined ? tidyToken(token) : undefined,
  };
}
