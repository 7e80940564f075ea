import { randomUUID } from "node:crypto";
import type { Service } from "./aws-endpoint";
import { awsAnswer, notLocal } from "./aws-endpoint";

export interface Sms {
  readonly to: string;
  readonly text: string;
}

/** Our own stand-in for AWS End User Messaging. It accepts every text, and delivers none. */
export function smsService(onSms: (sms: Sms) => void): Service {
  return (call) => {
    if (call.operation !== "SendTextMessage") return notLocal(call);
    onSms({ to: String(call.input.DestinationPhoneNumber), text: String(call.input.MessageBody) });
    return awsAnswer({ MessageId: randomUUID() });
  };
}
