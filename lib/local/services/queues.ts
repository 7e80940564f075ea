import { setTimeout as sleep } from "node:timers/promises";
import type { SQSBatchResponse } from "aws-lambda";
import { type Deployment, REGION, type Resource } from "../deployment";
import type { Functions } from "../functions";
import { LOOPBACK, portOf, send } from "../servers";
import type { AwsEndpoint } from "./aws-endpoint";
import { loadStandIns } from "./load-stand-ins";

interface QueueProperties {
  readonly VisibilityTimeout?: number;
  readonly RedrivePolicy?: object;
}

interface MappingProperties {
  readonly EventSourceArn: string;
  readonly FunctionName: string;
  readonly Enabled?: boolean;
  readonly BatchSize?: number;
  readonly FunctionResponseTypes?: string[];
}

interface Message {
  readonly MessageId: string;
  readonly ReceiptHandle: string;
  readonly Body: string;
  readonly MD5OfBody: string;
  readonly Attributes?: Record<string, string>;
}

export async function startSqs(aws: AwsEndpoint): Promise<() => Promise<void>> {
  const app = loadStandIns().buildSqs({ logger: false });
  await app.listen({ host: LOOPBACK, port: 0 });
  const port = portOf(app.server);
  aws.services.set("sqs", (call) => {
    // fauxqs knows a queue by a host name that need not resolve. Functions are given the loopback address.
    const QueueUrl = (call.input.QueueUrl as string | undefined)?.replace(
      LOOPBACK,
      `sqs.${REGION}.localhost`,
    );
    const { "content-length": _length, ...headers } = call.headers;
    return send(port, { ...call, headers, body: JSON.stringify({ ...call.input, QueueUrl }) });
  });
  return () => app.close();
}

export async function createQueues(aws: AwsEndpoint, deployment: Deployment): Promise<void> {
  const { QueueUrls = [] } = await aws.call<{ QueueUrls?: string[] }>("sqs", "ListQueues", {});
  for (const { name, properties } of deployment.all<QueueProperties>("AWS::SQS::Queue")) {
    if (QueueUrls.some((url) => url.endsWith(`/${name}`))) continue;
    const Attributes = {
      VisibilityTimeout: String(properties.VisibilityTimeout ?? 30),
      RedrivePolicy: properties.RedrivePolicy && JSON.stringify(properties.RedrivePolicy),
    };
    await aws.call("sqs", "CreateQueue", { QueueName: name, Attributes });
  }
}

async function pollOnce(
  aws: AwsEndpoint,
  functions: Pick<Functions, "invoke">,
  queue: Resource,
  mapping: MappingProperties,
): Promise<void> {
  const { Messages = [] } = await aws.call<{ Messages?: Message[] }>("sqs", "ReceiveMessage", {
    QueueUrl: queue.ref,
    MaxNumberOfMessages: Math.min(mapping.BatchSize ?? 10, 10),
    WaitTimeSeconds: 1,
    MessageSystemAttributeNames: ["All"],
  });
  if (Messages.length === 0) return;
  const Records = Messages.map((message) => ({
    messageId: message.MessageId,
    receiptHandle: message.ReceiptHandle,
    body: message.Body,
    md5OfBody: message.MD5OfBody,
    attributes: message.Attributes ?? {},
    messageAttributes: {},
    eventSource: "aws:sqs",
    eventSourceARN: queue.arn,
    awsRegion: REGION,
  }));

  const result = (await functions.invoke(mapping.FunctionName, {
    Records,
  })) as Partial<SQSBatchResponse> | null;
  // Lambda ignores the list unless the mapping asks for it, and fails the batch for an id that is not in it.
  const reported = mapping.FunctionResponseTypes?.includes("ReportBatchItemFailures")
    ? result?.batchItemFailures
    : [];
  const failed = (reported ?? []).map((failure) => failure.itemIdentifier);
  if (failed.some((id) => !Messages.some((message) => message.MessageId === id))) return;
  for (const { ReceiptHandle } of Messages.filter((message) => !failed.includes(message.MessageId))) {
    await aws.call("sqs", "DeleteMessage", { QueueUrl: queue.ref, ReceiptHandle });
  }
}

/** Does the work of Lambda's event source mappings until the signal says stop. */
export function pollQueues(
  aws: AwsEndpoint,
  deployment: Deployment,
  functions: Pick<Functions, "invoke">,
  stop: AbortSignal,
): void {
  const queues = deployment.all("AWS::SQS::Queue");
  for (const { properties } of deployment.all<MappingProperties>("AWS::Lambda::EventSourceMapping")) {
    if (properties.Enabled === false) continue;
    const queue = queues.find(({ arn }) => arn === properties.EventSourceArn);
    void (async () => {
      // A failed batch comes back when its visibility timeout ends. The function has logged why it failed.
      while (queue && !stop.aborted)
        await pollOnce(aws, functions, queue, properties).catch(() => sleep(100));
    })();
  }
}
