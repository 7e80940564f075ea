import type { SQSRecord } from "aws-lambda";
import { messageBodyOf } from "../auth/core/mail-jobs";
import type { MailQueue } from "../auth/core/ports";
import { type JsonService, leanClient } from "./lean-client";

const SQS: JsonService = {
  name: "sqs",
  endpointVariable: "AWS_ENDPOINT_URL_SQS",
  target: "AmazonSQS",
  contentType: "application/x-amz-json-1.0",
};

export interface SqsMailQueue extends MailQueue {
  /** Brings a failed message back sooner than the queue's visibility timeout would. */
  retrySoon(record: SQSRecord): Promise<void>;
}

export function sqsMailQueue(QueueUrl: string, urlSuffix: string): SqsMailQueue {
  const sqs = leanClient(SQS, urlSuffix);
  return {
    async send(job) {
      await sqs("SendMessage", { QueueUrl, MessageBody: messageBodyOf(job) });
    },
    async retrySoon({ receiptHandle, attributes }) {
      // 2, 4, 8, 16 and 32 seconds, then every minute: ten deliveries span five minutes.
      const VisibilityTimeout = Math.min(2 ** (Number(attributes?.ApproximateReceiveCount) || 1), 60);
      await sqs("ChangeMessageVisibility", { QueueUrl, ReceiptHandle: receiptHandle, VisibilityTimeout });
    },
  };
}
