import type { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import aws4 from "aws4";
import { ATTEMPT_TIMEOUT_MS, MAX_ATTEMPTS, THROTTLED } from "./client-options";

// A small client for the AWS services that speak JSON. It loads in a fraction of the time that an SDK client takes.

export interface Service {
  readonly name: string;
  readonly endpointVariable: string;
  readonly target: string;
  readonly contentType: string;
}

/** An answer that another attempt would only repeat. */
class Refused extends Error {}

function errorOf(status: number, body: string): Error {
  const { __type = `HTTP${status}`, message, Message } = body.startsWith("{") ? JSON.parse(body) : {};
  const name = String(__type).replace(/.*#/, "");
  const mayPass = status >= 500 || status === 429 || THROTTLED.test(name);
  return Object.assign(new (mayPass ? Error : Refused)(message ?? Message ?? name), { name });
}

export function leanClient(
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
