import { Stack } from "aws-cdk-lib";
import {
  HttpIntegrationType,
  HttpNoneAuthorizer,
  HttpRoute,
  HttpRouteIntegration,
  type HttpRouteIntegrationConfig,
  type HttpRouteProps,
  type IHttpApi,
  PayloadFormatVersion,
} from "aws-cdk-lib/aws-apigatewayv2";
import { CfnPermission, type IFunction } from "aws-cdk-lib/aws-lambda";
import type { Construct, IConstruct } from "constructs";
import { acknowledge } from "./acknowledge";

/**
 * CDK's own integration adds a permission for each route, and a function's policy is full at about 30. Its one
 * permission for a whole API belongs to the first route, and so is replaced whenever that route is.
 */
export class FunctionIntegration extends HttpRouteIntegration {
  constructor(
    id: string,
    private readonly fn: IFunction,
  ) {
    super(id);
  }

  bind(): HttpRouteIntegrationConfig {
    return {
      type: HttpIntegrationType.AWS_PROXY,
      uri: this.fn.functionArn,
      payloadFormatVersion: PayloadFormatVersion.VERSION_2_0,
    };
  }

  permissionFor(api: IHttpApi): IConstruct {
    const { fn } = this;
    const id = `Invoke${api.node.addr.slice(-8)}`;
    return (
      fn.node.tryFindChild(id) ??
      new CfnPermission(fn, id, {
        action: "lambda:InvokeFunction",
        functionName: fn.functionArn,
        principal: "apigateway.amazonaws.com",
        sourceArn: Stack.of(fn).formatArn({
          service: "execute-api",
          resource: api.apiId,
          resourceName: "*/*/*",
        }),
      })
    );
  }
}

interface OpenRouteProps extends Pick<HttpRouteProps, "routeKey"> {
  readonly httpApi: IHttpApi;
  readonly integration: FunctionIntegration;
}

/** A route that has no authorizer. */
export function openRoute(scope: Construct, id: string, props: OpenRouteProps): HttpRoute {
  // Stated, or the API's default authorizer would stand in front of the login page.
  const route = new HttpRoute(scope, id, {
    ...props,
    authorizer: new HttpNoneAuthorizer(),
    authorizationScopes: [],
  });
  acknowledge(route, {
    id: "AwsSolutions-APIG4",
    reason:
      "A login route must answer people who are not logged in. Its handler checks any credential itself.",
  });
  // Otherwise an update could point a route at a function that it may not invoke yet.
  route.node.defaultChild?.node.addDependency(props.integration.permissionFor(props.httpApi));
  return route;
}
