import type { LoginContext, MailJob } from "../auth/core/ports";
import type { MailOutcome } from "../auth/core/records";
import type { MailedRequest } from "../auth/core/requests";
import { asMailedRequest } from "../auth/core/requests";
import type { Result } from "../auth/core/result";
import { refused } from "../auth/core/result";
import { type LoginMail, prepareMail } from "../auth/login/mail/prepare-mail";
import type { Branding } from "../contract/branding";
import type { MailFailure, MailPurpose } from "../contract/events";
import { type Content, compose } from "./compose";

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
  const job = JSON.parse(body) as Partial<MailJob> | null;
  if (typeof job?.requestId !== "string") throw new Error("The message names no request.");
  return job as MailJob;
}

async function mailFor(
  context: LoginContext,
  { notice }: MailJob,
  request: MailedRequest,
  to: string,
): Promise<Result<LoginMail, MailFailure>> {
  if ((await context.store.mail.status(to)).suppression) return refused("suppressed");
  return notice ? { ok: true, purpose: "email_changed" } : prepareMail(context, request);
}

/** Sends the mail for one queued request. It throws only when another try may help. */
export async function deliver(
  context: LoginContext,
  mailer: Mailer,
  branding: Branding,
  body: string,
): Promise<void> {
  const { config, store, log } = context;
  const job = jobOf(body);
  const { requestId } = job;
  const request = asMailedRequest((await store.lookup({ requestId })).request);
  const oldEmail = request?.kind === "changeEmail" ? request.change.oldEmail : undefined;
  const email = job.notice ? oldEmail : request?.email;

  /** A failure to keep the record must not send the mail a second time. */
  async function record(outcome: MailOutcome["outcome"], error?: unknown): Promise<void> {
    if (!request || !email) return;
    const entry = {
      outcome,
      detail: (error as Error | undefined)?.name,
      requestedAt: request.createdAt,
      at: context.now(),
    };
    await store.mail
      .record(email, entry)
      .catch((cause) => log.error("outcome not kept", cause, { requestId }));
  }
  async function giveUp(reason: MailFailure, error?: unknown): Promise<void> {
    if (reason === "too_old") log.count("RequestsDropped", { requestId });
    await Promise.all([
      record(reason, error),
      context.emit({ type: "mail.failed", requestId, email, reason }),
    ]);
  }

  if (!request || !email) return giveUp("too_old");
  const mail = await mailFor(context, job, request, email);
  if (!mail.ok) return giveUp(mail.reason);
  try {
    await mailer.send({
      ...compose(config, branding, request, email, mail),
      to: email,
      purpose: mail.purpose,
      requestId,
      requestedAt: request.createdAt,
    });
  } catch (error) {
    if (mailer.isPermanent(error)) {
      log.error("mail refused", error, { requestId });
      return giveUp("rejected", error);
    }
    await record("retrying", error);
    throw error;
  }
  await Promise.all([
    record("sent"),
    context.emit({ type: "mail.sent", requestId, email, purpose: mail.purpose }),
  ]);
}
