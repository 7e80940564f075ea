import { loginFunction } from "../lib/aws/login-function";
import type { SiteConfig } from "../lib/contract/site";
import { webHandler } from "../lib/web/http/router";
import { handoffRoutes } from "../lib/web/site/handoff-route";
import { siteRoutes } from "../lib/web/site/site-routes";

const { context, branding } = loginFunction<SiteConfig>(import.meta.url);

export const handler = webHandler<"site">(context, branding, {
  site: siteRoutes(context),
  siteHandoff: handoffRoutes(context),
});
