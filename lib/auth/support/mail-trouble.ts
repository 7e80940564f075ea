import type { LoginConfig } from "../../contract/config";
import { limitsOn } from "../core/limits";
import type { Context, MailingContext } from "../core/ports";

/** SES keeps a list of its own for the whole account, and accepts mail to those on it without delivering it. */
export interface SenderSuppressions {
  /** SES's word for the cause, if the address is on the list. */
  reason(email: string): Promise<string | undefined>;
  lift(email: string): Promise<void>;
}

export type SupportContext<Config extends LoginConfig = LoginConfig> = MailingContext<Config> & {
  /** Absent if SES does not send the mail. */
  readonly senderSuppressions?: SenderSuppressions;
};

export async function liftSuppression(context: SupportContext, email: string): Promise<void> {
  await context.store.mail.lift(email, context.now());
  await context.senderSuppressions?.lift(email);
  await context.emit({ type: "mail.unsuppressed", email });
}

export async function resetLimits(context: Context, email: string): Promise<void> {
  await Promise.all(limitsOn(email).map((counter) => context.store.limits.reset(counter)));
  await context.emit({ type: "limits.reset", email });
}
