import { invalidArgument } from "../core/errors";
import type { UserPatch } from "../core/ports";
import type { User } from "../core/records";
import { identitiesOf } from "../core/records";
import { historyAfterEnabling, onlyEarliestUndo, withoutUndoLinks } from "./former-addresses";
import { withoutIdentities } from "./identities";
import type { UserChanges } from "./profile";
import { checkFields } from "./profile";

/** Works out a change from the user as just read. It runs again if another write came first. */
export type Change = (user: User, now: number) => UserPatch;

/** Raising the version ends the login links that were mailed to the old address. */
export function movedTo(user: User, email: string | null): UserPatch {
  if (email === (user.email ?? null)) return {};
  return { email, emailVersion: user.emailVersion + 1, addressChanges: (user.addressChanges ?? 0) + 1 };
}

/** Every way in but the address. Whoever had the account for a while may have attached them. Passkeys end with the credential stamp. */
export function withoutAttachedWaysIn(user: User): UserPatch {
  return { ...withoutIdentities(user, Object.keys(identitiesOf(user))), ...(user.phone && { phone: null }) };
}

/** Trimming would turn the group of a company called "acme " into that of "acme". */
function exactNames(groups: readonly string[] | undefined): readonly string[] {
  const names = checkFields({ groups }).groups ?? [];
  const padded = groups?.find((group) => group !== group.trim());
  if (padded) throw invalidArgument(`The group "${padded}" starts or ends with a space.`);
  return names;
}

function groupsAfter(user: User, { groups, addGroups, removeGroups }: UserChanges): UserPatch["groups"] {
  if (addGroups === undefined && removeGroups === undefined) return checkFields({ groups }, user).groups;
  if (groups !== undefined)
    throw invalidArgument("Give groups, or addGroups and removeGroups, but not both.");
  const added = exactNames(addGroups);
  const removed = exactNames(removeGroups);
  const inBoth = added.find((group) => removed.includes(group));
  if (inBoth) throw invalidArgument(`"${inBoth}" is both in addGroups and in removeGroups.`);
  const after = [...new Set([...user.groups, ...added])].filter((group) => !removed.includes(group));
  return checkFields({ groups: after }, user).groups;
}

/** `phone` has to be canonical already. */
function edit(fields: UserChanges): Change {
  return (user, now) => {
    // A caller may pass a whole profile, but must not be left to believe that this has shut someone out.
    if ("active" in fields && fields.active === false && user.active)
      throw invalidArgument("An update does not disable a user. Call users.disable.");
    const patch = {
      ...checkFields(fields, user),
      groups: groupsAfter(user, fields),
      ...(fields.phone !== undefined && { phone: fields.phone }),
    };
    // As for a user who is made with both: nobody has shown yet that the number's holder has the mailbox.
    const getsNumber = fields.phone && fields.phone !== user.phone;
    if (!patch.email || patch.email === user.email)
      return getsNumber ? { ...patch, unprovedEmail: user.email } : patch;
    // A user who is only being given their first address has lost nothing to an intruder.
    const dropped = user.email === undefined ? {} : withoutAttachedWaysIn(user);
    return {
      ...dropped,
      ...patch,
      ...movedTo(user, patch.email),
      unprovedEmail: patch.email,
      ...onlyEarliestUndo(user, now),
    };
  };
}

const revokeLinks: Change = (user, now) => ({
  linkEpoch: user.linkEpoch + 1,
  ...onlyEarliestUndo(user, now),
});
const disable: Change = (user, now) => ({
  active: false,
  sessions: {},
  deletionAttempt: null,
  ...revokeLinks(user, now),
  ...withoutUndoLinks(user, now),
});
const enable: Change = (user, now) => ({ active: true, ...historyAfterEnabling(user, now) });
const logOut: Change = () => ({ sessions: {} });

const bumpCredentialStamp: Change = (user, now) => ({
  credentialStamp: user.credentialStamp + 1,
  sessions: {},
  ...withoutAttachedWaysIn(user),
  // For a user with no address, the number is all that they have.
  ...(!user.email && { phone: undefined }),
  ...onlyEarliestUndo(user, now),
});

/** What each of the operator's actions does to a user. */
export const CHANGES = { edit, disable, enable, logOut, revokeLinks, bumpCredentialStamp };
