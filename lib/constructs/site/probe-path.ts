import type { Distribution, FunctionAssociation } from "aws-cdk-lib/aws-cloudfront";
import { PROBE_FOLDER } from "../../contract/site";
import { canonicalPath, isPublic, type PathRules } from "../../edge/paths";
import { patternOf, resolveDistribution } from "./resolved-distribution";

/** A path that is private on this distribution, for `sesame selftest` and `doctor` to ask for. No file need be there. */
export function probePathOf(
  distribution: Distribution,
  check: FunctionAssociation,
  rules: PathRules,
): string | undefined {
  const { behaviors, behaviorFor, isProtected } = resolveDistribution(distribution, check);
  return behaviors
    .map((behavior) => patternOf(behavior).replace(/^\/?/, "/").replace(/\*$/, "*.html"))
    .map((pattern) => pattern.replace("*", `${PROBE_FOLDER}page`))
    .filter((path) => path.includes(PROBE_FOLDER) && path === canonicalPath(path))
    .find((path) => isProtected(behaviorFor(path)) && !isPublic(path, rules));
}
