import type { AdminConfig, LoginConfig } from "./config";
import type { SiteConfig } from "./site";
import { handoffPath } from "./site";

/** A route as the gateway names it, with the path that the settings give to `<admin>` or `<site>`. */
export function routeKeyIn(
  config: LoginConfig & Partial<Pick<AdminConfig, "admin"> & Pick<SiteConfig, "site">>,
  route: string,
): string {
  const { admin, site } = config;
  if (admin) return route.replace("<admin>", () => admin.path);
  return site ? route.replace("<site>", handoffPath(site.id)) : route;
}
