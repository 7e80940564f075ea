import type { LoginMethod, MailPurpose, SmsPurpose } from "./events";

/** What a directory may say of a user. A field that is left out stays as it is. */
export interface DirectoryFields {
  readonly name?: string;
  readonly groups?: readonly string[];
  /** Text by name, up to 4 KB in all. The user can read it at `/me`. */
  readonly attributes?: Readonly<Record<string, string>>;
}

/** No account has this address. Anyone can cause this question, so it proves nothing about who asks. */
export interface LookupRequest {
  readonly version: 1;
  readonly type: "lookup";
  readonly email: string;
}

export interface LookupResponse {
  /** The account to make at the first login. With none, the `signUp` setting decides. */
  readonly user?: DirectoryFields & { readonly id?: string };
}

/** Someone has proved who they are, and is about to be logged in. */
export interface LoginHookRequest {
  readonly version: 1;
  readonly type: "login";
  readonly user: DirectoryFields & {
    readonly id: string;
    readonly email?: string;
    readonly username?: string;
  };
  /** Whether this login makes the account. */
  readonly isNew: boolean;
  readonly method: LoginMethod;
  readonly provider?: string;
  /** Who it really is, when `user` is a shared account. */
  readonly person?: string;
  readonly ip: string;
}

export interface LoginHookResponse extends DirectoryFields {
  readonly allow: boolean;
}

export type DirectoryRequest = LookupRequest | LoginHookRequest;
export type DirectoryResponse = LookupResponse | LoginHookResponse;

/** It holds the link and the code: do not log it. */
export interface SendRequest {
  readonly version: 1;
  readonly type: "send";
  /** The same in every try for one mail. */
  readonly requestId: string;
  readonly purpose: MailPurpose;
  readonly from: string;
  readonly replyTo?: string;
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly html: string;
}

/** Return nothing once the mail is sent, and throw to have it tried again. */
export interface SendResponse {
  /** The mail can never be sent. */
  readonly rejected?: boolean;
}

/** For `hooks.smsSender`. It holds the code: do not log it. Answer as for a mail. */
export interface SendTextRequest {
  readonly version: 1;
  readonly type: "text";
  /** The same in every try for one text. */
  readonly requestId: string;
  readonly purpose: SmsPurpose;
  /** Such as `+447400123456`. */
  readonly to: string;
  readonly text: string;
  /** Seconds for which the code still works. Do not deliver it later. */
  readonly timeToLive: number;
}
