import { isDeepStrictEqual } from "node:util";

/** For each stateful type, the properties whose change makes CloudFormation replace the resource or its value. */
const STATEFUL = {
  "AWS::DynamoDB::Table": ["TableName", "KeySchema", "LocalSecondaryIndexes"],
  "AWS::SecretsManager::Secret": ["Name", "GenerateSecretString", "SecretString"],
  "AWS::SQS::Queue": ["QueueName", "FifoQueue"],
  "AWS::Logs::LogGroup": ["LogGroupName"],
  "AWS::KMS::Key": ["KeySpec", "KeyUsage", "MultiRegion"],
  "AWS::SES::EmailIdentity": ["EmailIdentity"],
  // A new API has a new address, which ends every link and cookie.
  "AWS::ApiGatewayV2::Api": ["ProtocolType"],
  "AWS::CloudFront::Distribution": [],
  "AWS::S3::Bucket": ["BucketName"],
};
const ROUTE = "AWS::ApiGatewayV2::Route";
const STAGE = "AWS::ApiGatewayV2::Stage";
const WATCHED = { ...STATEFUL, [ROUTE]: ["ApiId", "RouteKey"], [STAGE]: ["ApiId", "RouteSettings"] };

/** As much of a template as decides whether an update of it succeeds, by logical id. */
export function outlineOf({ Resources }) {
  const entries = Object.entries(Resources)
    .filter(([, { Type }]) => Type in WATCHED)
    .map(([id, { Type, Properties = {} }]) => [
      id,
      { Type, ...Object.fromEntries(WATCHED[Type].map((name) => [name, Properties[name]])) },
    ]);
  return JSON.parse(JSON.stringify(Object.fromEntries(entries)));
}

const ofType = (outline, type) => Object.entries(outline).filter(([, { Type }]) => Type === type);
const routeWith = (outline, { ApiId }, key) =>
  ofType(outline, ROUTE).find(
    ([, route]) => route.RouteKey === key && isDeepStrictEqual(route.ApiId, ApiId),
  )?.[0];

/** What would go wrong in an update from one outline to the other. */
export function updateHazards(before, after) {
  const hazards = [];
  for (const [id, resource] of Object.entries(before)) {
    if (resource.Type in STATEFUL && !isDeepStrictEqual(resource, after[id]))
      hazards.push(`${after[id] ? "replaced" : "removed"} ${id}`);
  }
  for (const [id, route] of ofType(before, ROUTE)) {
    const newId = routeWith(after, route, route.RouteKey);
    if (newId && newId !== id) hazards.push(`moved route ${route.RouteKey}`);
  }
  for (const [, stage] of ofType(before, STAGE)) {
    const stale = Object.keys(stage.RouteSettings ?? {}).filter((key) => !routeWith(after, stage, key));
    hazards.push(...stale.map((key) => `stale route setting ${key}`));
  }
  return hazards;
}
