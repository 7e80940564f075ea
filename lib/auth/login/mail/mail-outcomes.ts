import { isSelftestAddress } from "../../../contract/selftest";
import type { Context } from "../../core/ports";
import type { MailOutcome } from "../../core/records";

type Feedback = Omit<MailOutcome, "at" | "outcome"> & {
  readonly outcome: "soft_bounce" | "bounce" | "complaint";
};

/** News from the recipient's side. It may come twice, or after news of a later mail. */
export async function recordFeedback(
  context: Context,
  email: string,
  requestId: string | undefined,
  feedback: Feedback,
): Promise<void> {
  const { store, log } = context;
  const outcome = { ...feedback, at: context.now() };
  if (feedback.outcome !== "soft_bounce") {
    await store.mail.suppress(email, outcome);
    if (!isSelftestAddress(email)) log.count(feedback.outcome === "bounce" ? "Bounces" : "Complaints");
  }
  await store.mail.record(email, outcome);
  await context.emit({ type: "mail.failed", requestId, email, reason: feedback.outcome });
}
