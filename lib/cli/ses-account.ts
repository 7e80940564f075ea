import {
  DeleteSuppressedDestinationCommand,
  GetSuppressedDestinationCommand,
  SESv2Client,
} from "@aws-sdk/client-sesv2";
import { errorName } from "../auth/core/errors";
import type { Operator } from "./connect";

export const usesSes = ({ hasSesAccount, context }: Operator): boolean =>
  hasSesAccount && !context.config.hooks?.senderArn;

export function unlessNotFound(error: unknown): undefined {
  if (errorName(error) !== "NotFoundException") throw error;
}

/** SES keeps a list of its own for the whole account, and accepts mail to those on it without delivering it. */
export async function sesSuppression(operator: Operator, EmailAddress: string): Promise<string | undefined> {
  if (!usesSes(operator)) return undefined;
  const reply = await new SESv2Client(operator.clientSettings)
    .send(new GetSuppressedDestinationCommand({ EmailAddress }))
    .catch(unlessNotFound);
  return reply?.SuppressedDestination?.Reason;
}

export async function liftSesSuppression(operator: Operator, EmailAddress: string): Promise<void> {
  if (usesSes(operator))
    await new SESv2Client(operator.clientSettings)
      .send(new DeleteSuppressedDestinationCommand({ EmailAddress }))
      .catch(unlessNotFound);
}
