import { loginFunction } from "../lib/aws/login-function";
import { answerCheck } from "../lib/gateway/check";
import { accountPageRoutes } from "../lib/web/account/account-page-routes";
import { accountRoutes } from "../lib/web/account/account-routes";
import { changeEmailPage, changeEmailRoutes } from "../lib/web/account/change-email-routes";
import { deleteAccountRoutes } from "../lib/web/account/delete-account-routes";
import { phoneRoutes } from "../lib/web/account/phone-routes";
import { openRoutes } from "../lib/web/guests/open-routes";
import { webHandler } from "../lib/web/http/router";

const { context, branding } = loginFunction(import.meta.url);
export const handler = webHandler<"account">(context, branding, {
  account: accountRoutes(context),
  accountPage: accountPageRoutes(context),
  check: { "GET /me/check": ({ event }) => answerCheck(context, event) },
  open: openRoutes(context),
  phone: phoneRoutes(context),
  deleteAccount: deleteAccountRoutes(context),
  changeEmailPage: changeEmailPage(context),
  changeEmail: changeEmailRoutes(context),
});
