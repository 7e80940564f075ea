import { errorName } from "../auth/core/errors";
import type { LoginConfig } from "../contract/config";
import type { SmsFailure } from "../contract/events";
import type { SmsSender } from "../sms/deliver";
import { THROTTLED } from "./client-options";
import type { JsonService } from "./lean-client";
import { leanClient } from "./lean-client";

const SMS: JsonService = {
  name: "sms-voice",
  endpointVariable: "AWS_ENDPOINT_URL_PINPOINT_SMS_VOICE_V2",
  target: "PinpointSMSVoiceV2",
  contentType: "application/x-amz-json-1.0",
  // The queue tries again, and counts each try.
  maxAttempts: 1,
  // Lambda drops idle connections. A try on a dead one looks like a lost answer, after which another may be billed too.
  keepAlive: false,
  timeoutMs: 4000,
};

const OUTCOME_BY_REASON: Readonly<Record<string, SmsFailure | undefined>> = {
  DESTINATION_PHONE_NUMBER_OPTED_OUT: "opted_out",
  DESTINATION_PHONE_NUMBER_NOT_VERIFIED: "sandbox",
  MONTHLY_SPEND_LIMIT_REACHED_FOR_TEXT: "spend_limit",
};

const FINAL_ERRORS = /^(Conflict|Validation|ServiceQuotaExceeded|ResourceNotFound|AccessDenied)Exception$/;

/** The least and the most that the service takes. */
const TIME_TO_LIVE = { min: 5, max: 259_200 };

/** AWS End User Messaging. */
export function awsSmsSender({ sms, urlSuffix = "amazonaws.com" }: LoginConfig): SmsSender {
  const client = leanClient(SMS, urlSuffix);
  return {
    async send({ to, text, timeToLive }) {
      await client("SendTextMessage", {
        DestinationPhoneNumber: to,
        OriginationIdentity: sms?.originationIdentity,
        MessageBody: text,
        MessageType: "TRANSACTIONAL",
        TimeToLive: Math.min(Math.max(timeToLive, TIME_TO_LIVE.min), TIME_TO_LIVE.max),
        ProtectConfigurationId: sms?.protectConfigurationId,
      });
    },
    finalOutcome(error) {
      if (!FINAL_ERRORS.test(errorName(error) ?? "")) return undefined;
      return OUTCOME_BY_REASON[(error as { reason?: string }).reason ?? ""] ?? "rejected";
    },
    wasTurnedAway: (error) => THROTTLED.test(errorName(error) ?? ""),
  };
}
