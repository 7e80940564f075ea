import { loginFunction } from "../lib/aws/login-function";
import { accountRoutes } from "../lib/web/account-routes";
import { changeEmailRoutes } from "../lib/web/change-email-routes";
import { webHandler } from "../lib/web/router";

const { context, branding } = loginFunction(import.meta.url);

export const handler = webHandler(context, branding, {
  ...accountRoutes(context),
  ...changeEmailRoutes(context),
});
