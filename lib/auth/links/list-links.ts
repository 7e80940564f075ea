import { invalidArgument, unknownCursor } from "../core/errors";
import type { Context, LinkStore } from "../core/ports";
import type { ShareLink } from "../core/records";
import { checkCount, checkScope } from "../core/validate";
import { checkUserId } from "../users/profile";
import { checkLinkIsLive, isUsedUp, LINK_ID, scopePrefix } from "./share-links";

/** Ended links stay in the table for a while, and one call must not read through any number of them. */
const MAX_QUERIES_PER_LISTING = 10;

/** Give `ownerId`, `scope` or both. */
export interface ShareLinkQuery {
  /** Leave it out for the links of every owner. `undefined` is an error. */
  readonly ownerId?: string;
  /** @default every scope */
  readonly scope?: string;
  /** @default 50 */
  readonly limit?: number;
  /** The `cursor` of the page before. */
  readonly cursor?: string;
}

type ReadPage = (page: Parameters<LinkStore["list"]>[1]) => ReturnType<LinkStore["list"]>;

async function readerFor({ store }: Context, query: ShareLinkQuery): Promise<ReadPage> {
  // A guest's identity has no `userId`, and passing that by mistake must not list everyone's links.
  if ("ownerId" in query) return (page) => store.links.list(checkUserId(query.ownerId as string), page);
  const { scope } = query;
  if (scope === undefined) throw invalidArgument("Give ownerId, scope or both.");
  const { scopeEpoch } = await store.lookup({ scope });
  return (page) => store.links.listByEpoch(scopeEpoch, page);
}

async function stillWorking(context: Context, links: readonly ShareLink[]): Promise<ShareLink[]> {
  const { store } = context;
  const [{ users }, epochs] = await Promise.all([
    store.lookup({ userIds: links.map(({ ownerId }) => ownerId) }),
    store.links.scopeEpochs(links.map(({ scope }) => scope)),
  ]);
  const checked = await Promise.all(
    links.map((link) => checkLinkIsLive(context, link, users.get(link.ownerId), epochs.get(link.scope) ?? 0)),
  );
  // A link with no use left still works in the browsers that have its pass, so its owner may want to revoke it.
  return checked
    .flatMap((result) => (result.ok ? result.link : []))
    .filter((link) => !isUsedUp(link) || link.sealedUrl || link.firstOpenedAt);
}

/** One page of the links that still work. Among many ended links it may be short or empty, and still have a cursor. */
export async function listShareLinks(
  context: Context,
  query: ShareLinkQuery,
): Promise<{ links: ShareLink[]; cursor?: string }> {
  const limit = checkCount("limit", query.limit ?? 50, 1000);
  const idPrefix = query.scope === undefined ? "" : scopePrefix(checkScope(query.scope));
  let cursor = query.cursor;
  if (cursor !== undefined && !(LINK_ID.test(cursor) && cursor.startsWith(idPrefix))) throw unknownCursor();

  const readPage = await readerFor(context, query);
  const links: ShareLink[] = [];
  let queries = 0;
  do {
    const page = await readPage({ idPrefix, after: cursor, limit: Math.max(limit, 100) });
    const wanted = page.links.filter((link) => link.scope === (query.scope ?? link.scope));
    links.push(...(await stillWorking(context, wanted)));
    cursor = page.last;
  } while (cursor && links.length <= limit && ++queries < MAX_QUERIES_PER_LISTING);
  return links.length > limit
    ? { links: links.slice(0, limit), cursor: links[limit - 1]?.id }
    : { links, cursor };
}
