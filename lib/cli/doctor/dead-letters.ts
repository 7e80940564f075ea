import {
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  SendMessageCommand,
  SQSClient,
} from "@aws-sdk/client-sqs";
import type { Result } from "../action";
import type { Operator } from "../connect";

export const sqsClientOf = ({ clientSettings }: Operator): SQSClient =>
  new SQSClient({ ...clientSettings, useQueueUrlAsEndpoint: false });

export async function countDeadLetters(operator: Operator): Promise<number> {
  const QueueUrl = operator.context.config.deadLettersUrl;
  const { Attributes } = await sqsClientOf(operator).send(
    new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ["ApproximateNumberOfMessages"] }),
  );
  return Number(Attributes?.ApproximateNumberOfMessages ?? 0);
}

/** Each is sent before it is deleted. An interruption can repeat a mail, which has the same link, but loses none. */
export async function redrive(operator: Operator): Promise<Result> {
  const sqs = sqsClientOf(operator);
  const { queueUrl, deadLettersUrl: QueueUrl } = operator.context.config;
  // A message that fails again takes minutes to come back, so stopping before then moves each once.
  const deadline = Date.now() + 240_000;
  let moved = 0;
  let isEmpty = false;
  while (!isEmpty && Date.now() < deadline) {
    const { Messages = [] } = await sqs.send(
      new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10, WaitTimeSeconds: 2 }),
    );
    await Promise.all(
      Messages.map(async ({ Body, ReceiptHandle }) => {
        await sqs.send(new SendMessageCommand({ QueueUrl: queueUrl, MessageBody: Body }));
        await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
      }),
    );
    moved += Messages.length;
    isEmpty = Messages.length === 0;
  }
  const text = `Moved ${moved} dead letters back to the queue. Those whose link has expired are dropped, and counted.`;
  return { json: { moved, isEmpty }, text: isEmpty ? text : `${text} There are more: run this again.` };
}
