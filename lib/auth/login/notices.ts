import type { CoreConfig } from "../../contract/config";
import type { MailJob, WayInNotice } from "../core/mail-jobs";
import { jobIdOf } from "../core/mail-jobs";
import type { MailingContext } from "../core/ports";
import { newRecordId } from "../core/record-tokens";
import type { User } from "../core/records";
import { identityField } from "../core/records";
import type { Proof } from "./proof";

/** Queues a mail about a change that has been made. The change stands if that fails, so the failure is only reported. */
export async function queueNotice(
  context: MailingContext<CoreConfig>,
  job: MailJob,
  to: string,
): Promise<void> {
  const requestId = jobIdOf(job);
  try {
    await context.queue.send(job);
  } catch (error) {
    context.log.error("the owner was not told", error, { requestId });
    await context.emit({ type: "mail.failed", requestId, email: to, reason: "not_queued" });
  }
}

/** A user who has no address cannot be told. */
export async function tellOfWayIn(
  context: MailingContext<CoreConfig>,
  { email }: User,
  notice: Omit<WayInNotice, "id" | "email" | "createdAt">,
): Promise<void> {
  if (email)
    await queueNotice(
      context,
      { wayIn: { ...notice, id: newRecordId(), email, createdAt: context.now() } },
      email,
    );
}

/** Tells the owner if the login has attached an identity to their account. `proof.user` is the account as it was before. */
export async function tellOfAttachment(
  context: MailingContext,
  { user, attach }: Proof,
  { ip, language }: Pick<WayInNotice, "ip" | "language">,
): Promise<void> {
  if (!attach || !user) return;
  const before = user[identityField(attach.provider)];
  if (before === attach.identity) return;
  const purpose = before === undefined ? "identity_added" : "identity_replaced";
  await tellOfWayIn(context, user, { purpose, provider: attach.provider, language, ip });
}
