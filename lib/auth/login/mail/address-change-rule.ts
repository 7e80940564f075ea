import { addressAllowed } from "../../core/policy";
import type { LoginContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { MailedRequest } from "../../core/requests";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";
import { isMemberOfStaff } from "../staff-rules";
import type { Changer, WayInChangeRefusal } from "../way-in-changes";
import { wayInChangeRefusal } from "../way-in-changes";

export type AddressChangeRefusal = WayInChangeRefusal | "staff_account";
export type PendingChangeRefusal =
  Exclude<AddressChangeRefusal, "unauthorized"> | "link_invalid" | "other_login";

export type ChangeRequest = Extract<MailedRequest, { kind: "changeEmail" }>;

/**
 * Staff rules know a person by their address. A member who changed theirs would be locked out, and one who was then
 * disabled would still get the shared accounts. That holds whichever way they have logged in this time.
 */
export async function addressChangeRefusal(
  context: LoginContext,
  changer: Changer,
): Promise<Refusal<AddressChangeRefusal> | undefined> {
  const refusal = await wayInChangeRefusal(context, changer);
  const loginWouldNotHelp = refusal?.reason === "unauthorized" || refusal?.reason === "shared_account";
  return !loginWouldNotHelp && isMemberOfStaff(context.config, changer) ? refused("staff_account") : refusal;
}

/** Why a change that was asked for earlier cannot be made now. `user` has just been read. */
export async function pendingChangeRefusal(
  context: LoginContext,
  { email, change }: ChangeRequest,
  user: User,
): Promise<Refusal<PendingChangeRefusal> | undefined> {
  const { config } = context;
  if (!config.emailChange || !addressAllowed(config, email)) return refused("link_invalid");
  // The notice goes to the address that the account had at the time of asking.
  if (user.email !== change.oldEmail) return refused("link_invalid");
  const refusal = await addressChangeRefusal(context, { user, sessionId: change.sessionId });
  if (!refusal) return undefined;
  return refused(refusal.reason === "unauthorized" ? "other_login" : refusal.reason);
}
