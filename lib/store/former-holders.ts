import type { FormerHolders } from "../auth/core/ports";
import { keyOf, ttlAfter } from "./keys";
import { recordOf, type Table } from "./table";

/** A guard reads each of them, for a pass that is tied to the address. */
const MOVES_REMEMBERED = 5;
/** The longest that a browser keeps the cookie of a pass. */
const DELETION_REMEMBERED_MS = 400 * 86_400_000;

interface Entry extends FormerHolders {
  /** Differs each time that an account gives the address up. */
  readonly released?: string;
}

/**
 * What an address remembers of the accounts that have had it. It is written before the account is, since nothing says
 * afterwards which address that had. So a write that is cut short may end too much, but never too little.
 */
export class FormerHolderLog {
  constructor(private readonly table: Table) {}

  async read(address: string): Promise<Entry> {
    const item = await this.table.get(keyOf.claim("former", address));
    return item ? recordOf<Entry>(item) : { movedIds: [] };
  }

  noteMove(address: string, userId: string, released: string): Promise<void> {
    return this.change(address, ({ movedIds }) => ({
      movedIds: [...new Set([userId, ...movedIds])].slice(0, MOVES_REMEMBERED),
      released,
    }));
  }

  noteDeletion(address: string, now: number, released: string): Promise<void> {
    return this.change(address, () => ({ endedAt: now, released }));
  }

  forget(address: string, now: number): Promise<void> {
    return this.change(address, () => ({ movedIds: [], endedAt: now }));
  }

  private async change(address: string, changes: (entry: Entry) => Partial<Entry>): Promise<void> {
    const before = await this.read(address);
    const { movedIds, endedAt, released } = { ...before, ...changes(before) };
    const ttl = movedIds.length > 0 ? undefined : ttlAfter((endedAt ?? 0) + DELETION_REMEMBERED_MS);
    await this.table.put(keyOf.claim("former", address), { movedIds, endedAt, released, ttl });
  }
}
