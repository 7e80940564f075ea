import { ChangeMessageVisibilityCommand, SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import type { SQSRecord } from "aws-lambda";
import type { MailQueue } from "../auth/core/ports";
import { STORAGE_FORMAT } from "../contract/table";
import { CLIENT_OPTIONS } from "./client-options";

export interface SqsMailQueue extends MailQueue {
  /** Brings a failed message back sooner than the queue's visibility timeout would. */
  retrySoon(record: SQSRecord): Promise<void>;
}

export function sqsMailQueue(QueueUrl: string): SqsMailQueue {
  const client = new SQSClient({ ...CLIENT_OPTIONS, useQueueUrlAsEndpoint: false });
  return {
    async send(job) {
      await client.send(
        new SendMessageCommand({ QueueUrl, MessageBody: JSON.stringify({ v: STORAGE_FORMAT, ...job }) }),
      );
    },
    async retrySoon({ receiptHandle, attributes }) {
      // 2, 4, 8, 16 and 32 seconds, then every minute: ten deliveries span five minutes.
      const VisibilityTimeout = Math.min(2 ** (Number(attributes?.ApproximateReceiveCount) || 1), 60);
      await client.send(
        new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle: receiptHandle, VisibilityTimeout }),
      );
    },
  };
}
