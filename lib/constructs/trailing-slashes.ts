import { Annotations, Names, Stack, Stage } from "aws-cdk-lib";
import { HttpNoneAuthorizer, HttpRoute, HttpRouteKey, type IHttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Construct } from "constructs";
import { acknowledge } from "./acknowledge";
import { bundledFunction, type Operations } from "./bundled-function";
import { routesIn } from "./guarded-route";
import { atSynth, scopeIn } from "./placement";

function warnOfGreedyRoutes(owner: Construct, keys: readonly string[]): void {
  const greedy = keys.filter((key) => key.endsWith("+}") && !key.startsWith("OPTIONS "));
  if (greedy.length === 0) return;
  Annotations.of(owner).addWarningV2(
    "cdk-sesame:greedyRoute",
    `A path with a trailing slash, such as an old Django link, goes to ${greedy.join(" or ")} if that matches, and is then not redirected. Let that route's handler redirect it to the path without the slash.`,
  );
}

/** An HTTP API's route cannot end in a slash, so such a request can only be caught by `$default`. */
export function redirectTrailingSlashes(owner: Construct, api: IHttpApi, operations: Operations): void {
  atSynth(owner, () => {
    const keys = routesIn(Stage.of(api) ?? api.node.root)
      .filter((route) => route.api === api)
      .map(({ key }) => key);
    if (keys.includes("$default")) return;
    warnOfGreedyRoutes(owner, keys);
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
