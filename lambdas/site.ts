import { loginFunction } from "../lib/aws/login-function";
import type { SiteConfig } from "../lib/contract/site";
import { siteRoutes } from "../lib/web/private-site/site-routes";
import { webHandler } from "../lib/web/router";

const { context, branding } = loginFunction<SiteConfig>(import.meta.url);

export const handler = webHandler(context, branding, siteRoutes(context));
