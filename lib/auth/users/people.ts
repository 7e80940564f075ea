import type { Bar, Context, Remains } from "../core/ports";
import type { User } from "../core/records";

// A link's recipient and the staff on a shared account come in by their address, and need no account of their own. But
// whoever disables such an account means to shut the person out. That holds after the account has moved or been deleted,
// and signing up again does not lift it. Only an operator does.

interface Person {
  /** The account that has the address, or else the last that has moved away from it. */
  readonly account?: User;
  readonly bar?: Bar;
  /** When the links of an account that has had the address last ended. Give `exceptId` to leave one account out. */
  linksEndedAt(exceptId?: string): number;
}

export async function personAt({ store: { users } }: Context, address: string): Promise<Person> {
  const [holder, { moved, bars, endedAt }] = await Promise.all([
    users.findBy("email", address),
    users.formerHoldersOf(address),
  ]);
  const accounts = holder ? [holder, ...moved] : moved;
  const isDisabled = bars.includes("everything") || accounts.some(({ active }) => !active);
  return {
    account: accounts[0],
    bar: isDisabled ? "everything" : bars[0],
    linksEndedAt(exceptId) {
      const counted = accounts.filter(({ id }) => id !== exceptId);
      return Math.max(endedAt, ...counted.map(({ linksEndedAt = 0 }) => linksEndedAt));
    },
  };
}

export const hasSharedAccounts = ({ config }: Context): boolean =>
  Boolean(config.waysIn?.sharedAccounts.length);

/**
 * For an account that an operator moves, or whose move is undone. The address is barred even if no account is shared yet,
 * since a staff rule may be deployed later.
 */
export async function barAtOldAddress({ store }: Context, { email }: Pick<User, "email">): Promise<void> {
  if (email) await store.users.barAddress(email, "shared_accounts");
}

export type Deleter = "operator" | "user";

/** A deletion disables the account first, which does not shut the person out. It marks that with `deletionAttempt`. */
export function remainsOf(context: Context, { active, deletionAttempt }: User, deletedBy: Deleter): Remains {
  const endedAt = context.now();
  if (!active && deletionAttempt === undefined) return { bar: "everything", endedAt };
  if (deletedBy === "user") return { endedAt };
  // A stack that shares no account should not keep a trace of every deleted user for good. Another CDK app has no
  // `waysIn`, so it has to assume that the stack shares one.
  const sharesNone = context.config.waysIn !== undefined && !hasSharedAccounts(context);
  return { bar: "shared_accounts", lapses: sharesNone || undefined, endedAt };
}

/** For an operator who adds or enables the person, or gives their address to an account. */
export async function readmitPerson({ store, now }: Context, user: User): Promise<void> {
  if (user.active) await store.users.clearAddressOf(user, now());
}
