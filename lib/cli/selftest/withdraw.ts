import { DeleteMessageCommand, ReceiveMessageCommand } from "@aws-sdk/client-sqs";
import type { Operator } from "../connect";
import { sqsClientOf } from "../doctor/dead-letters";

/** Other people's messages stay hidden for this long, so that one search meets each of them once. */
const HIDDEN_SECONDS = 10;

/**
 * Takes the request's message off the queue, where it would raise the alarm on the queue's age. It gives how often
 * send-mail had received the message, or nothing if the message is not waiting.
 */
export async function withdraw(operator: Operator, requestId: string): Promise<number | undefined> {
  const sqs = sqsClientOf(operator);
  const QueueUrl = operator.context.config.queueUrl;
  const deadline = performance.now() + (HIDDEN_SECONDS - 2) * 1000;
  while (performance.now() < deadline) {
    const { Messages = [] } = await sqs.send(
      new ReceiveMessageCommand({
        QueueUrl,
        MaxNumberOfMessages: 10,
        WaitTimeSeconds: 1,
        VisibilityTimeout: HIDDEN_SECONDS,
        MessageSystemAttributeNames: ["ApproximateReceiveCount"],
      }),
    );
    if (Messages.length === 0) break;
    const ours = Messages.find(({ Body }) => Body?.includes(requestId));
    if (!ours) continue;
    await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: ours.ReceiptHandle }));
    return Number(ours.Attributes?.ApproximateReceiveCount) - 1;
  }
  return undefined;
}
