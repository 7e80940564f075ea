import type { SQSBatchResponse, SQSEvent, SQSRecord } from "aws-lambda";
import type { Log } from "../auth/core/ports";
import type { SqsMailQueue } from "./mail-queue";

/** Handles each message on its own, so that only those that fail come back. */
export async function eachMessage(
  event: SQSEvent,
  log: Log,
  queue: SqsMailQueue,
  handle: (record: SQSRecord) => Promise<void>,
): Promise<SQSBatchResponse> {
  const failures = await Promise.all(
    event.Records.map(async (record) => {
      try {
        await handle(record);
        return [];
      } catch (error) {
        log.error("message will be retried", error, { messageId: record.messageId });
        await queue.retrySoon(record).catch((cause) => log.error("the retry will be late", cause));
        return [{ itemIdentifier: record.messageId }];
      }
    }),
  );
  return { batchItemFailures: failures.flat() };
}
