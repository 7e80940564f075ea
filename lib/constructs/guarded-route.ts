import { CfnResource, Stack } from "aws-cdk-lib";
import { CfnMethod, CfnAuthorizer as CfnRestAuthorizer, type Method } from "aws-cdk-lib/aws-apigateway";
import {
  CfnAuthorizer,
  CfnIntegration,
  CfnRoute,
  type HttpIntegration,
  type HttpRoute,
  type WebSocketRoute,
} from "aws-cdk-lib/aws-apigatewayv2";
import type { Construct, IConstruct } from "constructs";

export interface AuthorizerTarget {
  readonly name: string;
  readonly uri: string;
  readonly rules: object;
}

/** A route of any kind of API, with that kind's way of making an authorizer. */
export interface GuardedRoute {
  readonly resource: CfnRoute | CfnMethod;
  readonly api: IConstruct;
  readonly apiId: string;
  /** `METHOD /path`, `$default` or `$connect`. */
  readonly key: string;
  /** Whether a Lambda function gets the whole event, and with it the guard's verdict. */
  isServedByLambda(): boolean;
  /**
   * Returns the authorizer's id. It has no cache, so that revocation is immediate and one route's answer never
   * serves another, and no identity source, since the gateway would demand every source at once.
   */
  createAuthorizer(scope: Construct, target: AuthorizerTarget): string;
}

/** Unlike `instanceof`, this holds across two copies of the CDK. */
export function isOfType<Resource extends CfnResource>(node: IConstruct, type: string): node is Resource {
  return CfnResource.isCfnResource(node) && node.cfnResourceType === type;
}

export const isRestMethod = (node: IConstruct): node is CfnMethod =>
  isOfType(node, CfnMethod.CFN_RESOURCE_TYPE_NAME);

function restRoute(resource: CfnMethod): GuardedRoute {
  const { api, httpMethod, resource: parent } = resource.node.scope as Method;
  return {
    resource,
    api,
    apiId: api.restApiId,
    key: `${httpMethod} ${parent.path}`,
    isServedByLambda: () =>
      (resource.integration as CfnMethod.IntegrationProperty | undefined)?.type === "AWS_PROXY",
    createAuthorizer(scope, { name, uri, rules }) {
      // A REST API serves a snapshot, which CDK renews only when this hash changes.
      api.latestDeployment?.addToLogicalId({ sesame: Stack.of(scope).resolve({ name, rules }) });
      return new CfnRestAuthorizer(scope, "Authorizer", {
        restApiId: api.restApiId,
        name,
        type: "REQUEST",
        authorizerUri: uri,
        authorizerResultTtlInSeconds: 0,
      }).ref;
    },
  };
}

/** An integration with SQS or Step Functions is `AWS_PROXY` too, but has a subtype. */
function hasLambdaIntegration(route: CfnRoute): boolean {
  const integrations = route.node.root.node
    .findAll()
    .filter((node) => isOfType<CfnIntegration>(node, CfnIntegration.CFN_RESOURCE_TYPE_NAME));
  const own = integrations.find(
    (integration) =>
      route.target === `integrations/${(integration.node.scope as HttpIntegration).integrationId}`,
  );
  return own?.integrationType === "AWS_PROXY" && own.integrationSubtype === undefined;
}

function httpOrWebSocketRoute(resource: CfnRoute): GuardedRoute {
  const route = resource.node.scope as HttpRoute | WebSocketRoute;
  const api = "webSocketApi" in route ? route.webSocketApi : route.httpApi;
  const httpOnly = {
    authorizerPayloadFormatVersion: "2.0",
    enableSimpleResponses: true,
    authorizerResultTtlInSeconds: 0,
  };
  return {
    resource,
    api,
    apiId: api.apiId,
    key: resource.routeKey,
    isServedByLambda: () => !("webSocketApi" in route) && hasLambdaIntegration(resource),
    createAuthorizer: (scope, { name, uri }) =>
      new CfnAuthorizer(scope, "Authorizer", {
        apiId: api.apiId,
        name,
        authorizerType: "REQUEST",
        authorizerUri: uri,
        identitySource: [],
        ...("webSocketApi" in route ? {} : httpOnly),
      }).ref,
  };
}

/** Every route below `root` that was made by one of CDK's own route constructs. */
export function routesIn(root: IConstruct): GuardedRoute[] {
  return root.node.findAll().flatMap((node) => {
    const owner = node.node.scope ?? {};
    if (isRestMethod(node) && "httpMethod" in owner) return [restRoute(node)];
    if (isOfType<CfnRoute>(node, CfnRoute.CFN_RESOURCE_TYPE_NAME) && "routeId" in owner)
      return [httpOrWebSocketRoute(node)];
    return [];
  });
}
