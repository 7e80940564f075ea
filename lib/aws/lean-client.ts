import type { Agent, IncomingHttpHeaders, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import aws4 from "aws4";
import { ATTEMPT_TIMEOUT_MS, MAX_ATTEMPTS, THROTTLED } from "./client-options";

// A small client for AWS services. It loads in a fraction of the time that an SDK client takes.

export interface Service {
  readonly name: string;
  readonly endpointVariable: string;
  readonly maxAttempts?: number;
  readonly keepAlive?: boolean;
}

/** A service whose operations are all a POST of JSON to its root. */
export interface JsonService extends Service {
  readonly target: string;
  readonly contentType: string;
  readonly timeoutMs?: number;
}

interface Call {
  readonly path?: string;
  readonly headers: Record<string, string>;
  readonly body: string;
  /** How long the attempt that is about to begin may take. With no time left, none begins. */
  timeLeft(): number;
}

interface Answer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
}

/** An answer that another attempt would only repeat. */
class Refused extends Error {}

function errorOf({ status, headers, text }: Answer): Error {
  const { __type, message, Message, Reason } = text.startsWith("{") ? JSON.parse(text) : {};
  const name = String(__type ?? headers["x-amzn-errortype"] ?? `HTTP${status}`).replace(/.*#|:.*/g, "");
  const mayPass = status >= 500 || status === 429 || THROTTLED.test(name);
  return Object.assign(new (mayPass ? Error : Refused)(message ?? Message ?? name), { name, reason: Reason });
}

export function parseAnswer<Shape>(from: string, text: string): Shape {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message would quote the answer, which may be a secret.
    throw new Error(`${from} answered with something other than JSON.`);
  }
}

/** Gives a function that signs and sends a POST, and tries again after a failure that may pass. */
export function leanPoster(
  { name, endpointVariable, maxAttempts = MAX_ATTEMPTS, keepAlive = true }: Service,
  urlSuffix: string,
): (call: Call) => Promise<Answer> {
  const { env } = process;
  const url = new URL(
    env[endpointVariable] ?? env.AWS_ENDPOINT_URL ?? `https://${name}.${env.AWS_REGION}.${urlSuffix}`,
  );
  // Only the one that is needed is loaded.
  const transport: { request: typeof request; Agent: typeof Agent } =
    url.protocol === "http:" ? require("node:http") : require("node:https");
  const agent = new transport.Agent({ keepAlive });

  function attempt({ path = url.pathname, headers: given, body, timeLeft }: Call): Promise<Answer> {
    // With no credentials given, the signer takes the ones that Lambda puts in the environment.
    const signed = aws4.sign({
      host: url.host,
      path,
      service: name,
      region: env.AWS_REGION,
      body,
      headers: { ...given },
    });
    // X-Ray follows a request through the queue, the bus and the hooks by this header.
    const headers = {
      ...signed.headers,
      ...(env._X_AMZN_TRACE_ID && { "X-Amzn-Trace-Id": env._X_AMZN_TRACE_ID }),
    };
    return new Promise((resolve, reject) => {
      const outgoing = transport.request(url, { method: "POST", path, headers, agent }, (response) => {
        const chunks: Buffer[] = [];
        response.on("data", (chunk) => chunks.push(chunk)).on("error", reject);
        response.on("end", () =>
          resolve({
            status: response.statusCode ?? 500,
            headers: response.headers,
            text: Buffer.concat(chunks).toString(),
          }),
        );
      });
      const timer = setTimeout(
        () => outgoing.destroy(new Error(`${name} did not answer in time.`)),
        timeLeft(),
      );
      outgoing
        .on("error", reject)
        .on("close", () => clearTimeout(timer))
        .end(body);
    });
  }

  return async (call) => {
    for (let attempts = 1; ; attempts++) {
      try {
        const answer = await attempt(call);
        if (answer.status !== 200) throw errorOf(answer);
        return answer;
      } catch (error) {
        if (error instanceof Refused || attempts === maxAttempts) throw error;
        await sleep(Math.random() * 50 * 2 ** attempts);
        if (call.timeLeft() <= 0) throw error;
      }
    }
  };
}

export function leanClient(
  service: JsonService,
  urlSuffix: string,
): (operation: string, input: object) => Promise<object> {
  const { name, target, contentType, timeoutMs = ATTEMPT_TIMEOUT_MS } = service;
  const post = leanPoster(service, urlSuffix);
  return async (operation, input) => {
    const headers = { "Content-Type": contentType, "X-Amz-Target": `${target}.${operation}` };
    const { text } = await post({ headers, body: JSON.stringify(input), timeLeft: () => timeoutMs });
    // SQS answers some calls with no body.
    return parseAnswer(name, name === "sqs" && text === "" ? "{}" : text);
  };
}
