import type { Context } from "../auth/core/ports";
import type { SendMailConfig } from "../contract/config";
import type { SendRequest, SendResponse } from "../contract/hooks";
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
