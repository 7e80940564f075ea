import type { LoginConfig } from "../../contract/config";
import { limitsOn, phoneProofLimit } from "../core/limits";
import type { Context, MailingContext } from "../core/ports";
import type { User } from "../core/records";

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

/** For an address, and for a user also their number. */
export async function resetLimits(
  context: Context,
  { id, email, phone }: Partial<Pick<User, "id" | "email" | "phone">>,
): Promise<void> {
  const counters = [email, phone].flatMap((name) => (name ? limitsOn(name) : []));
  if (id && context.config.sms) counters.push(phoneProofLimit(id));
  await Promise.all(counters.map((counter) => context.store.limits.reset(counter)));
  await context.emit({ type: "limits.reset", email, phone });
}
