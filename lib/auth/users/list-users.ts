import type { Context } from "../core/ports";
import type { User } from "../core/records";
import { checkCount, checkText } from "../core/validate";

export interface UserQuery {
  /** @default the users of any group, or of none */
  readonly group?: string;
  /**
   * The most users to give, up to 1,000.
   * @default 50
   */
  readonly limit?: number;
  /** The `cursor` of the page before. */
  readonly cursor?: string;
}

const MAX_SCANS_PER_PAGE = 5;
const MAX_ITEMS_PER_SCAN = 1000;
/** Beside each user the table has at least the claim on their address. */
const ITEMS_PER_USER = 3;

/**
 * One page of users, in no order. It reads at most 5,000 items whatever the table's size, and needs no index. So for a
 * small group in a large table a page can be empty, and still have a cursor.
 */
export async function listUsersPage(
  { store }: Context,
  query: UserQuery,
): Promise<{ users: User[]; cursor?: string }> {
  const limit = checkCount("limit", query.limit ?? 50, 1000);
  const group = query.group === undefined ? undefined : checkText("group", query.group, 150);
  const users: User[] = [];
  let { cursor } = query;
  for (let scans = 0; scans < MAX_SCANS_PER_PAGE; scans++) {
    const isDense = scans === 0 && group === undefined;
    const items = isDense ? Math.min(limit * ITEMS_PER_USER, MAX_ITEMS_PER_SCAN) : MAX_ITEMS_PER_SCAN;
    const page = await store.users.scan({ cursor, items, group });
    users.push(...page.users);
    cursor = page.cursor;
    if (!cursor || users.length >= limit) break;
  }
  const last = users.length > limit ? users[limit - 1] : undefined;
  return last ? { users: users.slice(0, limit), cursor: store.users.cursorAfter(last) } : { users, cursor };
}
