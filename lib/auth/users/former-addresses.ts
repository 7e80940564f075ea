import type { UserPatch } from "../core/ports";
import type { FormerAddress, User } from "../core/records";

// Which "This was not me" links of an account work. An intruder who changes the address twice gets such a link too,
// so in every case the earliest address wins.

export const UNDO_LIFETIME_MS = 7 * 86_400_000;
/** The guard reads this list with the user on every request. Further changes get a notice with no link. */
const MAX_FORMER_ADDRESSES = 10;

export function liveFormerAddresses(user: User, now: number): FormerAddress[] {
  return (user.formerAddresses ?? []).filter(({ expiresAt }) => now < expiresAt);
}

const keeping = (entries: readonly FormerAddress[]): UserPatch => ({
  formerAddresses: entries.length > 0 ? entries : null,
});

/** For a user who moves to `email` themselves. Going back to a former address ends the links of the later ones. */
export function afterOwnMove(
  user: User,
  email: string,
  change: Pick<FormerAddress, "requestId" | "hadPasskey">,
  now: number,
): UserPatch {
  const entries = liveFormerAddresses(user, now);
  const returnedTo = entries.findIndex((entry) => entry.email === email);
  if (returnedTo >= 0) return keeping(entries.slice(0, returnedTo + 1));
  if (!user.email || entries.length >= MAX_FORMER_ADDRESSES) return keeping(entries);
  const followsAnother = entries.length > 0 || undefined;
  return keeping([
    ...entries,
    { ...change, email: user.email, expiresAt: now + UNDO_LIFETIME_MS, followsAnother },
  ]);
}

/** For a link that has been used: it ends with all later ones. */
export function afterUndo(user: User, requestId: string, now: number): UserPatch {
  const entries = liveFormerAddresses(user, now);
  return keeping(
    entries.slice(
      0,
      entries.findIndex((entry) => entry.requestId === requestId),
    ),
  );
}

type PastAddresses = NonNullable<User["pastAddresses"]>;

/** While an account is disabled, nobody may have looked into it yet. */
function pastAddressesOf(user: User, now: number): PastAddresses {
  return (user.pastAddresses ?? []).filter(({ expiresAt }) => !user.active || now < expiresAt);
}

/** The addresses that the account has had lately, apart from its present one. */
export function recentAddresses(user: User, now: number): string[] {
  const all = [...pastAddressesOf(user, now), ...liveFormerAddresses(user, now)].map(({ email }) => email);
  return [...new Set(all)].filter((email) => email !== user.email);
}

function endUndoLinks(user: User, now: number, ends: (entry: FormerAddress) => boolean): UserPatch {
  if (!user.formerAddresses && !user.pastAddresses) return {};
  const entries = liveFormerAddresses(user, now);
  const ended = entries.filter(ends).map(({ email, expiresAt }) => ({ email, expiresAt }));
  return {
    ...keeping(entries.filter((entry) => !ends(entry))),
    pastAddresses: [...pastAddressesOf(user, now), ...ended].slice(0, MAX_FORMER_ADDRESSES),
  };
}

/**
 * For an action that is meant to shut an intruder out. The first address keeps its link, since the intruder may be the
 * one who acts: an app's "change password" button can bump the stamp, for example.
 */
export function onlyEarliestUndo(user: User, now: number): UserPatch {
  return endUndoLinks(user, now, (entry) => entry.followsAnother === true);
}

export function withoutUndoLinks(user: User, now: number): UserPatch {
  return endUndoLinks(user, now, () => true);
}

/** An admin may enable an account first and recover it next, so its history lasts for another week. */
export function historyAfterEnabling(user: User, now: number): UserPatch {
  if (user.active || !user.pastAddresses) return {};
  return {
    pastAddresses: user.pastAddresses.map(({ email }) => ({ email, expiresAt: now + UNDO_LIFETIME_MS })),
  };
}

export function withoutExpiredUndos(user: User, now: number): UserPatch {
  const entries = liveFormerAddresses(user, now);
  return entries.length < (user.formerAddresses?.length ?? 0) ? keeping(entries) : {};
}
