import type { Context } from "../auth/core/ports";
import type { SendMailConfig } from "../contract/config";
import type { SendResponse, SendTextRequest } from "../contract/hooks";
import type { SmsSender } from "./deliver";

class SmsRejected extends Error {
  override readonly name = "RejectedBySender";
}

/** The user's own function in the place of AWS End User Messaging, if there is one. */
export function hookSmsSender({ config, invoke }: Context<SendMailConfig>): SmsSender | undefined {
  const { smsSenderArn, timeout = 0 } = config.hooks ?? {};
  if (!smsSenderArn) return undefined;
  return {
    async send(message) {
      const request: SendTextRequest = { version: 1, type: "text", ...message };
      if (((await invoke(smsSenderArn, request, timeout)) as SendResponse | null)?.rejected)
        throw new SmsRejected("The sender rejected the text.");
    },
    finalOutcome: (error) => (error instanceof SmsRejected ? "rejected" : undefined),
    wasTurnedAway: () => false,
  };
}
