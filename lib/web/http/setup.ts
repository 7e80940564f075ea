import { Origins } from "../../auth/core/origins";
import type { Branding } from "../../contract/branding";
import type { LoginConfig } from "../../contract/config";
import { PATHS } from "../../contract/routes";
import { Cookies } from "../../gateway/cookies";
import { Languages } from "../../wording/languages";
import type { View } from "../../wording/render";
import { assetsOf, contentSecurityPolicy } from "../pages/layout";

/** What follows from the configuration, worked out once for all requests. */
export class WebSetup {
  readonly origins: Origins;
  readonly cookies: Cookies;
  /** Each route's path as a browser sees it. */
  readonly paths: Readonly<Record<keyof typeof PATHS, string>>;
  /** A whole URL for the function of a private site, which also answers on another host. */
  readonly loginPage: string;
  readonly contentSecurityPolicy: string;

  readonly languages: Languages;
  /** What every page gets. */
  readonly view: View;

  constructor(
    readonly config: LoginConfig,
    readonly branding: Branding,
  ) {
    this.origins = new Origins(config);
    this.cookies = new Cookies(config);
    const prefix = new URL(config.url).pathname.replace(/\/$/, "");
    this.paths = Object.fromEntries(
      Object.entries(PATHS).map(([name, path]) => [name, prefix + path]),
    ) as WebSetup["paths"];
    this.loginPage = "site" in config ? config.url + PATHS.login : this.paths.login;
    const assets = assetsOf(branding, config);
    this.contentSecurityPolicy = contentSecurityPolicy(branding, this.origins.all.slice(1), assets);
    this.languages = new Languages(branding);
    this.view = {
      product: config.productName,
      paths: this.paths,
      logoUrl: branding.logoUrl,
      ...assets,
    };
  }

  /** Checked again here, since an origin may have left the list since the link was requested. */
  afterLogin(next: string | undefined, isFirst = false): string {
    const { afterSignUp, afterLogin } = this.config;
    const checked = this.origins.destination(next);
    // These pages send a logged-in person on to the destination, which would be themselves.
    const { sent, code, resend, auth } = this.paths;
    const { pathname, search } = new URL(checked ?? "/", this.origins.own);
    const leadsInCircle = [sent, code, resend].includes(pathname) || (pathname === auth && search === "");
    return (
      (leadsInCircle ? undefined : checked) ??
      (isFirst ? afterSignUp : undefined) ??
      afterLogin ??
      this.paths.loggedIn
    );
  }
}

/** The query that carries a destination, and the need for a new login, on to the next page. It may be empty. */
export function nextQuery(next: string | undefined, fresh?: boolean): string {
  const query = new URLSearchParams({ ...(next && { next }), ...(fresh && { fresh: "1" }) }).toString();
  return query && `?${query}`;
}
