import { isDeepStrictEqual } from "node:util";
import { Stack } from "aws-cdk-lib";
import type {
  CfnDistribution,
  Distribution,
  FunctionAssociation,
  IFunction,
} from "aws-cdk-lib/aws-cloudfront";
import { matchesBehavior, SITE_PATHS } from "../../contract/site";
import type { PathRules } from "../../edge/paths";
import { canonicalPath, isPublic, SITE_ROUTES } from "../../edge/paths";

// The ways in which the rest of a distribution could serve a private file without the check.

interface Behavior {
  readonly pathPattern?: string;
  readonly targetOriginId: string;
  readonly functionAssociations?: readonly { readonly functionArn: unknown }[];
}

interface Origin {
  readonly id: string;
  readonly domainName: unknown;
  readonly originPath?: string;
  readonly s3OriginConfig?: object;
}

interface OriginGroup {
  readonly id: string;
  readonly members: { readonly items: readonly { readonly originId: string }[] };
}

interface ResolvedConfig {
  readonly aliases?: readonly string[];
  readonly origins: readonly Origin[];
  readonly originGroups?: { readonly items?: readonly OriginGroup[] };
  readonly defaultCacheBehavior: Behavior;
  readonly cacheBehaviors?: readonly Behavior[];
  readonly customErrorResponses?: readonly { readonly responsePagePath?: string }[];
}

function originsOf({ origins, originGroups }: ResolvedConfig, { targetOriginId }: Behavior): Origin[] {
  const group = originGroups?.items?.find(({ id }) => id === targetOriginId);
  const ids = group?.members.items.map(({ originId }) => originId) ?? [targetOriginId];
  return origins.filter(({ id }) => ids.includes(id));
}

function overlap(left: Origin, right: Origin): boolean {
  if (!isDeepStrictEqual(left.domainName, right.domainName)) return false;
  // A web server, unlike S3, may follow an encoded ".." from one origin path into another.
  if (!left.s3OriginConfig) return true;
  const [leftFolder, rightFolder] = [`${left.originPath ?? ""}/`, `${right.originPath ?? ""}/`];
  return leftFolder.startsWith(rightFolder) || rightFolder.startsWith(leftFolder);
}

export function distributionProblems(
  distribution: Distribution,
  site: { readonly check: FunctionAssociation; readonly rules: PathRules; readonly hasOwnUrl: boolean },
): string[] {
  const stack = Stack.of(distribution);
  const config: ResolvedConfig = stack.resolve(
    (distribution.node.defaultChild as CfnDistribution).distributionConfig,
  );
  const checkArn = stack.resolve((site.check.function as IFunction).functionArn);
  const behaviors = [...(config.cacheBehaviors ?? []), config.defaultCacheBehavior];
  const patternOf = ({ pathPattern = "*" }: Behavior): string => pathPattern;
  const behaviorFor = (path: string) =>
    behaviors.find((behavior) => matchesBehavior(patternOf(behavior), path)) as Behavior;
  const isProtected = ({ functionAssociations = [] }: Behavior): boolean =>
    functionAssociations.some(({ functionArn }) => isDeepStrictEqual(functionArn, checkArn));

  const problems: string[] = [];
  const guarded = behaviors.filter(isProtected);
  if (guarded.length === 0)
    problems.push("No behaviour of the distribution is private. Wrap the options of one in protect().");
  const privateOrigins = guarded.flatMap((behavior) => originsOf(config, behavior));
  // CloudFront does not decode "%2F" when it picks a behaviour, and S3 does, so "/docs%2Fa" would get past "/docs/*".
  for (const open of behaviors.filter((behavior) => !isProtected(behavior))) {
    if (originsOf(config, open).some((origin) => privateOrigins.some((other) => overlap(origin, other))))
      problems.push(
        `The behaviour "${patternOf(open)}" has the same origin as a private one, and could serve its files. Wrap it in protect() too, and list what is public in publicPaths.`,
      );
  }
  for (const { responsePagePath: page } of config.customErrorResponses ?? []) {
    if (page && isProtected(behaviorFor(page)) && !isPublic(canonicalPath(page) ?? "", site.rules))
      problems.push(
        `CloudFront shows the error page "${page}" to everyone. List it in publicPaths, or remove it.`,
      );
  }
  const shadow = Object.values(SITE_PATHS)
    .map((path) => patternOf(behaviorFor(path)))
    .find((pattern) => pattern !== `${SITE_ROUTES}*`);
  if (shadow)
    problems.push(
      `The behaviour "${shadow}" takes the site's own paths under ${SITE_ROUTES}. Add it after attach().`,
    );
  if (behaviors.filter((behavior) => patternOf(behavior) === `${SITE_ROUTES}*`).length > 1)
    problems.push("A distribution can have only one SesameSite. Give the other a distribution of its own.");
  if (config.aliases?.length && !site.hasOwnUrl)
    problems.push('The distribution has a domain of its own. Give that as "url".');
  return problems.map((problem) => `cdk-sesame: ${problem}`);
}
