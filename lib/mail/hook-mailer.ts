import type { Context } from "../auth/core/ports";
import type { SendMailConfig } from "../contract/config";
import type { SendRequest, SendResponse, SendTextRequest } from "../contract/hooks";
import type { SmsSender } from "../sms/deliver";
import type { Mailer } from "./deliver";
import { formatMailbox } from "./mailbox";

class Rejected extends Error {
  override readonly name = "RejectedBySender";
}

/** The user's own function in SES's place, if there is one. */
export function hookMailer({ config, invoke }: Context<SendMailConfig>): Mailer | undefined {
  const { senderArn, timeout = 0 } = config.hooks ?? {};
  if (!senderArn) return undefined;
  return {
    async send({ requestedAt: _time, ...message }) {
      const from = formatMailbox(config.from, config.senderName);
      const request: SendRequest = { version: 1, type: "send", from, replyTo: config.replyTo, ...message };
      if (((await invoke(senderArn, request, timeout)) as SendResponse | null)?.rejected)
        throw new Rejected("The sender rejected the mail.");
    },
    isPermanent: (error) => error instanceof Rejected,
  };
}

/** The user's own function in the place of AWS End User Messaging, if there is one. */
export function hookSmsSender({ config, invoke }: Context<SendMailConfig>): SmsSender | undefined {
  const { smsSenderArn, timeout = 0 } = config.hooks ?? {};
  if (!smsSenderArn) return undefined;
  return {
    async send(message) {
      const request: SendTextRequest = { version: 1, type: "text", ...message };
      if (((await invoke(smsSenderArn, request, timeout)) as SendResponse | null)?.rejected)
        throw new Rejected("The sender rejected the text.");
    },
    finalOutcome: (error) => (error instanceof Rejected ? "rejected" : undefined),
    wasTurnedAway: () => false,
  };
}
