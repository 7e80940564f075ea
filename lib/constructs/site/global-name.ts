import { hash } from "node:crypto";
import { Aws, Stack } from "aws-cdk-lib";
import type { Construct } from "constructs";

const topOf = (stack: Stack): Stack => (stack.nestedStackParent ? topOf(stack.nestedStackParent) : stack);

/**
 * A name for one of CloudFront's resources, which has to be unique in the account, across stacks and Regions.
 * CloudFront cannot rename a function, so a change here needs new construct ids too.
 */
export function globalName(site: Construct, part: string): string {
  const digest = hash("sha256", `${topOf(Stack.of(site)).stackName} ${site.node.addr}`).slice(0, 16);
  return `sesame-${part}-${digest}-${Aws.REGION}`;
}
