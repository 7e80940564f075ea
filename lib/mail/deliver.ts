import { errorName } from "../auth/core/errors";
import { slotOf } from "../auth/core/invitation-slot";
import type { MailJob } from "../auth/core/mail-jobs";
import { jobIdOf } from "../auth/core/mail-jobs";
import type { LoginContext } from "../auth/core/ports";
import type { MailOutcome } from "../auth/core/records";
import type { Addressee } from "../auth/login/mail/prepare-mail";
import type { Branding } from "../contract/branding";
import type { MailFailure, MailPurpose } from "../contract/events";
import { asksForPause, isSelftestAddress } from "../contract/selftest";
import { type Content, compose } from "./compose";
import type { Envelope } from "./letter";
import { envelopeOf } from "./letter";

export interface Message extends Content {
  readonly to: string;
  readonly requestId: string;
  readonly purpose: MailPurpose;
  /** Unix milliseconds. */
  readonly requestedAt: number;
}

export interface Mailer {
  send(message: Message): Promise<void>;
  isPermanent(error: unknown): boolean;
}

function jobOf(body: string): MailJob {
  const job = JSON.parse(body) ?? {};
  if (typeof jobIdOf(job) !== "string") throw new Error("The message names no request.");
  return job;
}

const addressIn = (job: MailJob): string | undefined => ("email" in job ? job.email : undefined);

interface Recipient extends Addressee {
  readonly address: string;
  readonly isSuppressed: boolean;
}

async function readRecipient({ store }: LoginContext, address: string): Promise<Recipient> {
  const [status, holder, invitation] = await Promise.all([
    store.mail.status(address),
    store.users.findBy("email", address),
    store.invitations.get(slotOf(address)),
  ]);
  return { address, isSuppressed: status.suppression !== undefined, holder, invitation };
}

/** A failure to keep the record is only logged, since throwing would send the mail a second time. */
async function record(
  context: LoginContext,
  { id: requestId, to, requestedAt }: Envelope,
  outcome: MailOutcome["outcome"],
  error?: unknown,
): Promise<void> {
  await context.store.mail
    .record(to, { outcome, detail: errorName(error), requestedAt, at: context.now() })
    .catch((cause) => context.log.error("outcome not kept", cause, { requestId }));
}

function reportFailure(
  context: LoginContext,
  requestId: string,
  reason: MailFailure,
  email?: string,
): Promise<void> {
  if (reason === "too_old") context.log.count("RequestsDropped", { requestId });
  return context.emit({ type: "mail.failed", requestId, email, reason });
}

async function giveUp(
  context: LoginContext,
  envelope: Envelope,
  reason: MailFailure,
  error?: unknown,
): Promise<void> {
  await Promise.all([
    record(context, envelope, reason, error),
    reportFailure(context, envelope.id, reason, envelope.to),
  ]);
}

async function sendFor(
  context: LoginContext,
  mailer: Mailer,
  branding: Branding,
  job: MailJob,
): Promise<void> {
  const named = addressIn(job);
  const [envelope, readAhead] = await Promise.all([
    envelopeOf(context, job),
    named ? readRecipient(context, named) : undefined,
  ]);
  if (!envelope) return reportFailure(context, jobIdOf(job), "too_old");
  const { id: requestId, to, requestedAt } = envelope;
  const recipient = readAhead?.address === to ? readAhead : await readRecipient(context, to);
  if (recipient.isSuppressed) return giveUp(context, envelope, "suppressed");
  const written = await envelope.write(recipient);
  if (!written.ok) return giveUp(context, envelope, written.reason);

  const { purpose } = written.letter;
  try {
    await mailer.send({
      ...(await compose(context.config, branding, written.letter)),
      to,
      purpose,
      requestId,
      requestedAt,
    });
  } catch (error) {
    if (mailer.isPermanent(error)) {
      context.log.error("mail refused", error, { requestId });
      if (!isSelftestAddress(to)) context.log.count("MailsRejected", { requestId });
      return giveUp(context, envelope, "rejected", error);
    }
    await record(context, envelope, "retrying", error);
    throw error;
  }
  await Promise.all([
    record(context, envelope, "sent"),
    context.emit({ type: "mail.sent", requestId, email: to, purpose }),
  ]);
}

/** Sends the mail for one message of the queue. It throws only when another try may help. */
export async function deliver(
  context: LoginContext,
  mailer: Mailer,
  branding: Branding,
  body: string,
): Promise<void> {
  const job = jobOf(body);
  try {
    await sendFor(context, mailer, branding, job);
  } catch (error) {
    // The self-test reports the failure itself. Further tries would end in a dead letter, and an alarm.
    if (!isSelftestAddress(addressIn(job) ?? "") || asksForPause(errorName(error))) throw error;
    context.log.error("the self-test's mail failed", error);
  }
}
