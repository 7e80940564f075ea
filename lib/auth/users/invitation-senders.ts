import { shortDigest } from "../../contract/digest";
import { parseAddress } from "../core/address";
import type { Context } from "../core/ports";
import type { Invitation, InvitationSender, User } from "../core/records";
import { hasLeftAnyOf, hasLeftSince, membershipOf } from "./history";
import type { CurrentSession } from "./sessions";
import { standingOf } from "./shared-accounts";
import { isStaffWay, waysInTo } from "./ways-in";

// An invitation depends on the user who sent it, as a share link does on its owner.

/** The user whom `invitedBy` names by id or by address. It may also be a mere name. */
export async function userNamedBy({ store }: Context, invitedBy: string): Promise<User | undefined> {
  const parsed = parseAddress(invitedBy);
  return (
    (await store.users.findBy("id", invitedBy)) ??
    (parsed.ok ? store.users.findBy("email", parsed.address) : undefined)
  );
}

function asSender({ id: userId, linkEpoch, credentialStamp }: User): InvitationSender {
  return { userId, linkEpoch, credentialStamp };
}

/**
 * An invitation to `org:acme` depends on its sender's place in that group, and in those below it such as `org:acme:owner`.
 * If there is a group in which the sender has no such place, they have the right from another, and nothing says from which.
 */
export function asMemberSender(user: User, groups: readonly string[]): InvitationSender {
  const placesIn = (group: string): string[] =>
    user.groups.filter((own) => `${own}:`.startsWith(`${group}:`));
  const isOutsider = groups.some((group) => placesIn(group).length === 0);
  return {
    ...asSender(user),
    membership: membershipOf(user, isOutsider ? user.groups : [...new Set(groups.flatMap(placesIn))]),
  };
}

export async function asAdminSender(
  context: Context,
  { user, session }: CurrentSession,
  group: string,
): Promise<InvitationSender> {
  const { isStaff, person, provider, staffGroup, providerRules } = session;
  const standing = person === undefined ? undefined : await standingOf(context, person);
  const staffWay = isStaffWay(session)
    ? { isStaff, person, provider, staffGroup, providerRules, emailVersion: user.emailVersion }
    : undefined;
  const ownLinks = standing?.ok ? standing.links : undefined;
  return { ...asSender(user), asAdmin: { group, revision: user.revision, staffWay, ownLinks } };
}

/**
 * Release 0.2 kept only `invitedBy`. If that was a user's id, `sender` has their address in its place. It did not note the
 * admin page either, so that is taken to be the source of an invitation that makes an admin, or whose sender has been one.
 */
async function unpinnedSenderStands(
  context: Context,
  { invitedBy, sender, createdAt, groups }: Invitation,
): Promise<boolean> {
  if (invitedBy === undefined) return true;
  const user = await userNamedBy(context, invitedBy);
  if (!user) return sender === invitedBy;
  if (!user.active || Math.max(user.recoveredAt ?? 0, user.linksEndedAt ?? 0) >= createdAt) return false;
  if (hasLeftAnyOf(user, groups)) return false;
  const group = context.config.waysIn?.adminGroup;
  if (group === undefined) return true;
  const hasBeenAdmin = user.leftGroups?.some((left) => left.group === shortDigest(group));
  return !((groups.includes(group) || hasBeenAdmin) && hasLeftSince(user, group, 0));
}

async function isStillAdmin(
  context: Context,
  user: User,
  { group: then, revision, staffWay, ownLinks }: NonNullable<InvitationSender["asAdmin"]>,
): Promise<boolean> {
  const { waysIn } = context.config;
  const group = waysIn ? waysIn.adminGroup : then;
  if (group === undefined || hasLeftSince(user, group, revision)) return false;
  if (staffWay && staffWay.emailVersion !== user.emailVersion) return false;
  if (staffWay?.staffGroup && hasLeftSince(user, staffWay.staffGroup, revision)) return false;
  // Whoever has left a denied group since has been in it.
  if (!staffWay && hasLeftAnyOf(user, context.config.deniedGroups, { groups: [], revision })) return false;
  // No passkey is given, since adding one does not make an admin less of one.
  if (await waysInTo(context, user, []).refusalOf(staffWay ?? { method: "link" })) return false;
  if (staffWay?.person === undefined) return true;
  const standing = await standingOf(context, staffWay.person);
  return standing.ok && standing.links === ownLinks;
}

export async function senderStands(context: Context, invitation: Invitation): Promise<boolean> {
  const { sentBy } = invitation;
  if (sentBy === undefined) return unpinnedSenderStands(context, invitation);
  if (sentBy === null) return true;
  const user = await context.store.users.findBy("id", sentBy.userId);
  // Disabling and recovering raise the epoch, and a new user with the same id has another.
  if (user?.linkEpoch !== sentBy.linkEpoch || user.credentialStamp !== sentBy.credentialStamp) return false;
  if (sentBy.asAdmin) return isStillAdmin(context, user, sentBy.asAdmin);
  // Otherwise someone who is removed from a company could come back under a second address.
  return !hasLeftAnyOf(user, [...invitation.groups, ...(sentBy.membership?.groups ?? [])], sentBy.membership);
}
