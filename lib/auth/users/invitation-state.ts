import { isDeepStrictEqual } from "node:util";
import { slotOf } from "../core/invitation-slot";
import type { Context } from "../core/ports";
import type { Invitation, User } from "../core/records";
import { epochsOf } from "../core/records";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";
import { hasLeftAnyOf } from "./history";
import { senderStands } from "./invitation-senders";

// Whether an invitation can be accepted.

export type InvitationRefusal = "invitation_ended" | "invitation_expired" | "invitation_used";

/** The link logs an existing user in, so whatever ends that user's other links ends this one too. */
function fitsAccount({ pin, email, groups }: Invitation, user: User | undefined): boolean {
  if (!user) return pin === undefined;
  if (user.email !== email) return false;
  // A removal from a group overrules an earlier invitation to it.
  if (hasLeftAnyOf(user, groups, pin?.membership)) return false;
  // The account was made after the invitation was sent.
  if (!pin) return user.linkEpoch === user.firstLinkEpoch && user.credentialStamp === 0;
  return pin.userId === user.id && isDeepStrictEqual(epochsOf(pin), epochsOf(user));
}

/** What the invitation and the account at its address say. The gate asks this again with each reading of the account. */
export function refusalByAccount(
  context: Context,
  invitation: Invitation,
  user: User | undefined,
): Refusal<InvitationRefusal> | undefined {
  if (invitation.acceptedAt !== undefined || user?.acceptedInvitation === invitation.id)
    return refused("invitation_used");
  if (context.now() >= invitation.expiresAt) return refused("invitation_expired");
  return fitsAccount(invitation, user) && user?.active !== false ? undefined : refused("invitation_ended");
}

export async function invitationRefusal(
  context: Context,
  invitation: Invitation,
  user: User | undefined,
): Promise<Refusal<InvitationRefusal> | undefined> {
  const refusal = refusalByAccount(context, invitation, user);
  if (refusal?.reason === "invitation_used") return refusal;
  return (await senderStands(context, invitation)) ? refusal : refused("invitation_ended");
}

/** The invitation as just read, if it can be accepted now. `user` has its address. */
export async function ifWaiting(
  context: Context,
  invitation: Invitation | undefined,
  user: User | undefined,
): Promise<Invitation | undefined> {
  return invitation && !(await invitationRefusal(context, invitation, user)) ? invitation : undefined;
}

export async function waitingInvitation(
  context: Context,
  email: string,
  user: User | undefined,
): Promise<Invitation | undefined> {
  return ifWaiting(context, await context.store.invitations.get(slotOf(email)), user);
}
