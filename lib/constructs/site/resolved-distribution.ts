import { isDeepStrictEqual } from "node:util";
import { Stack } from "aws-cdk-lib";
import type {
  CfnDistribution,
  Distribution,
  FunctionAssociation,
  IFunction,
} from "aws-cdk-lib/aws-cloudfront";
import { matchesBehavior } from "../../contract/site";

export interface Behavior {
  readonly pathPattern?: string;
  readonly targetOriginId: string;
  readonly functionAssociations?: readonly { readonly functionArn: unknown }[];
}

export interface Origin {
  readonly id: string;
  readonly domainName: unknown;
  readonly originPath?: string;
  readonly s3OriginConfig?: object;
}

interface OriginGroup {
  readonly id: string;
  readonly members: { readonly items: readonly { readonly originId: string }[] };
}

export interface ResolvedConfig {
  readonly aliases?: readonly string[];
  readonly origins: readonly Origin[];
  readonly originGroups?: { readonly items?: readonly OriginGroup[] };
  readonly defaultCacheBehavior: Behavior;
  readonly cacheBehaviors?: readonly Behavior[];
  readonly customErrorResponses?: readonly {
    readonly errorCode: number;
    readonly responsePagePath?: string;
  }[];
}

export const patternOf = ({ pathPattern = "*" }: Behavior): string => pathPattern;

/** A distribution as its template will have it. Call this only at synth, when every behaviour has been added. */
export function resolveDistribution(distribution: Distribution, check: FunctionAssociation) {
  const stack = Stack.of(distribution);
  const resource = distribution.node.defaultChild as CfnDistribution;
  const config: ResolvedConfig = stack.resolve(resource.distributionConfig);
  const checkArn = stack.resolve((check.function as IFunction).functionArn);
  const behaviors = [...(config.cacheBehaviors ?? []), config.defaultCacheBehavior];
  return {
    config,
    behaviors,
    behaviorFor: (path: string) =>
      behaviors.find((behavior) => matchesBehavior(patternOf(behavior), path)) as Behavior,
    isProtected: ({ functionAssociations = [] }: Behavior): boolean =>
      functionAssociations.some(({ functionArn }) => isDeepStrictEqual(functionArn, checkArn)),
  };
}
