import { isDeepStrictEqual } from "node:util";
import type { Distribution, FunctionAssociation } from "aws-cdk-lib/aws-cloudfront";
import { SITE_PATHS } from "../../contract/site";
import type { PathRules } from "../../edge/paths";
import { canonicalPath, isPublic, SITE_ROUTES } from "../../edge/paths";
import type { Behavior, Origin, ResolvedConfig } from "./resolved-distribution";
import { patternOf, resolveDistribution } from "./resolved-distribution";

// The ways in which the rest of a distribution could serve a private file without the check.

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
  const { config, behaviors, behaviorFor, isProtected } = resolveDistribution(distribution, site.check);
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
