import * as cdk from "aws-cdk-lib";
import type { IConstruct } from "constructs";

/** Tells a checker such as cdk-nag why its finding does not apply. An older CDK has no way to say so. */
export function acknowledge(
  construct: IConstruct,
  ...findings: { readonly id: string; readonly reason: string }[]
): void {
  cdk.Validations?.of(construct).acknowledge?.(...findings);
}
