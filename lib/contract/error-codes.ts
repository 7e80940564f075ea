import { REFUSALS, type RefusalReason } from "./refusals";

/** With a guard's refusals, these are all that a route can answer as `error`. Each has a row in the manual. */
export const ROUTE_ERRORS = [
  "invalid_request",
  "invalid_email",
  "invalid_phone",
  "invalid_code",
  "invalid_name",
  "invalid_username",
  "email_not_allowed",
  "email_unchanged",
  "too_fast",
  "not_found",
  "body_too_large",
  "unsupported_media_type",
  "rate_limited",
  "unavailable",
  "link_replaced",
  "code_required",
  "code_expired",
  "wrong_code",
  "too_many_guesses",
  "other_browser",
  "other_login",
  "no_request",
  "cookies_needed",
  "other_ip",
  "ip_not_allowed",
  "group_denied",
  "login_refused",
  "username_taken",
  "email_taken",
  "phone_taken",
  "shared_account",
  "staff_account",
  "name_managed",
  "only_way_in",
  "address_just_changed",
  "undo_ended",
  "old_email_taken",
  "invitation_expired",
  "invitation_used",
  "invitation_ended",
  "passkey_required",
  "passkey_failed",
  "passkey_unknown",
  "too_many_passkeys",
  "provider_cancelled",
  "provider_state",
  "provider_failed",
  "provider_not_fresh",
  "provider_unavailable",
] as const;

export type ErrorCode = (typeof ROUTE_ERRORS)[number] | RefusalReason;

const NOT_403: Readonly<Partial<Record<ErrorCode, number>>> = {
  invalid_request: 400,
  invalid_email: 400,
  invalid_phone: 400,
  invalid_code: 400,
  invalid_name: 400,
  invalid_username: 400,
  email_not_allowed: 400,
  email_unchanged: 400,
  too_fast: 400,
  not_found: 404,
  body_too_large: 413,
  unsupported_media_type: 415,
  rate_limited: 429,
  provider_unavailable: 502,
  unavailable: 503,
};

/** An error has the same HTTP status on every route. */
export function statusOf(error: ErrorCode): number {
  return Object.hasOwn(REFUSALS, error) ? REFUSALS[error as RefusalReason].status : (NOT_403[error] ?? 403);
}
