import type { CfnDistribution, Distribution, FunctionAssociation } from "aws-cdk-lib/aws-cloudfront";
import { SITE_PATHS } from "../../contract/site";
import { resolveDistribution } from "./resolved-distribution";

/** Puts our page in place of S3's XML, unless the user has a page of their own. */
export function addMissingPage(distribution: Distribution, check: FunctionAssociation): void {
  const { origins, customErrorResponses = [] } = resolveDistribution(distribution, check).config;
  // An error page is for the whole distribution, and would also replace the 404s of an API that the user has added.
  const hasServerOfUser = origins.filter(({ s3OriginConfig }) => !s3OriginConfig).length > 1;
  if (hasServerOfUser || customErrorResponses.some(({ errorCode }) => errorCode === 404)) return;
  const ours = {
    errorCode: 404,
    responseCode: 404,
    responsePagePath: SITE_PATHS.missing,
    errorCachingMinTtl: 0,
  };
  const resource = distribution.node.defaultChild as CfnDistribution;
  resource.distributionConfig = {
    ...(resource.distributionConfig as CfnDistribution.DistributionConfigProperty),
    customErrorResponses: [...customErrorResponses, ours],
  };
}
