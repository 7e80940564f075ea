import { domainToUnicode } from "node:url";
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
const SCANS_PER_SEARCH = 10;
const MAX_ITEMS_PER_SCAN = 1000;
/** Beside each user the table has at least the claim on their address. */
const ITEMS_PER_USER = 3;

interface UsersPage {
  readonly users: User[];
  readonly cursor?: string;
}

interface Reading {
  readonly limit: number;
  readonly cursor?: string;
  readonly group?: string;
  /** How many items each scan may read. There are no more scans than these. */
  readonly scans: readonly number[];
  readonly isWanted?: (user: User) => boolean;
}

async function readUsers(
  { store }: Context,
  { limit, group, scans, isWanted = () => true, cursor: start }: Reading,
): Promise<UsersPage> {
  const users: User[] = [];
  let cursor = start;
  for (const items of scans) {
    const page = await store.users.scan({ cursor, items, group });
    users.push(...page.users.filter(isWanted));
    cursor = page.cursor;
    if (!cursor || users.length >= limit) break;
  }
  const last = users.length > limit ? users[limit - 1] : undefined;
  return last ? { users: users.slice(0, limit), cursor: store.users.cursorAfter(last) } : { users, cursor };
}

/**
 * One page of users, in no order. It reads at most 5,000 items whatever the table's size, and needs no index. So for a
 * small group in a large table a page can be empty, and still have a cursor.
 */
export async function listUsersPage(context: Context, query: UserQuery): Promise<UsersPage> {
  const limit = checkCount("limit", query.limit ?? 50, 1000);
  const group = query.group === undefined ? undefined : checkText("group", query.group, 150);
  const scans = Array<number>(MAX_SCANS_PER_PAGE).fill(MAX_ITEMS_PER_SCAN);
  if (group === undefined) scans[0] = Math.min(limit * ITEMS_PER_USER, MAX_ITEMS_PER_SCAN);
  return readUsers(context, { limit, group, scans, cursor: query.cursor });
}

/** What Unicode does not count as an accent, and the apostrophe that a phone's keyboard gives. */
const PLAIN_SIGNS: Readonly<Record<string, string>> = { Ø: "O", Ł: "L", Đ: "D", Æ: "AE", Œ: "OE", "’": "'" };

/** Without letter case and accents. Upper case also makes one of "ß" and "ss", and of the two small sigmas. */
const folded = (text: string): string =>
  text
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .toUpperCase()
    .replace(/\P{ASCII}/gu, (sign) => PLAIN_SIGNS[sign] ?? sign);

/** The digits of a part of a number as people write it, such as "07400 123-4". The stored form has no leading zero. */
function digitsOfNumber(text: string): string | undefined {
  if (!/^[\d\s()+./-]+$/.test(text)) return undefined;
  return (
    text
      .replace("(0)", "")
      .replace(/\D/g, "")
      .replace(/^0{1,2}(?=\d{3})/, "") || undefined
  );
}

function searchableText({ email, username, name, phone }: User): string {
  const readableAddress =
    email?.includes("xn--") && email.replace(/[^@]+$/, (domain) => domainToUnicode(domain));
  return folded([email, readableAddress, username, name, phone].filter(Boolean).join("\n"));
}

/** The users in whose address, username, name or number each of the words occurs. It reads at most 20,000 items. */
export function searchUsers(context: Context, text: string, cursor?: string): Promise<UsersPage> {
  const words = folded(text).split(/[\s,]+/);
  const digits = digitsOfNumber(text);
  return readUsers(context, {
    limit: 50,
    cursor,
    scans: Array<number>(SCANS_PER_SEARCH).fill(MAX_ITEMS_PER_SCAN * 2),
    isWanted(user) {
      if (digits && user.phone?.includes(digits)) return true;
      const searchable = searchableText(user);
      return words.every((word) => searchable.includes(word));
    },
  });
}
