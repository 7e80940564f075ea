import { STORAGE_FORMAT } from "../../contract/table";
import type { Invitation } from "./records";

/** Tells an account's owner that it has a new way in. */
export interface WayInNotice {
  readonly id: string;
  readonly purpose: "identity_added" | "identity_replaced" | "passkey_added" | "phone_added";
  readonly email: string;
  readonly provider?: string;
  readonly phone?: string;
  readonly language?: string;
  readonly ip?: string;
  readonly createdAt: number;
}

export interface SendOptions {
  /**
   * Up to 1,000 characters from the person who sends it. The mail shows them as text.
   * @default none
   */
  readonly message?: string;
  /**
   * A tag such as `de`, or the value of an `Accept-Language` header.
   * @default the first of the stack's languages
   */
  readonly language?: string;
}

/** A share link to mail to its recipient. */
export interface ShareMail {
  readonly ownerId: string;
  readonly linkId: string;
  readonly message?: string;
  readonly language?: string;
}

/** A message on the queue. None holds a link or a code: send-mail makes those. */
export type MailJob =
  /**
   * The request's link, or with `notice` word to the old address that the request has changed it. `email` repeats the
   * request's, so that send-mail can read everything at once.
   */
  | { readonly requestId: string; readonly notice?: true; readonly email?: string }
  // Release 0.1 cannot read the others, and leaves them on the queue until its send-mail has been replaced.
  | { readonly wayIn: WayInNotice }
  | { readonly share: ShareMail }
  | { readonly invitation: Pick<Invitation, "slot" | "id"> }
  | { readonly recipientCode: { readonly id: string } }
  // Nor can release 0.2 read this one.
  | { readonly deletionCode: { readonly id: string } };

/** The same queue also carries the requests for texts. */
export interface SmsJob {
  readonly text: { readonly id: string };
}

/** The id under which the job's mail is reported. It is the same in every try. */
export function jobIdOf(job: MailJob): string {
  if ("wayIn" in job) return job.wayIn.id;
  if ("invitation" in job) return job.invitation.id;
  if ("share" in job) return job.share.linkId;
  if ("recipientCode" in job) return job.recipientCode.id;
  if ("deletionCode" in job) return job.deletionCode.id;
  return job.requestId;
}

export const messageBodyOf = (job: MailJob | SmsJob): string => JSON.stringify({ v: STORAGE_FORMAT, ...job });
