import type { MailJob, ShareMail, WayInNotice } from "../auth/core/mail-jobs";
import { jobIdOf } from "../auth/core/mail-jobs";
import type { LoginContext } from "../auth/core/ports";
import type { Invitation, User } from "../auth/core/records";
import type { CodeMailRequest, MailedRequest } from "../auth/core/requests";
import { asMailedRequest, providerOf } from "../auth/core/requests";
import type { Result } from "../auth/core/result";
import { refused } from "../auth/core/result";
import { askingPageUrl, withToken } from "../auth/links/link-urls";
import { readLiveLink, tokenOf } from "../auth/links/share-links";
import { invitationUrl } from "../auth/login/invitation-link";
import type { Addressee } from "../auth/login/mail/prepare-mail";
import { prepareMail } from "../auth/login/mail/prepare-mail";
import { mailedCodeOf } from "../auth/login/requests/code-series";
import { createUndoLink } from "../auth/support/undo-link";
import { invitationRefusal } from "../auth/users/invitation-state";
import type { MailFailure, MailPurpose } from "../contract/events";

/** What one mail says, before it is put into words. */
export interface Letter {
  /** The same in every try for this mail. */
  readonly id: string;
  readonly purpose: MailPurpose;
  readonly to: string;
  readonly language?: string;
  /** When and from where the person did what caused the mail. */
  readonly requestedAt: number;
  readonly ip?: string;
  readonly user?: User;
  readonly link?: string;
  readonly code?: string;
  /** When the link stops working. */
  readonly expiresAt?: number;
  readonly provider?: string;
  readonly newEmail?: string;
  readonly phone?: string;
  /** The person who has had the mail sent, and their own words. */
  readonly sender?: string;
  readonly acceptsInvitation?: boolean;
  readonly label?: string;
  readonly message?: string;
}

/** A job whose recipient is known. Writing its letter may pin the request, so that waits until the mail can be sent. */
export interface Envelope extends Pick<Letter, "id" | "to" | "requestedAt"> {
  write(addressee: Addressee): Promise<Result<{ readonly letter: Letter }, MailFailure>>;
}

function wayInEnvelope({ email: to, createdAt: requestedAt, ...notice }: WayInNotice): Envelope {
  const letter = { ...notice, to, requestedAt };
  return { ...letter, write: async () => ({ ok: true, letter }) };
}

function headOf(
  { id, language, ip, createdAt }: MailedRequest | CodeMailRequest,
  to: string,
): Omit<Letter, "purpose"> {
  return { id, to, language, ip, requestedAt: createdAt };
}

function linkEnvelope(context: LoginContext, request: MailedRequest): Envelope {
  const head = headOf(request, request.email);
  return {
    ...head,
    async write(addressee) {
      const prepared = await prepareMail(context, request, addressee);
      if (!prepared.ok) return prepared;
      const { invitation, ...mail } = prepared;
      const invited = invitation && { acceptsInvitation: true, sender: invitation.sender };
      const provider = providerOf(request);
      return { ok: true, letter: { ...head, ...mail, ...invited, provider, expiresAt: request.expiresAt } };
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

async function codeEnvelope(context: LoginContext, requestId: string): Promise<Envelope | undefined> {
  const { request } = await context.store.lookup({ requestId });
  if (request?.kind !== "recipient" && request?.kind !== "deletion") return undefined;
  const purpose = request.kind === "deletion" ? "delete_account" : "recipient_code";
  const head = headOf(request, request.email);
  return {
    ...head,
    async write() {
      const made = await mailedCodeOf(context, request);
      if (!made.ok) return made;
      return {
        ok: true,
        letter: { ...head, purpose, code: made.code, expiresAt: request.expiresAt },
      };
    },
  };
}

async function shareEnvelope(context: LoginContext, share: ShareMail): Promise<Envelope | undefined> {
  const { config } = context;
  const { ownerId, linkId: id, message, language } = share;
  const { link } = await context.store.lookup({ link: { ownerId, id } });
  if (!link?.recipient) return undefined;
  const head = { id, to: link.recipient, requestedAt: link.createdAt };
  return {
    ...head,
    async write() {
      const live = await readLiveLink(context, ownerId, id);
      if (!live.ok) return refused(live.reason === "expired" ? "too_old" : "superseded");
      const url = withToken(config, askingPageUrl(config), tokenOf(await context.v3(), link));
      const { email } = live.owner;
      const sender = link.senderName && email ? `${link.senderName} (${email})` : (email ?? link.senderName);
      const words = { sender, label: link.label, message, language };
      return {
        ok: true,
        letter: { ...head, ...words, purpose: "share", link: url, expiresAt: link.expiresAt },
      };
    },
  };
}

async function invitationEnvelope(
  context: LoginContext,
  { slot, id }: Pick<Invitation, "slot" | "id">,
): Promise<Envelope | undefined> {
  const invitation = await context.store.invitations.get(slot);
  if (!invitation) return undefined;
  const { email: to, createdAt: requestedAt, expiresAt, sender, message, language } = invitation;
  const head = { id, to, requestedAt };
  return {
    ...head,
    async write({ holder }) {
      if (invitation.id !== id || (await invitationRefusal(context, invitation, holder)))
        return refused("superseded");
      const link = invitationUrl(context.config, await context.v3(), invitation);
      return {
        ok: true,
        letter: { ...head, purpose: "invitation", link, expiresAt, sender, message, language },
      };
    },
  };
}

/** There is none once the table has dropped the job's request. */
export async function envelopeOf(context: LoginContext, job: MailJob): Promise<Envelope | undefined> {
  if ("wayIn" in job) return wayInEnvelope(job.wayIn);
  if ("invitation" in job) return invitationEnvelope(context, job.invitation);
  if ("share" in job) return shareEnvelope(context, job.share);
  if ("recipientCode" in job || "deletionCode" in job) return codeEnvelope(context, jobIdOf(job));
  const request = asMailedRequest((await context.store.lookup({ requestId: job.requestId })).request);
  if (!request) return undefined;
  return job.notice ? oldAddressEnvelope(context, request) : linkEnvelope(context, request);
}
