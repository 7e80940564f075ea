import type { UserPatch } from "../auth/core/ports";
import type { User } from "../auth/core/records";
import { CHANGES, changeUser, createUser, deleteUser, findUser, type UserRef } from "../auth/users/accounts";
import { type Profile, profileOf, type UserFields } from "../auth/users/profile";
import { runtimeContext } from "./context";

export interface NewUser extends UserFields {
  /** @default a random UUID */
  readonly id?: string;
  /** @default true */
  readonly active?: boolean;
}

async function change(user: UserRef, how: (user: User) => UserPatch): Promise<Profile> {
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

  /** Throws a `conflict` if the id, the address or the username is taken. */
  create: async (user: NewUser): Promise<Profile> => profileOf(await createUser(runtimeContext(), user)),

  /** Changes the fields given; `null` removes a name. A new address is taken on trust. */
  update: (user: UserRef, fields: UserFields): Promise<Profile> => change(user, CHANGES.edit(fields)),

  /** Ends the user's logins and links for good, and refuses new ones until `enable`. */
  disable: (user: UserRef): Promise<Profile> => change(user, CHANGES.disable),

  enable: (user: UserRef): Promise<Profile> => change(user, CHANGES.enable),

  /** Ends the user's logins on every device. */
  logOut: (user: UserRef): Promise<Profile> => change(user, CHANGES.logOut),

  /** Ends every link and token that was made for or by the user. Their logins go on. */
  revokeLinks: (user: UserRef): Promise<Profile> => change(user, CHANGES.revokeLinks),

  /** The counterpart of a password change: ends the user's logins, links and tokens. */
  bumpCredentialStamp: (user: UserRef): Promise<Profile> => change(user, CHANGES.bumpCredentialStamp),

  delete: async (user: UserRef): Promise<void> => deleteUser(runtimeContext(), user),
};
