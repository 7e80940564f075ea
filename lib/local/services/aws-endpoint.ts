import { createServer } from "node:http";
import { REGION } from "../deployment";
import { type Answer, bodyOf, close, LOOPBACK, listen, type Outgoing, send } from "../servers";

/** One request from an SDK. */
export interface AwsCall extends Outgoing {
  /** The access key id, which is the calling function's name. */
  readonly caller: string;
  readonly service: string;
  readonly operation: string;
  readonly input: Record<string, unknown>;
}

export type Service = (call: AwsCall) => Promise<Answer> | Answer;

/** Sees every call, and may answer in the service's place. Tests count calls and cause faults with it. */
export type Interceptor = (call: AwsCall, proceed: () => Promise<Answer>) => Promise<Answer>;

export function awsAnswer(value: object): Answer {
  return {
    status: 200,
    headers: { "content-type": "application/x-amz-json-1.1" },
    body: JSON.stringify(value),
  };
}

export function awsError(name: string, message: string, status = 400): Answer {
  const headers = { "content-type": "application/x-amz-json-1.1", "x-amzn-errortype": name };
  return { status, headers, body: JSON.stringify({ __type: name, message }) };
}

export function notLocal({ service, operation }: AwsCall): Answer {
  return awsError("UnsupportedOperation", `sesame dev has no stand-in for ${service} ${operation}.`);
}

function callOf(request: Outgoing): AwsCall {
  const credential = /Credential=([^/]+)\/[^/]+\/[^/]+\/([^/]+)\//.exec(request.headers.authorization ?? "");
  const [, caller = "", service = ""] = credential ?? [];
  const target = request.headers["x-amz-target"];
  const operation = target ? (String(target).split(".").at(-1) ?? "") : `${request.method} ${request.path}`;
  const isJson = request.headers["content-type"]?.includes("json") && request.body.length > 0;
  return { ...request, caller, service, operation, input: isJson ? JSON.parse(request.body.toString()) : {} };
}

/** The one address that functions know as AWS. It hands each call to the stand-in that its signature names. */
export class AwsEndpoint {
  readonly services = new Map<string, Service>();
  private port = 0;
  private readonly server = createServer(async (request, response) => {
    try {
      const { method = "", url: path = "/", headers } = request;
      const call = callOf({ method, path, headers, body: await bodyOf(request) });
      const proceed = async (): Promise<Answer> => (this.services.get(call.service) ?? notLocal)(call);
      const answer = await this.intercept(call, proceed);
      // With a date, the SDK would take a function's moved clock for skew, and spend its retries on that.
      const { date: _date, ...answerHeaders } = answer.headers ?? {};
      response.sendDate = false;
      response.writeHead(answer.status, answerHeaders).end(answer.body);
    } catch {
      response.destroy();
    }
  });

  constructor(private readonly intercept: Interceptor = (_call, proceed) => proceed()) {}

  get url(): string {
    return `http://${LOOPBACK}:${this.port}`;
  }

  async start(): Promise<void> {
    this.port = await listen(this.server);
  }

  stop(): Promise<void> {
    return close(this.server);
  }

  /** The runtime's own calls. They use no SDK, which would look for the person's real profile. */
  async call<Output>(service: "dynamodb" | "sqs", operation: string, input: object): Promise<Output> {
    const scope = `Credential=runtime/20200101/${REGION}/${service}/aws4_request`;
    const headers = {
      authorization: `AWS4-HMAC-SHA256 ${scope}, SignedHeaders=host, Signature=0`,
      "content-type": "application/x-amz-json-1.0",
      "x-amz-date": "20200101T000000Z",
      "x-amz-target": `${service === "sqs" ? "AmazonSQS" : "DynamoDB_20120810"}.${operation}`,
    };
    const { status, body } = await send(this.port, {
      method: "POST",
      path: "/",
      headers,
      body: JSON.stringify(input),
    });
    if (status !== 200) throw new Error(`${service} ${operation} failed: ${body}`);
    return JSON.parse(String(body) || "{}");
  }
}
