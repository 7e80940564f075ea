import type { MailFailure, MailPurpose } from "../../../contract/events";
import type { LoginContext } from "../../core/ports";
import type { LoginRequest, Pin, User } from "../../core/records";
import { loginUrl, pinForSignUp, pinRefusal, pinTo } from "./pins";

export interface LoginMail {
  readonly purpose: MailPurpose;
  readonly user?: User;
  readonly link?: string;
  readonly code?: string;
}

/** A mail takes a moment to arrive and to be opened. */
const leastUsefulLife = ({ createdAt, expiresAt }: LoginRequest): number =>
  Math.min(30_000, (expiresAt - createdAt) / 10);

function purposeOf({ change, attach, signUp }: LoginRequest, pin: Pin): MailPurpose {
  if (change) return "change_email";
  if (attach) return "attach";
  return signUp && pin.signUp ? "sign_up" : "login";
}

/** Finds the user and makes the link and code. Every delivery of one request gives the same two. */
export async function prepareMail(
  context: LoginContext,
  request: LoginRequest,
  email: string,
): Promise<LoginMail | MailFailure> {
  const { store } = context;
  const { change } = request;
  if (context.now() + leastUsefulLife(request) >= request.expiresAt) return "too_old";
  const [v3, user] = await Promise.all([
    context.v3(),
    change ? store.users.findBy("id", change.userId) : store.users.findBy("email", email),
  ]);
  if (!user && change) return "unknown_address";
  if (user && !user.active) return "inactive";
  // A resend can come after a logout, or after another change, whose address would then not be told.
  if (change && (user?.email !== change.oldEmail || !user?.sessions[change.sessionId])) return "superseded";

  const wanted =
    request.pin ?? (user ? pinTo(user, v3.ring.current) : await pinForSignUp(context, email, request));
  if (!wanted) return "unknown_address";
  const pin = request.pin ?? (await store.requests.pinOnce(request.id, wanted));
  if (!pin) return "too_old";
  if (pinRefusal(context, request, pin, user)) return "superseded";
  const key = (await context.v3(pin.keyId)).ring.withId(pin.keyId);
  // It has been retired since.
  if (!key) return "superseded";
  return {
    purpose: purposeOf(request, pin),
    // Whoever gets the mail for a change of address has not yet been shown to be the user.
    user: change ? undefined : user,
    link: loginUrl(context.config, v3, request, pin, key),
    code: key.code(request.id),
  };
}
