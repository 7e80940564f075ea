import type { SupportContext } from "../auth/support/mail-trouble";
import { sesSuppressions } from "../aws/ses-suppressions";
import type { Operator } from "./connect";

export const usesSes = ({ hasSesAccount, context }: Operator): boolean =>
  hasSesAccount && !context.config.hooks?.senderArn;

export function supportContextOf(operator: Operator): SupportContext {
  return {
    ...operator.context,
    senderSuppressions: usesSes(operator) ? sesSuppressions(operator.clientSettings) : undefined,
  };
}
