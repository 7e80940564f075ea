import type { SQSBatchResponse, SQSEvent } from "aws-lambda";
import { loginFunction } from "../lib/aws/login-function";
import { sesMailer } from "../lib/aws/ses";
import { eachMessage } from "../lib/aws/sqs-batch";
import type { SendMailConfig } from "../lib/contract/config";
import { deliver } from "../lib/mail/deliver";
import { hookMailer } from "../lib/mail/hook-mailer";

const { context, branding } = loginFunction<SendMailConfig>(import.meta.url);
const mailer = hookMailer(context) ?? sesMailer(context.config);

export const handler = (event: SQSEvent): Promise<SQSBatchResponse> =>
  eachMessage(event, context.log, context.queue, (record) => deliver(context, mailer, branding, record.body));
