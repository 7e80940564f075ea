import type { DirectoryFields } from "../../contract/hooks";
import type { Attachment, Epochs } from "./records";

// A request is the stored record of a login that has begun. Times are Unix milliseconds.

/** The user's state when a request's link or code was first made. They work only while that state holds. */
export interface PinnedState extends Epochs {
  readonly userId: string;
  readonly loginCount: number;
  readonly keyId: number;
  /** No such user exists yet: using the link creates one with this id. */
  readonly signUp?: true;
  /** For a sign-up: the mark left when an account last gave the address up. A newer mark ends the link. */
  readonly released?: string;
  /** For a sign-up: what the directory said of the address. */
  readonly fromDirectory?: DirectoryFields;
  /** The invitation that was waiting for the address. A sign-up accepts it, and any other login leads to it. */
  readonly invitationId?: string;
}

/** What the sign-up form was given. It is used only if the link makes the account. */
export interface SignUpFields {
  readonly name?: string;
  readonly username?: string;
}

export interface EmailChange {
  readonly userId: string;
  /** The session that asked, and the only one in which the link works. */
  readonly sessionId: string;
  readonly oldEmail?: string;
}

/** A staff rule has matched an address that the provider may have checked long ago. */
export interface StaffCheck {
  readonly provider: string;
  readonly group: string;
  /** The digest of the provider's rules at the time. */
  readonly rules?: string;
  /** Absent if the rule leads to the person's own account. */
  readonly sharedAccountId?: string;
  /** For a shared account: the address that it had, and by which the rule may have named it. */
  readonly sharedAddress?: string;
  /** For a shared account: the state of the person's own links at the time. */
  readonly ownLinks?: string;
  /** After this, the mail cannot be sent again without a new visit to the provider. */
  readonly resendUntil: number;
}

/** Why a person asks for a mail. */
export type Intent =
  | { readonly kind: "login" }
  | { readonly kind: "signUp"; readonly signUp: SignUpFields }
  /** Using the link also attaches this identity to the account. It works only in the browser that asked. */
  | { readonly kind: "attach"; readonly attach: Attachment }
  /** The link shows that a member of staff still has their mailbox. It works only in the browser that asked. */
  | { readonly kind: "staff"; readonly staff: StaffCheck }
  /** The link logs nobody in. It moves the user to the address that got the mail. */
  | { readonly kind: "changeEmail"; readonly change: EmailChange };

interface RequestBase {
  readonly id: string;
  readonly createdAt: number;
  readonly expiresAt: number;
  /** Where the login leads. It is encrypted, because a destination can itself hold a token. */
  readonly sealedNext?: string;
}

interface BrowserRequest extends RequestBase {
  /** A hash of the id in the cookie of the browser that asked. */
  readonly browser: string;
  /** The person's session is too old for their destination, so they have to prove themselves again. */
  readonly fresh?: true;
}

/** What is stored of a person's request for a mail or an SMS. */
export interface AskedFields extends BrowserRequest {
  readonly ip: string;
  readonly language: string;
  /** The request that the same browser made before this one. Its code is accepted too. */
  readonly previousId?: string;
  /** The honeypot was filled in, so it was not queued, and a resend will not be. */
  readonly byBot?: boolean;
  /** Set at the first delivery, if there is an account for the request or may be one. */
  readonly pin?: PinnedState;
}

interface MailFields extends AskedFields {
  readonly email: string;
  /** A page with a bearer credential asked. The link leads to this URL of that page's, which finishes the login. */
  readonly sealedPage?: string;
  /** How many logins the link gives, if more than one. */
  readonly maxUses?: number;
  /** It was counted against the allowance that everyone shares for the address. */
  readonly countedAsStranger: boolean;
}

export type MailedRequest = MailFields & Intent;

/** A login link that a backend or an operator made. It is not mailed, and belongs to no browser. */
export interface BackendRequest extends RequestBase {
  readonly kind: "backend";
  readonly reusable?: true;
  readonly pin: PinnedState;
}

/** A visit to a provider. The id is the OAuth state. */
export interface HandshakeRequest extends BrowserRequest {
  readonly kind: "handshake";
  /** `sealed` holds the PKCE verifier and the nonce. */
  readonly handshake: { readonly provider: string; readonly sealed: string };
}

/** A code for the recipient of a share link. It logs nobody in, and works only in the browser that asked. */
export interface RecipientRequest extends RequestBase {
  readonly kind: "recipient";
  readonly email: string;
  readonly ip: string;
  readonly language: string;
  /** The browser's request before this one, for the same link. Its code is accepted too. */
  readonly previousId?: string;
  readonly pin: Pick<PinnedState, "keyId">;
}

/** A login by a code in an SMS. It has no link, and so works only in the browser that asked. */
export interface SmsLoginRequest extends AskedFields {
  readonly kind: "text";
  readonly phone: string;
}

/** A code by which a user proves a number that they are adding. It works only in the session that asked. */
export interface PhoneProofRequest
  extends RequestBase,
    Pick<RecipientRequest, "language" | "previousId" | "pin"> {
  readonly kind: "phoneProof";
  readonly phone: string;
  readonly userId: string;
}

/** A code by which a user confirms that their account is to be deleted. It works only in the session that asked. */
export interface DeletionRequest extends Omit<RecipientRequest, "kind"> {
  readonly kind: "deletion";
  readonly userId: string;
}

/** A request whose mail has a code and no link. */
export type CodeMailRequest = RecipientRequest | DeletionRequest;

/** What a browser's cookie leads to. */
export type AskedRequest = MailedRequest | SmsLoginRequest;

export type LinkRequest = MailedRequest | BackendRequest;
export type LoginRequest =
  LinkRequest | HandshakeRequest | CodeMailRequest | SmsLoginRequest | PhoneProofRequest;

export function asMailedRequest(request: LoginRequest | undefined): MailedRequest | undefined {
  return request && "browser" in request && request.kind !== "handshake" && request.kind !== "text"
    ? request
    : undefined;
}

export function asLinkRequest(request: LoginRequest | undefined): LinkRequest | undefined {
  return request?.kind === "backend" ? request : asMailedRequest(request);
}

export function asAskedRequest(request: LoginRequest | undefined): AskedRequest | undefined {
  return request?.kind === "text" ? request : asMailedRequest(request);
}

/** The address or the number to which the request's code goes. */
export function sentTo(request: { readonly email: string } | { readonly phone: string }): string {
  return "phone" in request ? request.phone : request.email;
}

export function intentOf(request: MailedRequest): Intent {
  switch (request.kind) {
    case "login":
      return { kind: request.kind };
    case "signUp":
      return { kind: request.kind, signUp: request.signUp };
    case "attach":
      return { kind: request.kind, attach: request.attach };
    case "staff":
      return { kind: request.kind, staff: request.staff };
    case "changeEmail":
      return { kind: request.kind, change: request.change };
  }
}

/** The provider whose login the mail completes, if it completes one. */
export function providerOf(intent: Intent | undefined): string | undefined {
  if (intent?.kind === "attach") return intent.attach.provider;
  return intent?.kind === "staff" ? intent.staff.provider : undefined;
}
