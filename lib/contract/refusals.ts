/** Why a guard refuses a request, with the status and the message that a script gets. */
export const REFUSALS = {
  unauthorized: { status: 401, message: "You are not logged in." },
  login_too_old: { status: 401, message: "This needs a more recent login." },
  method_required: { status: 401, message: "This needs another way of logging in, such as a passkey." },
  missing_group: { status: 403, message: "Your account has no access to this." },
  origin_not_allowed: { status: 403, message: "The request came from another site." },
  link_invalid: { status: 403, message: "The link is invalid or was revoked." },
  link_expired: { status: 403, message: "The link has expired." },
  link_used: { status: 403, message: "The link has been used as often as it allows." },
  pass_ended: { status: 403, message: "This page has to be opened from its link again." },
  link_preview: {
    status: 403,
    message: "The link opens only a limited number of times, and so has no preview.",
  },
} as const;

export type RefusalReason = keyof typeof REFUSALS;

/** What a wrapper answers in the handler's place. */
export interface Interception {
  readonly statusCode: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}
