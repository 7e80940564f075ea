import type { Bar, Context } from "../core/ports";
import type { User } from "../core/records";

// A link's recipient and the staff on a shared account come in by their address, and need no account of their own. But
// whoever disables such an account means to shut the person out, also after it has moved or been deleted.

interface Person {
  /** The account that has the address, or else the one that has moved away from it. */
  readonly account?: User;
  /** What operators have left on the address, and on an account that had moved away from it and is gone. */
  readonly bars: readonly Bar[];
}

export async function personAt({ store: { users } }: Context, address: string): Promise<Person> {
  const [holder, barOnAddress] = await Promise.all([users.findBy("email", address), users.barOf(address)]);
  const movedId = holder ? undefined : await users.movedFrom(address);
  const account = movedId === undefined ? holder : await users.findBy("id", movedId);
  const barOnAccount = movedId !== undefined && !account ? await users.barOf({ userId: movedId }) : undefined;
  return { account, bars: [barOnAddress, barOnAccount].filter((bar) => bar !== undefined) };
}

function barFor({ config }: Context, { active }: User): Bar | undefined {
  // A rule that shares an account may be deployed later.
  if (!active) return "disabled";
  return config.waysIn?.sharedAccounts.length ? "active" : undefined;
}

/** For an account that an operator moves or deletes, or whose move is undone. */
export async function barPerson(context: Context, user: User): Promise<void> {
  const bar = barFor(context, user);
  if (user.email && bar) await context.store.users.setBar(user.email, bar);
}

/** For an account that an operator deletes. */
export async function barAtFormerAddresses(context: Context, user: User): Promise<void> {
  const bar = barFor(context, user);
  if (user.emailVersion > 0 && bar) await context.store.users.setBar({ userId: user.id }, bar);
}

/** For an operator who adds or enables the person, or gives their address to an account. Signing up again does not lift the mark. */
export async function readmitPerson({ store }: Context, { email, active }: User): Promise<void> {
  if (email && active) await store.users.setBar(email, undefined);
}
