import type { CoreConfig } from "../../contract/config";
import { invalidArgument } from "./errors";

const MAX_DESTINATION_LENGTH = 2048;

/** A header cannot hold a space or anything beyond ASCII. Browsers escape those in the same way. */
export const asLocation = (destination: string): string =>
  destination.replace(/[^!-~]+/g, encodeURIComponent);

/** The origins that count as ours: where a login may lead, and from where a browser may post. */
export class Origins {
  readonly own: string;
  /** This origin and the listed ones. */
  readonly all: readonly string[];

  constructor(config: Pick<CoreConfig, "url" | "allowedRedirectOrigins" | "corsOrigins">) {
    this.own = new URL(config.url).origin;
    this.all = [...new Set([this.own, ...config.allowedRedirectOrigins, ...config.corsOrigins])];
  }

  /** Returns `next` as it is when it leads to this origin or a listed one. */
  destination(next: string | undefined): string | undefined {
    if (!next || next.length > MAX_DESTINATION_LENGTH) return undefined;
    // Browsers drop tabs and line breaks and read "\" as "/", so "/\evil.example" would leave the site.
    if (/[\p{Cc}\p{Surrogate}]/u.test(next) || /^[^?#]*\\/.test(next)) return undefined;
    const target = asLocation(next);
    if (!/^(\/(?!\/)|https?:\/\/[^/])/i.test(target) || !URL.canParse(target, this.own)) return undefined;
    const url = new URL(target, this.own);
    const listed = this.all.includes(url.origin);
    return listed && !url.username && !url.password ? next : undefined;
  }

  /** Whether a request that changes something may go on. Scripts and native apps send neither header. */
  allowsChange(origin: string | undefined, fetchSite: string | undefined): boolean {
    if (origin === undefined) return fetchSite !== "cross-site" && fetchSite !== "same-site";
    // A page with the referrer policy `no-referrer` sends "null" even to its own origin.
    return this.all.includes(origin) || (origin === "null" && fetchSite === "same-origin");
  }
}

/** For a destination that a backend or an operator gives. Unlike a visitor's, a wrong one is an error. */
export function checkDestination(config: CoreConfig, next: string | undefined): string | undefined {
  const checked = typeof next === "string" ? new Origins(config).destination(next) : undefined;
  if (next && !checked)
    throw invalidArgument("next must be a path, or a URL on one of allowedRedirectOrigins or corsOrigins.");
  return checked;
}
