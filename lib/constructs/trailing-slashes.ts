import { Names, Stack, Stage } from "aws-cdk-lib";
import { HttpNoneAuthorizer, HttpRoute, HttpRouteKey, type IHttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Construct } from "constructs";
import { acknowledge } from "./acknowledge";
import { bundledFunction, type Operations } from "./bundled-function";
import { routesIn } from "./guarded-route";
import { atSynth, scopeIn } from "./placement";

/** An HTTP API's route cannot end in a slash, so such a request can only be caught by `$default`. */
export function redirectTrailingSlashes(owner: Construct, api: IHttpApi, operations: Operations): void {
  atSynth(owner, () => {
    const routes = routesIn(Stage.of(api) ?? api.node.root);
    if (routes.some((route) => route.api === api && route.key === "$default")) return;
    const scope = new Construct(scopeIn(Stack.of(api), owner), `Slashes${Names.uniqueId(api)}`);
    const fn = bundledFunction(scope, "Handler", { bundle: "trailing-slash", config: {}, operations });
    const route = new HttpRoute(scope, "Route", {
      httpApi: api,
      routeKey: HttpRouteKey.DEFAULT,
      integration: new HttpLambdaIntegration("Integration", fn),
      authorizer: new HttpNoneAuthorizer(),
      authorizationScopes: [],
    });
    acknowledge(route, {
      id: "AwsSolutions-APIG4",
      reason: "It only redirects to the path without its final slash, where that route's authorizer applies.",
    });
  });
}
