import type { Bar, Context } from "../core/ports";
import type { User } from "../core/records";

// A link's recipient and the staff on a shared account come in by their address, and need no account of their own. But
// whoever disables such an account means to shut the person out. That holds after the account has moved or been deleted,
// and signing up again does not lift it. Only an operator does.

interface Person {
  /** The account that has the address, or else the last that has moved away from it. */
  readonly account?: User;
  readonly bar?: Bar;
  /** When the links of an account that has had the address last ended. */
  readonly linksEndedAt: number;
}

export async function personAt({ store: { users } }: Context, address: string): Promise<Person> {
  const [holder, barOnAddress, { movedIds, endedAt = 0 }] = await Promise.all([
    users.findBy("email", address),
    users.barOf(address),
    users.formerHoldersOf(address),
  ]);
  const moved = await Promise.all(movedIds.map((id) => users.findBy("id", id)));
  const goneIds = movedIds.filter((_, index) => !moved[index]);
  const bars = [barOnAddress, ...(await Promise.all(goneIds.map((userId) => users.barOf({ userId }))))];
  const accounts = [holder, ...moved].filter((account) => account !== undefined);
  const isDisabled = bars.includes("everything") || accounts.some(({ active }) => !active);
  return {
    account: accounts[0],
    bar: isDisabled ? "everything" : bars.find((bar) => bar !== undefined),
    linksEndedAt: Math.max(endedAt, ...accounts.map(({ linksEndedAt = 0 }) => linksEndedAt)),
  };
}

/** A disabled user counts in any case, since a rule that shares an account may be deployed later. */
function mayUseSharedAccounts({ config }: Context, { active }: User): boolean {
  return !active || Boolean(config.waysIn?.sharedAccounts.length);
}

/** For an account that an operator moves to another address, or whose move is undone. */
export async function barAtOldAddress(context: Context, user: User): Promise<void> {
  const { users } = context.store;
  if (user.email && mayUseSharedAccounts(context, user) && !(await users.barOf(user.email)))
    await users.setBar(user.email, "shared_accounts");
}

/** For an account that an operator deletes. The bar on its id is for the addresses from which it had moved. */
export async function barDeletedPerson(context: Context, user: User): Promise<void> {
  const { users } = context.store;
  if (!mayUseSharedAccounts(context, user)) return;
  if (user.emailVersion > 0)
    await users.setBar({ userId: user.id }, user.active ? "shared_accounts" : "everything");
  if (user.active) await barAtOldAddress(context, user);
  else if (user.email) await users.setBar(user.email, "everything");
}

/** For an operator who adds or enables the person, or gives their address to an account. */
export async function readmitPerson({ store: { users }, now }: Context, user: User): Promise<void> {
  const { id, email, active } = user;
  if (!email || !active) return;
  const { movedIds } = await users.formerHoldersOf(email);
  if (movedIds.some((movedId) => movedId !== id)) await users.forgetFormerHolders(email, now());
  await users.setBar(email, undefined);
}
