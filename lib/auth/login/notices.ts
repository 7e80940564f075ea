import type { MailJob, WayInNotice } from "../core/mail-jobs";
import { jobIdOf } from "../core/mail-jobs";
import type { MailingContext } from "../core/ports";
import { newRecordId } from "../core/record-tokens";
import { identityField } from "../core/records";
import type { Proof } from "./proof";

/** Queues a mail about a change that has been made. The change stands if that fails, so the failure is only reported. */
export async function queueNotice(context: MailingContext, job: MailJob, to: string): Promise<void> {
  const requestId = jobIdOf(job);
  try {
    await context.queue.send(job);
  } catch (error) {
    context.log.error("the owner was not told", error, { requestId });
    await context.emit({ type: "mail.failed", requestId, email: to, reason: "not_queued" });
  }
}

/** Tells the owner if the login has attached an identity to their account. `proof.user` is the account as it was before. */
export async function tellOfAttachment(
  context: MailingContext,
  { user, attach }: Proof,
  { ip, language }: Pick<WayInNotice, "ip" | "language">,
): Promise<void> {
  if (!attach || !user?.email) return;
  const before = user[identityField(attach.provider)];
  if (before === attach.identity) return;
  const wayIn: WayInNotice = {
    id: newRecordId(),
    purpose: before === undefined ? "identity_added" : "identity_replaced",
    email: user.email,
    provider: attach.provider,
    language,
    ip,
    createdAt: context.now(),
  };
  await queueNotice(context, { wayIn }, user.email);
}
