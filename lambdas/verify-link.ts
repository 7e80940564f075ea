import { loginFunction } from "../lib/aws/login-function";
import { undoRoutes } from "../lib/web/account/undo-routes";
import { webHandler } from "../lib/web/http/router";
import { loginPages, signUpPage } from "../lib/web/login/login-pages";
import { djangoLoginRoutes, verifyRoutes } from "../lib/web/login/verify-routes";
import { waitingInvitationRoutes } from "../lib/web/login/waiting-invitation";

const { context, branding } = loginFunction(import.meta.url);

export const handler = webHandler<"verify-link">(context, branding, {
  verifyLink: verifyRoutes(context),
  loginPages: loginPages(context),
  signUpPage: signUpPage(context),
  undo: undoRoutes(context),
  invitation: waitingInvitationRoutes(context),
  djangoLogin: djangoLoginRoutes(context),
});
