import { hash } from "node:crypto";
import { Aws, Stack } from "aws-cdk-lib";
import type { Construct } from "constructs";

const topOf = (stack: Stack): Stack => (stack.nestedStackParent ? topOf(stack.nestedStackParent) : stack);

/**
 * A name for one of CloudFront's resources, which has to be unique in the account, across stacks and Regions.
 * CloudFront cannot rename a function, so a change here needs new construct ids too.
 */
export function globalName(site: Construct, part: string): string {
  const top = topOf(Stack.of(site));
  // As a logical id does, it goes by the path below the stack, which stays when the stack moves into a stage.
  const path = site.node.path.slice(top.node.path.length);
  const digest = hash("sha256", `${top.stackName} ${path}`).slice(0, 16);
  return `sesame-${part}-${digest}-${Aws.REGION}`;
}
