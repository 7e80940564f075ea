import type { LoginContext, MailJob, WayInNotice } from "../auth/core/ports";
import type { User } from "../auth/core/records";
import type { MailedRequest } from "../auth/core/requests";
import { asMailedRequest, providerOf } from "../auth/core/requests";
import type { Result } from "../auth/core/result";
import { prepareMail } from "../auth/login/mail/prepare-mail";
import { createUndoLink } from "../auth/support/undo-link";
import type { MailFailure, MailPurpose } from "../contract/events";

/** What one mail says, before it is put into words. */
export interface Letter {
  /** The same in every try for this mail. */
  readonly id: string;
  readonly purpose: MailPurpose;
  readonly to: string;
  readonly language: string;
  /** When and from where the person did what caused the mail. */
  readonly requestedAt: number;
  readonly ip: string;
  readonly user?: User;
  readonly link?: string;
  readonly code?: string;
  /** When the link stops working. */
  readonly expiresAt?: number;
  readonly provider?: string;
  readonly newEmail?: string;
}

/** A job whose recipient is known. Writing its letter may pin the request, so that waits until the mail can be sent. */
export interface Envelope extends Pick<Letter, "id" | "to" | "requestedAt"> {
  /** `holder` is the user who has the recipient's address. */
  write(holder: User | undefined): Promise<Result<{ readonly letter: Letter }, MailFailure>>;
}

function wayInEnvelope({ email: to, createdAt: requestedAt, ...notice }: WayInNotice): Envelope {
  const letter = { ...notice, to, requestedAt };
  return { ...letter, write: async () => ({ ok: true, letter }) };
}

function headOf({ id, language, ip, createdAt }: MailedRequest, to: string): Omit<Letter, "purpose"> {
  return { id, to, language, ip, requestedAt: createdAt };
}

function linkEnvelope(context: LoginContext, request: MailedRequest): Envelope {
  const head = headOf(request, request.email);
  return {
    ...head,
    async write(holder) {
      const mail = await prepareMail(context, request, holder);
      if (!mail.ok) return mail;
      const provider = providerOf(request);
      return { ok: true, letter: { ...head, ...mail, provider, expiresAt: request.expiresAt } };
    },
  };
}

function oldAddressEnvelope(context: LoginContext, request: MailedRequest): Envelope | undefined {
  if (request.kind !== "changeEmail" || !request.change.oldEmail) return undefined;
  const head = headOf(request, request.change.oldEmail);
  return {
    ...head,
    async write() {
      const undo = await createUndoLink(context, request.change.userId, request.id);
      return { ok: true, letter: { ...head, ...undo, purpose: "email_changed", newEmail: request.email } };
    },
  };
}

/** There is none once the table has dropped the job's request. */
export async function envelopeOf(context: LoginContext, job: MailJob): Promise<Envelope | undefined> {
  if ("wayIn" in job) return wayInEnvelope(job.wayIn);
  const request = asMailedRequest((await context.store.lookup({ requestId: job.requestId })).request);
  if (!request) return undefined;
  return job.notice ? oldAddressEnvelope(context, request) : linkEnvelope(context, request);
}
