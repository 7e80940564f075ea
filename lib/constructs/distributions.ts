import { Annotations, Stack, Stage } from "aws-cdk-lib";
import type { Construct, IConstruct } from "constructs";
import { isOfType } from "./guarded-route";

/** One that the app has told to wait for something may be waiting for the JWT routes, which would make a circle. */
const hasOwnDependencies = ({ node }: IConstruct): boolean =>
  node.scopes.some((scope) => !Stack.isStack(scope) && scope.node.dependencies.length > 0);

/** Makes `waiter` wait for the CloudFront distributions of its stack, any of which may be what serves `publicUrl`. */
export function waitForDistributions(waiter: Construct, isBehindCloudFront: boolean): void {
  const all = (Stage.of(waiter) ?? waiter.node.root).node
    .findAll()
    .filter((node) => isOfType(node, "AWS::CloudFront::Distribution"));
  const usable = all.filter((node) => Stack.of(node) === Stack.of(waiter) && !hasOwnDependencies(node));
  waiter.node.addDependency(...usable);
  if (!isBehindCloudFront || usable.length > 0) return;
  Annotations.of(waiter).addWarningV2(
    "cdk-sesame:issuerBehindCloudFront",
    "jwtAuthorizer() needs publicUrl to answer, and this stack cannot wait for the distribution. Deploy the distribution first, and add the routes with jwtAuthorizer() in a later deployment.",
  );
}
