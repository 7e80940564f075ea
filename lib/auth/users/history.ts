import type { CoreConfig } from "../../contract/config";
import { shortDigest } from "../../contract/digest";
import type { UserPatch } from "../core/ports";
import type { Epochs, Membership, User } from "../core/records";

// What an account remembers of its changes, so that something which they have ended does not come back.

const GROUPS_REMEMBERED = 20;
const ANY_GROUP = "*";

export function patched(user: User, patch: UserPatch): User {
  const given = Object.entries(patch).filter(([, value]) => value !== undefined);
  return { ...user, ...Object.fromEntries(given.map(([field, value]) => [field, value ?? undefined])) };
}

function withLeftGroups(user: User, groups: readonly string[]): UserPatch {
  const left = user.groups.filter((group) => !groups.includes(group)).map(shortDigest);
  if (left.length === 0) return {};
  const earlier = (user.leftGroups ?? []).filter(({ group }) => !left.includes(group));
  const now = left.map((group) => ({ group, revision: user.revision }));
  const all = [...now, ...earlier];
  const room = Math.max(GROUPS_REMEMBERED, now.length);
  const firstForgotten = all[room];
  // Ending too much is better than bringing something back.
  const rest = firstForgotten ? [{ group: ANY_GROUP, revision: firstForgotten.revision }] : [];
  return { leftGroups: [...all.slice(0, room), ...rest] };
}

/** Whether what has happened to the account between the two readings of its counters ends its share links. */
export function haveLinksEnded({ tokens }: CoreConfig, then: Epochs, now: Epochs): boolean {
  return (
    then.linkEpoch !== now.linkEpoch ||
    (tokens.invalidateOnCredentialChange && then.credentialStamp !== now.credentialStamp) ||
    (tokens.invalidateOnEmailChange && then.emailVersion !== now.emailVersion)
  );
}

export function withHistory(user: User, patch: UserPatch, now: number): UserPatch {
  return {
    ...patch,
    ...(patch.groups && withLeftGroups(user, patch.groups)),
    ...(patch.sessions && { logoutCount: (user.logoutCount ?? 0) + 1 }),
    ...((patch.linkEpoch || patch.credentialStamp) && { linksEndedAt: now }),
  };
}

function remembersLeaving(user: User, group: string, revision: number): boolean {
  const names = [shortDigest(group), ANY_GROUP];
  return (user.leftGroups ?? []).some((left) => names.includes(left.group) && left.revision >= revision);
}

/** Whether the user has been out of the group at any time since they had this revision. */
export function hasLeftSince(user: User, group: string, revision: number): boolean {
  return !user.groups.includes(group) || remembersLeaving(user, group, revision);
}

export function membershipOf(user: User, groups: readonly string[]): Membership {
  return { groups: groups.filter((group) => user.groups.includes(group)), revision: user.revision };
}

/** Without `then`, every departure counts: the account, or its memory of departures, is newer than the invitation. */
export function hasLeftAnyOf(user: User, groups: readonly string[], then?: Membership): boolean {
  return groups.some((group) =>
    then?.groups.includes(group)
      ? hasLeftSince(user, group, then.revision)
      : remembersLeaving(user, group, then?.revision ?? 0),
  );
}
