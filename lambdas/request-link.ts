import { loginFunction } from "../lib/aws/login-function";
import { requestRoutes } from "../lib/web/request-routes";
import { webHandler } from "../lib/web/router";
import { signUpRoutes } from "../lib/web/sign-up-routes";

const { context, branding } = loginFunction(import.meta.url);

export const handler = webHandler(context, branding, {
  ...requestRoutes(context),
  ...signUpRoutes(context),
});
