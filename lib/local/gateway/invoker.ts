import { ACCOUNT, type Deployment, REGION } from "../deployment";
import type { Functions } from "../functions";

interface PermissionProperties {
  readonly FunctionName: string;
  readonly Principal: string;
  readonly SourceArn?: string;
}

export const executeApiArn = (apiId: string, rest: string): string =>
  `arn:aws:execute-api:${REGION}:${ACCOUNT}:${apiId}/${rest}`;

/** Compares from the API's id on, since a stack may name an account and a Region of its own. */
export function arnMatches(pattern: string, arn: string): boolean {
  const resourceOf = (text: string): string => (text === "*" ? text : text.split(":").slice(5).join(":"));
  const parts = resourceOf(pattern).split("*");
  return new RegExp(`^${parts.map((part) => part.replace(/\W/g, "\\$&")).join(".*")}$`, "s").test(
    resourceOf(arn),
  );
}

/** Calls a function for API Gateway, if one of the ARNs given may. */
export type GatewayInvoker = (uri: string, sourceArns: readonly string[], event: object) => Promise<unknown>;

export function gatewayInvoker(deployment: Deployment, functions: Functions): GatewayInvoker {
  const permissions = deployment
    .all<PermissionProperties>("AWS::Lambda::Permission")
    .map(({ properties }) => properties);
  return (uri, sourceArns, event) => {
    const target = functions.find(uri);
    const allowed = permissions.some(
      ({ FunctionName, Principal, SourceArn = "*" }) =>
        Principal === "apigateway.amazonaws.com" &&
        functions.find(FunctionName) === target &&
        sourceArns.some((arn) => arnMatches(SourceArn, arn)),
    );
    if (target && !allowed) throw new Error(`API Gateway has no permission to invoke ${target.logicalId}.`);
    return functions.invoke(uri, event);
  };
}
