import { isDeepStrictEqual } from "node:util";
import { slotOf } from "../core/invitation-slot";
import type { Context } from "../core/ports";
import type { Invitation, User } from "../core/records";
import { epochsOf } from "../core/records";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";
import { wasGivenUpSince } from "./given-up-addresses";
import { hasLeftAnyOf } from "./history";
import { senderStands } from "./invitation-senders";

// Whether an invitation can be accepted.

export type InvitationRefusal = "invitation_ended" | "invitation_expired" | "invitation_used";

/** A removal from a group overrules an earlier invitation to it. */
function isOverruled({ groups, pin }: Invitation, user: User): boolean {
  return hasLeftAnyOf(user, groups, pin?.membership);
}

/** An invitation to an existing account has no mark, and nor has one from release 0.2. */
async function wasAddressGivenUp(context: Context, { email, released }: Invitation): Promise<boolean> {
  return released !== undefined && wasGivenUpSince(context, email, released);
}

/** The link logs an existing user in, so whatever ends that user's other links ends this one too. */
function fitsAccount(invitation: Invitation, user: User | undefined): boolean {
  const { pin, email, createdAt } = invitation;
  if (!user) return pin === undefined;
  if (user.email !== email) return false;
  if (isOverruled(invitation, user)) return false;
  if (pin) return pin.userId === user.id && isDeepStrictEqual(epochsOf(pin), epochsOf(user));
  // The account has got the address since the invitation was sent.
  const hasNeverEndedLinks = user.linkEpoch === user.firstLinkEpoch && user.credentialStamp === 0;
  return hasNeverEndedLinks || (user.linksEndedAt ?? createdAt) < createdAt;
}

/** What the invitation and the account at its address say. The gate asks this again with each reading of the account. */
export function refusalByAccount(
  context: Context,
  invitation: Invitation,
  user: User | undefined,
): Refusal<InvitationRefusal> | undefined {
  if (invitation.acceptedAt !== undefined || user?.acceptedInvitation === invitation.id)
    return refused("invitation_used");
  if (!fitsAccount(invitation, user) || user?.active === false) return refused("invitation_ended");
  return context.now() >= invitation.expiresAt ? refused("invitation_expired") : undefined;
}

export async function invitationRefusal(
  context: Context,
  invitation: Invitation,
  user: User | undefined,
): Promise<Refusal<InvitationRefusal> | undefined> {
  const refusal = refusalByAccount(context, invitation, user);
  if (refusal?.reason === "invitation_used") return refusal;
  if (await wasAddressGivenUp(context, invitation)) return refused("invitation_ended");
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

/** Whether sending it again would undo what has happened to the invited person: a removal, or a move to another address. */
export async function isOvertaken(context: Context, invitation: Invitation): Promise<boolean> {
  const { email, pin } = invitation;
  const user = await context.store.users.findBy("email", email);
  if (pin && pin.userId !== user?.id) return true;
  return (user !== undefined && isOverruled(invitation, user)) || wasAddressGivenUp(context, invitation);
}
