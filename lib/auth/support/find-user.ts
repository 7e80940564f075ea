import { parseAddress } from "../core/address";
import { SesameError } from "../core/errors";
import { parsePhone } from "../core/phone";
import type { Context } from "../core/ports";
import type { User } from "../core/records";
import { findUser } from "../users/accounts";

/** By address, or else by id, or else by number. */
export async function lookUp(context: Context, name: string): Promise<User | undefined> {
  const parsed = parseAddress(name);
  const user =
    (parsed.ok && (await findUser(context, { email: parsed.address }))) || (await findUser(context, name));
  if (user || !context.config.sms) return user;
  const number = await parsePhone(name, context.config.sms);
  return number.ok ? context.store.users.findBy("phone", number.phone) : undefined;
}

export async function userNamed(context: Context, name = ""): Promise<User> {
  const user = await lookUp(context, name);
  if (!user) throw new SesameError("unknown_user", `No user has the address or id "${name}".`);
  return user;
}

export const nameOf = (user: User): string => (user.email ? `${user.email} (${user.id})` : user.id);

/** The user, or else the address if it has no account. */
export async function userOrAddress(
  context: Context,
  name: string,
): Promise<User | { readonly email: string }> {
  const parsed = parseAddress(name);
  if (!parsed.ok) return userNamed(context, name);
  return (await lookUp(context, name)) ?? { email: parsed.address };
}
