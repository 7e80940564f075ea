import { SITE_ROUTES } from "../edge/paths";
import type { LoginConfig } from "./config";

/** On the site's own host. */
export const SITE_PATHS = {
  pass: `${SITE_ROUTES}pass`,
  enter: `${SITE_ROUTES}enter`,
  logout: `${SITE_ROUTES}logout`,
  leave: `${SITE_ROUTES}leave`,
  missing: `${SITE_ROUTES}missing`,
} as const;

/** On the host of the login page, where the session's cookie is. */
export const handoffPath = (siteId: string): string => `/login/site/${siteId}`;

/** The comment of a site's CloudFront Functions, by which `sesame dev` knows a distribution that it can run. */
export const SITE_FUNCTION_COMMENT = "cdk-sesame private site";

export interface SiteSettings {
  readonly id: string;
  /** The site's origin. */
  readonly url: string;
  /** Its other addresses, such as CloudFront's own. A link that leads to one of them counts too. */
  readonly otherOrigins?: readonly string[];
  readonly groups: readonly string[];
  readonly anyGroup?: readonly string[];
  readonly ownerGroups?: readonly string[];
  /** A template with `{path}`. Absent if the site takes no share links. */
  readonly scope?: string;
  readonly indexPages: boolean;
  /** Seconds. */
  readonly passMaxAge: number;
  readonly keyArns: readonly string[];
}

export interface SiteConfig extends LoginConfig {
  readonly site: SiteSettings;
}

/** The output by which the command line finds a site in its stack. */
export const SITE_OUTPUT = "SiteToCheck";

export const PROBE_FOLDER = "sesame-selftest/shared/";

export interface SiteToCheck
  extends Pick<SiteSettings, "url" | "groups" | "anyGroup" | "ownerGroups" | "scope"> {
  /** The `url` of the site's `Sesame` construct. */
  readonly loginUrl: string;
  /** A private path that has `PROBE_FOLDER` in it. Absent if the distribution's patterns allow none. */
  readonly probePath?: string;
}

/** Whether the pattern of a CloudFront behaviour, in which `*` and `?` are wildcards, takes this path. */
export function matchesBehavior(pattern: string, path: string): boolean {
  const escaped = pattern.replace(/^\/?/, "/").replace(/[^\w*?]/g, "\\$&");
  return new RegExp(`^${escaped.replaceAll("?", ".").replaceAll("*", ".*")}$`, "s").test(path);
}
