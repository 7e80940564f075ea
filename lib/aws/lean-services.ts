import { secretText } from "./client-options";
import type { Services } from "./context";
import { type JsonService, leanClient } from "./lean-client";

const DYNAMO: JsonService = {
  name: "dynamodb",
  endpointVariable: "AWS_ENDPOINT_URL_DYNAMODB",
  target: "DynamoDB_20120810",
  contentType: "application/x-amz-json-1.0",
};
const SECRETS: JsonService = {
  name: "secretsmanager",
  endpointVariable: "AWS_ENDPOINT_URL_SECRETS_MANAGER",
  target: "secretsmanager",
  contentType: "application/x-amz-json-1.1",
};

const SSM: JsonService = {
  name: "ssm",
  endpointVariable: "AWS_ENDPOINT_URL_SSM",
  target: "AmazonSSM",
  // It is called once a minute.
  keepAlive: false,
  contentType: "application/x-amz-json-1.1",
};

export async function leanParameter(urlSuffix: string, Name: string): Promise<string> {
  const answer = await leanClient(SSM, urlSuffix)("GetParameter", { Name });
  return (answer as { Parameter: { Value: string } }).Parameter.Value;
}

export function leanSecretReader(urlSuffix: string): Services["readSecret"] {
  const secrets = leanClient(SECRETS, urlSuffix);
  return async (SecretId) => secretText(SecretId, await secrets("GetSecretValue", { SecretId }));
}

/** For the authorizer and /me/check, which every guarded request waits for: loading the SDK would more than double their cold start. */
export function leanServices(urlSuffix: string): Services {
  const unused = (): never => {
    throw new Error("A guard calls only DynamoDB and Secrets Manager.");
  };
  return {
    dynamo: leanClient(DYNAMO, urlSuffix),
    readSecret: leanSecretReader(urlSuffix),
    publish: unused,
  };
}
