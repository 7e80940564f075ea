import type { Bar, FormerHolders, Remains } from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import type { User } from "../auth/core/records";
import { AGAIN, untilSettled } from "../auth/core/retry";
import { type Key, keyOf, ttlAfter } from "./keys";
import { recordOf, type Table } from "./table";

/** The longest that a browser keeps the cookie of a pass. */
const DELETION_REMEMBERED_MS = 400 * 86_400_000;

/** The random epoch tells an account from a later one with the same id. */
type AccountRef = Pick<User, "id" | "firstLinkEpoch">;

interface AddressEntry extends Remains {
  /** It has no limit, or someone who is shut out could push their account off the list by signing up and moving. */
  readonly moved: readonly AccountRef[];
  /** Differs each time that an account gives the address up. */
  readonly released?: string;
  readonly nonce?: string;
}

type EntryChanges = Partial<AddressEntry> | undefined;

const isSame = (a: AccountRef, b: AccountRef): boolean =>
  a.id === b.id && a.firstLinkEpoch === b.firstLinkEpoch;
const keyOfRemains = ({ id, firstLinkEpoch }: AccountRef): Key =>
  keyOf.claim("deleted", `${firstLinkEpoch} ${id}`);
const ttlOf = ({ bar, lapses, endedAt = 0 }: Remains): number | undefined =>
  bar && !lapses ? undefined : ttlAfter(endedAt + DELETION_REMEMBERED_MS);

/** A later bar never replaces one that keeps out more, or for longer. */
function stricter(earlier: Remains, later: Remains): Pick<Remains, "bar" | "lapses"> {
  const earlierKeepsOutMore = earlier.bar === "everything" || later.bar === undefined;
  const earlierLastsAsLong = earlier.bar !== undefined && later.lapses === true;
  const { bar, lapses } = earlierKeepsOutMore || earlierLastsAsLong ? earlier : later;
  return { bar, lapses };
}

/**
 * What an address remembers of the accounts that have had it. It is written before the account is, since nothing says
 * afterwards which address that had. So a write that is cut short may end too much, but never too little.
 */
export class FormerHolderLog {
  constructor(
    private readonly table: Table,
    private readonly findUser: (id: string) => Promise<User | undefined>,
  ) {}

  async entryAt(address: string): Promise<AddressEntry> {
    const item = await this.table.get(keyOf.claim("former", address));
    return item ? recordOf<AddressEntry>(item) : { moved: [] };
  }

  async holdersOf(address: string): Promise<FormerHolders> {
    const entry = await this.entryAt(address);
    const found = await Promise.all(entry.moved.map((account) => this.fateOf(account)));
    const remains = [entry, ...found.flatMap(({ remains }) => remains ?? [])];
    return {
      moved: found.flatMap(({ user }) => user ?? []),
      bars: remains.flatMap(({ bar }) => bar ?? []),
      endedAt: Math.max(...remains.map(({ endedAt = 0 }) => endedAt)),
    };
  }

  noteMove(address: string, { id, firstLinkEpoch }: User, released: string): Promise<void> {
    const account = { id, firstLinkEpoch };
    return this.change(address, ({ moved }) => ({
      moved: [account, ...moved.filter((other) => !isSame(other, account))],
      released,
    }));
  }

  async noteDeletion(user: User, remains: Remains, released: string): Promise<void> {
    const hasMoved = user.emailVersion > 0;
    const { revision } = user;
    // A slow deletion must not overwrite what another has concluded from a later state of the account.
    const condition = "attribute_not_exists(#revision) OR #revision <= :revision";
    if (hasMoved)
      await this.table.put(
        keyOfRemains(user),
        { ...remains, revision, ttl: ttlOf(remains) },
        { condition, values: { revision } },
      );
    if (user.email)
      await this.change(user.email, (entry) => ({ ...remains, ...stricter(entry, remains), released }));
  }

  bar(address: string, bar: Bar): Promise<void> {
    return this.change(address, (entry) => stricter(entry, { bar }));
  }

  async clearFor(user: User, now: number): Promise<void> {
    if (!user.email) return;
    await this.change(user.email, async ({ moved, bar }) => {
      const hasOthers = moved.some((other) => !isSame(other, user));
      if (!hasOthers && !bar) return undefined;
      // Another operator may have disabled the account since, and this bar may be theirs.
      const current = await this.findUser(user.id);
      if (!current?.active || !isSame(current, user) || current.email !== user.email) return undefined;
      return hasOthers ? { moved: [], bar: undefined, endedAt: now } : { bar: undefined };
    });
  }

  private async fateOf(account: AccountRef): Promise<{ readonly user?: User; readonly remains?: Remains }> {
    const user = await this.findUser(account.id);
    if (user && isSame(user, account)) return { user };
    const item = await this.table.get(keyOfRemains(account));
    return { remains: item && recordOf<Remains>(item) };
  }

  /** `changes` gives nothing if there is nothing to write. */
  private change(
    address: string,
    changes: (entry: AddressEntry) => EntryChanges | Promise<EntryChanges>,
  ): Promise<void> {
    return untilSettled("noting what has become of the address", async () => {
      const before = await this.entryAt(address);
      const changed = await changes(before);
      if (!changed) return undefined;
      const after = { ...before, ...changed, nonce: newRecordId() };
      const isWritten = await this.table.put(
        keyOf.claim("former", address),
        { ...after, ttl: after.moved.length > 0 ? undefined : ttlOf(after) },
        { condition: "attribute_not_exists(#pk) OR #nonce = :nonce", values: { nonce: before.nonce ?? "" } },
      );
      return isWritten ? undefined : AGAIN;
    });
  }
}
