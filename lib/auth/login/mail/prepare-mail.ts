import type { MailFailure, MailPurpose } from "../../../contract/events";
import type { LoginContext } from "../../core/ports";
import type { Invitation, User } from "../../core/records";
import type { MailedRequest, PinnedState } from "../../core/requests";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { ifWaiting } from "../../users/invitation-state";
import { isTooLateToSend } from "../requests/new-request";
import { pinnedKey, pinTo, recoveredSince } from "../requests/pinned-state";
import { pendingChangeRefusal } from "./address-change-rule";
import { linkRefusal, loginUrl, pinForSignUp } from "./link-state";

export interface LoginMail {
  readonly purpose: MailPurpose;
  readonly user?: User;
  readonly link?: string;
  readonly code?: string;
  /** Present if the link accepts an invitation. */
  readonly invitation?: Invitation;
}

/** What the table has for the request's address. */
export interface Addressee {
  readonly holder?: User;
  /** It may have ended. */
  readonly invitation?: Invitation;
}

function purposeOf({ kind }: MailedRequest, pin: PinnedState): MailPurpose {
  if (kind === "changeEmail") return "change_email";
  if (kind === "attach") return "attach";
  return kind === "signUp" && pin.signUp ? "sign_up" : "login";
}

/** The user whom the link is for. There is none if the address has no account. */
async function userFor(
  context: LoginContext,
  request: MailedRequest,
  holder: User | undefined,
): Promise<Result<{ readonly user?: User }, MailFailure>> {
  const { store } = context;
  if (request.kind === "staff" && request.staff.sharedAccountId) {
    const user = await store.users.findBy("id", request.staff.sharedAccountId);
    if (!user) return refused("unknown_address");
    const { sharedAddress = user.email } = request.staff;
    return user.email === sharedAddress ? { ok: true, user } : refused("superseded");
  }
  if (request.kind !== "changeEmail") return { ok: true, user: holder };
  const user = await store.users.findBy("id", request.change.userId);
  if (!user) return refused("unknown_address");
  // A resend can come after a logout, or after another change.
  const isOvertaken = user.active && (await pendingChangeRefusal(context, request, user));
  return isOvertaken ? refused("superseded") : { ok: true, user };
}

/** Makes the link and code. Every delivery of one request gives the same two. */
export async function prepareMail(
  context: LoginContext,
  request: MailedRequest,
  addressee: Addressee,
): Promise<Result<LoginMail, MailFailure>> {
  if (isTooLateToSend(request, context.now())) return refused("too_old");
  const [v3, found] = await Promise.all([context.v3(), userFor(context, request, addressee.holder)]);
  if (!found.ok) return found;
  const { user } = found;
  if (user && !user.active) return refused("inactive");
  if (user && recoveredSince(user, request, context.now())) return refused("superseded");

  const { current } = v3.ring;
  const isOwnLogin = request.kind !== "changeEmail" && request.kind !== "staff";
  const invitation = isOwnLogin ? await ifWaiting(context, addressee.invitation, user) : undefined;
  const wanted =
    request.pin ?? (user ? pinTo(user, current) : await pinForSignUp(context, request, current, invitation));
  if (!wanted) return refused("unknown_address");
  const pin =
    request.pin ??
    (await context.store.requests.pinOnce(request.id, { ...wanted, invitationId: invitation?.id }));
  if (!pin) return refused("too_old");
  if (linkRefusal(context, request, pin, user)) return refused("superseded");
  const key = await pinnedKey(context, pin);
  if (!key) return refused("superseded");
  return {
    ok: true,
    purpose: purposeOf(request, pin),
    // Whoever gets the mail for a change of address has not yet been shown to be the user.
    user: request.kind === "changeEmail" ? undefined : user,
    link: loginUrl(context.config, v3, request, pin, key),
    code: key.code(request.id),
    invitation: pin.signUp && invitation?.id === pin.invitationId ? invitation : undefined,
  };
}
