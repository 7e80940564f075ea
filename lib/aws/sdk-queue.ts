import type { SQSClient } from "@aws-sdk/client-sqs";
import { queueMissing } from "../auth/core/errors";
import { messageBodyOf } from "../auth/core/mail-jobs";
import type { MailQueue } from "../auth/core/ports";
import type { ClientSettings } from "./client-options";
import { CLIENT_OPTIONS } from "./client-options";

/** The mail queue for the runtime library and the command line. Its client is loaded only when a mail is sent. */
export function sdkMailQueue(queueUrl: string | undefined, settings: ClientSettings = {}): MailQueue {
  let client: SQSClient | undefined;
  return {
    async send(job) {
      if (!queueUrl) throw queueMissing();
      const sqs = await import("@aws-sdk/client-sqs");
      client ??= new sqs.SQSClient({ ...CLIENT_OPTIONS, ...settings });
      await client.send(new sqs.SendMessageCommand({ QueueUrl: queueUrl, MessageBody: messageBodyOf(job) }));
    },
  };
}
