import { App, Stack } from "aws-cdk-lib";
import { Sesame, SesameSite } from "cdk-sesame";

const stack = new Stack(new App(), "Handbook");
// Anyone can sign up here, so that the example can be tried at once. For a real site, remove `signUp` or set `groups`.
const sesame = new Sesame(stack, "Auth", { from: "Handbook <login@example.com>", signUp: "open" });

// /public/ has only a style sheet, which the shared reports need. Never list the folder of a generator's bundles.
new SesameSite(stack, "Site", {
  sesame,
  source: "site",
  publicPaths: ["/public/*"],
  scope: "handbook:{path}",
});
