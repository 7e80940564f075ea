import { loginFunction } from "../lib/aws/login-function";
import { webHandler } from "../lib/web/http/router";
import { loginPages, signUpPage } from "../lib/web/login/login-pages";
import { requestRoutes } from "../lib/web/login/request-routes";
import { signUpRoutes } from "../lib/web/login/sign-up-routes";

const { context, branding } = loginFunction(import.meta.url);

export const handler = webHandler<"request-link">(context, branding, {
  requestLink: requestRoutes(context),
  signUp: signUpRoutes(context),
  loginPages: loginPages(context),
  signUpPage: signUpPage(context),
});
