import { parseAddress } from "../core/address";
import type { Context } from "../core/ports";
import type { Invitation, InvitationSender, User } from "../core/records";
import { stillStands } from "./shared-accounts";

// An invitation depends on the user who sent it, as a share link does on its owner.

/** The user whom `invitedBy` names by id or by address. It may also be a mere name. */
export async function userNamedBy({ store }: Context, invitedBy: string): Promise<User | undefined> {
  const parsed = parseAddress(invitedBy);
  return (
    (await store.users.findBy("id", invitedBy)) ??
    (parsed.ok ? store.users.findBy("email", parsed.address) : undefined)
  );
}

export function asSender({ id: userId, linkEpoch, credentialStamp }: User): InvitationSender {
  return { userId, linkEpoch, credentialStamp };
}

/** Release 0.2 kept only `invitedBy`. If that was a user's id, `sender` has their address in its place. */
async function unpinnedSenderStands(
  context: Context,
  { invitedBy, sender, createdAt }: Invitation,
): Promise<boolean> {
  if (invitedBy === undefined) return true;
  const user = await userNamedBy(context, invitedBy);
  if (!user) return sender === invitedBy;
  return user.active && (user.recoveredAt ?? 0) < createdAt;
}

export async function senderStands(context: Context, invitation: Invitation): Promise<boolean> {
  const { sentBy } = invitation;
  if (sentBy === undefined) return unpinnedSenderStands(context, invitation);
  if (sentBy === null) return true;
  const { userId, linkEpoch, credentialStamp, group, person, ownAccount } = sentBy;
  const user = await context.store.users.findBy("id", userId);
  // Disabling and recovering raise the epoch, and a new user with the same id has another.
  if (user?.linkEpoch !== linkEpoch || user.credentialStamp !== credentialStamp) return false;
  if (group !== undefined && !user.groups.includes(group)) return false;
  return person === undefined || stillStands(context, person, ownAccount);
}
