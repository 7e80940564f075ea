import { App, Stack } from "aws-cdk-lib";
import { Sesame } from "cdk-sesame";
import { SITE_ORIGIN } from "./addresses";

// Ports of localhost share their cookies. On AWS, add `domain` and `cookieDomain`, so that the site gets the session cookie.
new Sesame(new Stack(new App(), "Site"), "Auth", {
  from: "login@example.com",
  signUp: "open",
  allowedRedirectOrigins: [SITE_ORIGIN],
  afterLogin: SITE_ORIGIN,
  afterLogout: SITE_ORIGIN,
});
