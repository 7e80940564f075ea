import { AuthorizationType, LambdaIntegration, Method } from "aws-cdk-lib/aws-apigateway";
import { HttpMethod, HttpNoneAuthorizer, HttpRoute, HttpRouteKey } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { acknowledge } from "./acknowledge";
import type { GuardedRoute } from "./guarded-route";
import { isRestMethod } from "./guarded-route";

const REASON = "A CORS preflight has no credentials. This route answers with headers only.";

function pathsCaughtBy({ key }: GuardedRoute): string[] {
  if (key === "$default") return ["/", "/{proxy+}"];
  return key.startsWith("ANY ") ? [key.slice("ANY ".length)] : [];
}

/**
 * Gives each route that catches every method an OPTIONS route beside it, which `answerer` serves. Letting
 * preflights through to the route's own backend would run it for anyone who sends two headers.
 */
export function answerPreflights(
  scope: Construct,
  routes: readonly GuardedRoute[],
  existingKeys: Set<string>,
  answerer: IFunction,
): void {
  // One permission for the whole API, since a function's policy has room for only so many.
  const integration = new HttpLambdaIntegration("Preflight", answerer, { scopePermissionToRoute: false });
  for (const route of routes) {
    for (const path of pathsCaughtBy(route)) {
      const key = `OPTIONS ${path}`;
      if (existingKeys.has(key)) continue;
      existingKeys.add(key);
      const owner = route.resource.node.scope;
      const added = isRestMethod(route.resource)
        ? // Not addMethod, which a proxy resource repeats on the root and a LambdaRestApi forbids.
          new Method((owner as Method).resource, "OPTIONS", {
            resource: (owner as Method).resource,
            httpMethod: "OPTIONS",
            integration: new LambdaIntegration(answerer, { scopePermissionToMethod: false }),
            options: { authorizationType: AuthorizationType.NONE, apiKeyRequired: false },
          })
        : new HttpRoute(scope, key, {
            httpApi: (owner as HttpRoute).httpApi,
            routeKey: HttpRouteKey.with(path, HttpMethod.OPTIONS),
            integration,
            authorizer: new HttpNoneAuthorizer(),
            authorizationScopes: [],
          });
      acknowledge(
        added,
        { id: "AwsSolutions-APIG4", reason: REASON },
        { id: "AwsSolutions-COG4", reason: REASON },
      );
    }
  }
}
