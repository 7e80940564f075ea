import { loginFunction } from "../lib/aws/login-function";
import { webHandler } from "../lib/web/http/router";
import { loginPages } from "../lib/web/login/login-pages";
import { requestRoutes } from "../lib/web/login/request-routes";
import { signUpRoutes } from "../lib/web/login/sign-up-routes";

const { context, branding } = loginFunction(import.meta.url);

export const handler = webHandler(context, branding, {
  ...requestRoutes(context),
  ...signUpRoutes(context),
  // Release 0.1 sent the pages here too, and does until an update has moved their routes to verify-link.
  ...loginPages(context),
});
