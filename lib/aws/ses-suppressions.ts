import {
  DeleteSuppressedDestinationCommand,
  GetSuppressedDestinationCommand,
  SESv2Client,
} from "@aws-sdk/client-sesv2";
import { errorName } from "../auth/core/errors";
import type { SenderSuppressions } from "../auth/support/mail-trouble";
import type { ClientSettings } from "./client-options";
import { CLIENT_OPTIONS } from "./client-options";

export function unlessNotFound(error: unknown): undefined {
  if (errorName(error) !== "NotFoundException") throw error;
}

export function sesSuppressions(settings: ClientSettings): SenderSuppressions {
  const client = new SESv2Client({ ...CLIENT_OPTIONS, ...settings });
  return {
    async reason(EmailAddress) {
      const reply = await client
        .send(new GetSuppressedDestinationCommand({ EmailAddress }))
        .catch(unlessNotFound);
      return reply?.SuppressedDestination?.Reason;
    },
    async lift(EmailAddress) {
      await client.send(new DeleteSuppressedDestinationCommand({ EmailAddress })).catch(unlessNotFound);
    },
  };
}
