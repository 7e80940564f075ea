import { loginFunction } from "../lib/aws/login-function";
import { undoRoutes } from "../lib/web/account/undo-routes";
import { type Route, webHandler } from "../lib/web/http/router";
import { loginPages } from "../lib/web/login/login-pages";
import { showLanding, verifyRoutes } from "../lib/web/login/verify-routes";

const { context, branding } = loginFunction(import.meta.url);
// Any other route that leads here is one of Django's old login paths.
const oldLogin: Route | undefined = context.config.django && ((exchange) => showLanding(context, exchange));

export const handler = webHandler(
  context,
  branding,
  { ...verifyRoutes(context), ...undoRoutes(context), ...loginPages(context) },
  oldLogin,
);
