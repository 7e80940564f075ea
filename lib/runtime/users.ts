import type { RecoverOptions } from "../auth/support/recover";
import { recoverUser } from "../auth/support/recover";
import { addUser, updateUser } from "../auth/support/update-user";
import { changeUser, deleteUser, findUser, type UserRef } from "../auth/users/accounts";
import type { Change } from "../auth/users/changes";
import { CHANGES } from "../auth/users/changes";
import type { InvitationInfo, InvitationQuery, NewInvitation } from "../auth/users/invitations";
import { invite, listInvitations, resendInvitation, withdrawInvitation } from "../auth/users/invitations";
import type { UserQuery } from "../auth/users/list-users";
import { listUsersPage } from "../auth/users/list-users";
import type { UserChanges } from "../auth/users/profile";
import { type Profile, profileOf, type UserFields } from "../auth/users/profile";
import { mailingContext, runtimeContext } from "./context";

export interface NewUser extends UserFields {
  /** @default a random UUID */
  readonly id?: string;
  /** @default true */
  readonly active?: boolean;
}

async function change(user: UserRef, how: Change): Promise<Profile> {
  return profileOf(await changeUser(runtimeContext(), user, how));
}

/**
 * Accounts. The function needs `grantManageUsers`.
 *
 * @example
 * await users.create({ email: "ada@example.com", groups: ["staff"] });
 * await users.disable({ email: "ada@example.com" });
 */
export const users = {
  async get(user: UserRef): Promise<Profile | undefined> {
    const found = await findUser(runtimeContext(), user);
    return found && profileOf(found);
  },

  /** One page of users, in no order. There may be more for as long as a `cursor` comes back, even after an empty page. */
  async list(query: UserQuery = {}): Promise<{ readonly users: Profile[]; readonly cursor?: string }> {
    const page = await listUsersPage(runtimeContext(), query);
    return { users: page.users.map(profileOf), cursor: page.cursor };
  },
  /** Throws a `conflict` if the id, the address, the username or the number is taken. */
  create: async (user: NewUser): Promise<Profile> => profileOf(await addUser(runtimeContext(), user)),

  /** Changes the fields given; `null` removes a name. A new address is not confirmed by mail, and detaches the user's providers and number. */
  update: async (user: UserRef, fields: UserChanges): Promise<Profile> =>
    profileOf(await updateUser(mailingContext(), user, fields)),

  /** Ends the user's sessions and links for good, and refuses new ones until `enable`. */
  disable: (user: UserRef): Promise<Profile> => change(user, CHANGES.disable),

  enable: (user: UserRef): Promise<Profile> => change(user, CHANGES.enable),

  /** Ends the user's sessions on every device. */
  logOut: (user: UserRef): Promise<Profile> => change(user, CHANGES.logOut),

  /** Ends every link and token that was made for or by the user. Their sessions go on. */
  revokeLinks: (user: UserRef): Promise<Profile> => change(user, CHANGES.revokeLinks),

  /** The counterpart of a password change: ends the user's sessions, links and tokens, and removes their providers, passkeys and number. */
  bumpCredentialStamp: (user: UserRef): Promise<Profile> => change(user, CHANGES.bumpCredentialStamp),

  /**
   * Takes an account back from an intruder. It ends every session, link and pending request, and removes every way in
   * but the address.
   *
   * @example
   * await users.recover(userId, { email: "ada@example.com" });
   */
  recover: async (user: UserRef, options?: RecoverOptions): Promise<Profile> =>
    profileOf(await recoverUser(runtimeContext(), user, options)),

  /**
   * Mails a link that lasts for 7 days. Accepting it makes the account, or adds the groups to the one that exists.
   * It replaces any earlier invitation to the address.
   *
   * @example
   * await users.invite({ email: "ada@example.com", groups: ["staff"], invitedBy: identity.userId });
   */
  invite: async (invitation: NewInvitation): Promise<InvitationInfo> => invite(mailingContext(), invitation),
  /** One page of the invitations that have not been accepted. There may be more for as long as a `cursor` comes back. */
  listInvitations: async (
    query: InvitationQuery = {},
  ): Promise<{ readonly invitations: InvitationInfo[]; readonly cursor?: string }> =>
    listInvitations(runtimeContext(), query),
  /** Mails a new link, for another 7 days. The earlier link ends. */
  resendInvitation: async (email: string): Promise<InvitationInfo> =>
    resendInvitation(mailingContext(), email),
  /** Says whether the address had one. */
  withdrawInvitation: async (email: string): Promise<boolean> => withdrawInvitation(runtimeContext(), email),
  delete: async (user: UserRef): Promise<void> => deleteUser(runtimeContext(), user),
};
