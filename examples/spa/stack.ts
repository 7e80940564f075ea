import { App, Stack } from "aws-cdk-lib";
import { HttpMethod } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { Sesame, SesameAuthorizer } from "cdk-sesame";
import { buildSync } from "esbuild";
import { PAGE_ORIGIN } from "./addresses";

buildSync({ entryPoints: ["orders.ts"], bundle: true, platform: "node", outfile: "dist/orders/index.cjs" });

const stack = new Stack(new App(), "Spa");
const auth = new Sesame(stack, "Auth", {
  from: "login@example.com",
  signUp: "open",
  corsOrigins: [PAGE_ORIGIN],
  bearerPages: [`${PAGE_ORIGIN}/`],
});
const guard = new SesameAuthorizer(stack, "Guard", { sesame: auth });

const orders = new Lambda(stack, "Orders", {
  runtime: Runtime.NODEJS_24_X,
  handler: "index.handler",
  code: Code.fromAsset("dist/orders"),
});
auth.api.addRoutes({
  path: "/orders",
  methods: [HttpMethod.GET],
  integration: new HttpLambdaIntegration("Orders", orders),
  authorizer: guard.http({ passRefusals: true }),
});
