import type { SQSBatchResponse, SQSEvent, SQSRecord } from "aws-lambda";
import { loginFunction } from "../lib/aws/login-function";
import { sesMailer } from "../lib/aws/ses";
import { awsSmsSender } from "../lib/aws/sms";
import { eachMessage } from "../lib/aws/sqs-batch";
import type { SendMailConfig } from "../lib/contract/config";
import { deliver } from "../lib/mail/deliver";
import { hookMailer } from "../lib/mail/hook-mailer";
import { deliverSms, smsJobIn } from "../lib/sms/deliver";
import { hookSmsSender } from "../lib/sms/hook-sender";

const { context, branding } = loginFunction<SendMailConfig>(import.meta.url);
const mailer = hookMailer(context) ?? sesMailer(context.config);

function deliverMessage({ body }: SQSRecord): Promise<void> {
  const text = smsJobIn(body);
  if (!text) return deliver(context, mailer, branding, body);
  return deliverSms(context, hookSmsSender(context) ?? awsSmsSender(context.config), branding, text.id);
}

export const handler = (event: SQSEvent): Promise<SQSBatchResponse> =>
  eachMessage(event, context.log, context.queue, deliverMessage);
