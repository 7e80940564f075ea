import { secretText } from "./client-options";
import type { Services } from "./context";
import { leanClient, type Service } from "./lean-client";

const DYNAMO: Service = {
  name: "dynamodb",
  endpointVariable: "AWS_ENDPOINT_URL_DYNAMODB",
  target: "DynamoDB_20120810",
  contentType: "application/x-amz-json-1.0",
};
const SECRETS: Service = {
  name: "secretsmanager",
  endpointVariable: "AWS_ENDPOINT_URL_SECRETS_MANAGER",
  target: "secretsmanager",
  contentType: "application/x-amz-json-1.1",
};

/** For the authorizer, which every guarded request waits for: loading the SDK would more than double its cold start. */
export function leanServices(urlSuffix: string): Services {
  const secrets = leanClient(SECRETS, urlSuffix);
  const unused = (): never => {
    throw new Error("The authorizer calls only DynamoDB and Secrets Manager.");
  };
  return {
    dynamo: leanClient(DYNAMO, urlSuffix),
    async readSecret(SecretId) {
      return secretText(SecretId, await secrets("GetSecretValue", { SecretId }));
    },
    publish: unused,
  };
}
