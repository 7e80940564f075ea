import { parseAddress } from "../auth/core/address";
import { SesameError } from "../auth/core/errors";
import type { Context } from "../auth/core/ports";
import type { User } from "../auth/core/records";
import { findUser } from "../auth/users/accounts";

/** By address, or else by id. */
export async function lookUp(context: Context, name: string): Promise<User | undefined> {
  const parsed = parseAddress(name);
  return (parsed.ok && (await findUser(context, { email: parsed.address }))) || findUser(context, name);
}

export async function userNamed(context: Context, name = ""): Promise<User> {
  const user = await lookUp(context, name);
  if (!user) throw new SesameError("unknown_user", `No user has the address or id "${name}".`);
  return user;
}

export const nameOf = (user: User): string => (user.email ? `${user.email} (${user.id})` : user.id);
