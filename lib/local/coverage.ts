import { siteDistributions } from "./cloudfront/distributions";
import type { Deployment } from "./deployment";
import { loginsOf } from "./logins";

/** Types that run here, or that a function can do without here. */
const COVERED = [
  /^AWS::ApiGateway(V2)?::(Api|RestApi|Route|Resource|Method|Integration|Authorizer|Stage|Deployment|Account|GatewayResponse)$/,
  /^AWS::ApiGatewayV2::(DomainName|ApiMapping)$/,
  /^AWS::Lambda::(Function|Permission|EventSourceMapping)$/,
  /^AWS::DynamoDB::(Global)?Table$/,
  /^AWS::Events::(Rule|EventBus)$/,
  /^(AWS::SecretsManager::Secret|AWS::SSM::Parameter|AWS::KMS::Key|Custom::SesameIssuerReady)$/,
  /^AWS::(SQS|SES|IAM|Logs|CloudWatch|CDK|Route53|CertificateManager)::/,
];

/** What a private site is made of, and the layer with which CDK would upload its files. */
const FOR_SITES =
  /^(AWS::CloudFront::|AWS::S3::Bucket|Custom::(CDKBucketDeployment|S3AutoDeleteObjects)$|AWS::Lambda::LayerVersion$)/;

/** What the app has that the local runtime does not run. */
export function notRunnable(deployment: Deployment): string[] {
  const sites = siteDistributions(deployment).map(({ logicalId }) => logicalId);
  const covered = sites.length > 0 ? [...COVERED, FOR_SITES] : COVERED;
  const otherDistributions = deployment
    .all("AWS::CloudFront::Distribution")
    .filter(({ logicalId }) => sites.length > 0 && !sites.includes(logicalId));
  const types = [...deployment.types()].filter((type) => !covered.some((pattern) => pattern.test(type)));
  const those = (
    type: string,
    test: (properties: Record<string, unknown>) => boolean,
    what: string,
  ): string[] =>
    deployment
      .all(type)
      .flatMap(({ logicalId, properties }) => (test(properties) ? `${logicalId} (${what})` : []));
  const apiIds = deployment.all("AWS::ApiGatewayV2::Api").map(({ ref }) => ref);
  const onImportedApis = loginsOf(deployment).filter(({ apiId }) => !apiIds.includes(apiId));
  return [
    ...types.sort(),
    ...onImportedApis.map(({ apiId }) => `the login page on ${apiId} (an imported API)`),
    ...otherDistributions.map(({ logicalId }) => `${logicalId} (not a SesameSite)`),
    ...those(
      "AWS::Events::Rule",
      (rule) => !rule.EventPattern || !JSON.stringify(rule.Targets).includes(":function:"),
      "a schedule, or a rule for no function",
    ),
    ...those("AWS::ApiGatewayV2::Api", (api) => api.ProtocolType !== "HTTP", "a WebSocket API"),
    ...those(
      "AWS::Lambda::Function",
      (fn) => !String(fn.Runtime).startsWith("nodejs"),
      "not a Node function",
    ).filter((name) => sites.length === 0 || !name.startsWith("CustomCDKBucketDeployment")),
    ...those(
      "AWS::Lambda::EventSourceMapping",
      (map) => !/:sqs:/.test(String(map.EventSourceArn)),
      "not fed by SQS",
    ),
  ];
}
