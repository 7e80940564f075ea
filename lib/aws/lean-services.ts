import type { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import aws4 from "aws4";
import { ATTEMPT_TIMEOUT_MS, MAX_ATTEMPTS, secretText, THROTTLED } from "./client-options";
import type { Services } from "./context";

interface Service {
  readonly name: string;
  readonly endpointVariable: string;
  readonly target: string;
  readonly contentType: string;
}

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

/** An answer that another attempt would only repeat. */
class Refused extends Error {}

function errorOf(status: number, body: string): Error {
  const { __type = `HTTP${status}`, message, Message } = body.startsWith("{") ? JSON.parse(body) : {};
  const name = String(__type).replace(/.*#/, "");
  const mayPass = status >= 500 || status === 429 || THROTTLED.test(name);
  return Object.assign(new (mayPass ? Error : Refused)(message ?? Message ?? name), { name });
}

function clientFor(
  { name, endpointVariable, target, contentType }: Service,
  urlSuffix: string,
): (operation: string, input: object) => Promise<object> {
  const { env } = process;
  const url = new URL(
    env[endpointVariable] ?? env.AWS_ENDPOINT_URL ?? `https://${name}.${env.AWS_REGION}.${urlSuffix}`,
  );
  // Only the one that is needed is loaded.
  const transport: { request: typeof request; Agent: typeof Agent } =
    url.protocol === "http:" ? require("node:http") : require("node:https");
  const agent = new transport.Agent({ keepAlive: true });

  function attempt(operation: string, body: string): Promise<object> {
    // With no credentials given, the signer takes the ones that Lambda puts in the environment.
    const { headers } = aws4.sign({
      host: url.host,
      path: url.pathname,
      service: name,
      region: env.AWS_REGION,
      body,
      headers: { "Content-Type": contentType, "X-Amz-Target": `${target}.${operation}` },
    });
    return new Promise<{ status: number; text: string }>((resolve, reject) => {
      const outgoing = transport.request(url, { method: "POST", headers, agent }, (response) => {
        const chunks: Buffer[] = [];
        response.on("data", (chunk) => chunks.push(chunk)).on("error", reject);
        response.on("end", () =>
          resolve({ status: response.statusCode ?? 500, text: Buffer.concat(chunks).toString() }),
        );
      });
      const timer = setTimeout(
        () => outgoing.destroy(new Error(`${name} did not answer in time.`)),
        ATTEMPT_TIMEOUT_MS,
      );
      outgoing
        .on("error", reject)
        .on("close", () => clearTimeout(timer))
        .end(body);
    }).then(({ status, text }) => {
      if (status !== 200) throw errorOf(status, text);
      try {
        return JSON.parse(text);
      } catch {
        // The parser's own message would quote the answer, which may be a secret.
        throw new Error(`${name} answered with something other than JSON.`);
      }
    });
  }

  return async (operation, input) => {
    const body = JSON.stringify(input);
    for (let attempts = 1; ; attempts++) {
      try {
        return await attempt(operation, body);
      } catch (error) {
        if (error instanceof Refused || attempts === MAX_ATTEMPTS) throw error;
        await sleep(Math.random() * 50 * 2 ** attempts);
      }
    }
  };
}

/** For the authorizer, which every guarded request waits for: loading the SDK would more than double its cold start. */
export function leanServices(urlSuffix: string): Services {
  const secrets = clientFor(SECRETS, urlSuffix);
  const unused = (): never => {
    throw new Error("The authorizer calls only DynamoDB and Secrets Manager.");
  };
  return {
    dynamo: clientFor(DYNAMO, urlSuffix),
    async readSecret(SecretId) {
      return secretText(SecretId, await secrets("GetSecretValue", { SecretId }));
    },
    publish: unused,
  };
}
