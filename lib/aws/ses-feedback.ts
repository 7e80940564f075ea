import type { EventBridgeEvent } from "aws-lambda";
import { parseAddress } from "../auth/core/address";
import type { Context } from "../auth/core/ports";
import { recordFeedback } from "../auth/login/mail/mail-outcomes";
import type { SendMailConfig } from "../contract/config";

interface Feedback {
  readonly mail?: {
    readonly destination?: readonly string[];
    readonly tags?: Readonly<Record<string, readonly string[]>>;
  };
  readonly bounce?: { readonly bounceType?: string; readonly bounceSubType?: string };
  readonly complaint?: { readonly complaintFeedbackType?: string };
}

export function feedbackHandler(
  context: Context<SendMailConfig>,
): (event: EventBridgeEvent<string, Feedback>) => Promise<void> {
  return async ({ detail: { mail, bounce, complaint } }) => {
    const tag = (name: string): string | undefined => mail?.tags?.[name]?.[0];
    // Each mail has one recipient. The address that bounced may be one to which theirs forwards.
    const parsed = parseAddress(mail?.destination?.[0] ?? "");
    const isOurs = tag("ses:configuration-set") === context.config.configurationSet;
    const isComplaint = complaint && complaint.complaintFeedbackType !== "not-spam";
    if (!isOurs || !parsed.ok || !(bounce || isComplaint)) return context.log.info("feedback ignored");
    await recordFeedback(context, parsed.address, tag("request"), {
      outcome: !bounce ? "complaint" : bounce.bounceType === "Permanent" ? "bounce" : "soft_bounce",
      detail: bounce?.bounceSubType ?? complaint?.complaintFeedbackType,
      requestedAt: Number(tag("requested")) || context.now(),
    });
  };
}
