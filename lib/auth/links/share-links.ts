import { hash, randomBytes } from "node:crypto";
import { MAX_REVOKED_DEPTH, valueIn, withoutTextAfterPath } from "../../contract/scope-template";
import type { V3 } from "../../tokens/v3";
import { unverifiedKeyId } from "../../tokens/v3";
import { invalidArgument } from "../core/errors";
import type { Context } from "../core/ports";
import { isKeyRetired, signRecord } from "../core/record-tokens";
import { epochsOf, type ShareLink, type User } from "../core/records";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";
import { checkCount, checkScope, checkSeconds, checkText } from "../core/validate";
import { active } from "../users/accounts";
import { haveLinksEnded } from "../users/history";
import { canonicalAddress, checkUserId } from "../users/profile";

/** Each use leaves a mark in the link's item, which is what makes counting safe to retry. */
const MAX_USES = 1000;
export const LINK_ID = /^[0-9a-f]{24}$/;

export interface NewShareLink {
  /** The id of the user who shares. */
  readonly ownerId: string;
  /** What the link opens, such as `booking:42`. */
  readonly scope: string;
  /**
   * Seconds until the link expires.
   * @default the construct's `shareLinkMaxAge`
   */
  readonly maxAge?: number;
  /**
   * How often the link opens, from 1 to 1,000.
   * @default no limit
   */
  readonly maxUses?: number;
  /** A note, such as what the link is for. The page of a link that asks first shows it to whoever may open the link. */
  readonly label?: string;
  /**
   * Whom the link's pages name as its sender, such as "Ada at Acme". Whoever holds the link can read it.
   * @default nobody is named
   */
  readonly senderName?: string;
  /**
   * Whether the link opens a page with a button, so that a mail scanner or a reload spends no use.
   * @default false, or true with `recipient`
   */
  readonly confirm?: boolean;
  /**
   * The address of the one person who may open the link. They prove it by a mailed code, or by being logged in.
   * @default whoever holds the link
   */
  readonly recipient?: string;
}

export type ShareLinkRefusal = "unknown_user" | "inactive_user" | "revoked" | "expired" | "used_up";

export const scopePrefix = (scope: string): string => hash("sha256", scope).slice(0, 6);

/** Scope, then time, then chance: a query finds one scope's links in order, with no index. */
function newLinkId(scope: string, now: number): string {
  const seconds = Math.floor(now / 1000).toString(16);
  return scopePrefix(scope) + seconds.padStart(8, "0") + randomBytes(5).toString("hex");
}

function isRevoked({ config }: Context, link: ShareLink, owner: User, scopeEpoch: number): boolean {
  return (
    link.revokedAt !== undefined || link.scopeEpoch !== scopeEpoch || haveLinksEnded(config, link, owner)
  );
}

/** A refusal that a link's holder is told of, with the name of whom to ask if the link has one. */
export type GuestRefusal<Reason extends string> = Refusal<Reason> & { readonly senderName?: string };
export type CheckedLink<Reason extends string = ShareLinkRefusal> =
  ({ readonly ok: true } & OwnedLink) | GuestRefusal<Reason>;

export function refusedFor<const Reason extends string>(
  link: ShareLink | undefined,
  reason: Reason,
): GuestRefusal<Reason> {
  return { ...refused(reason), senderName: link?.senderName };
}

export interface OwnedLink {
  readonly link: ShareLink;
  readonly owner: User;
}

/** A pass has no token whose signature would fail, so the link's record has to say which key it depends on. */
async function hasLostItsKey(
  context: Context,
  { keyId, signatureSize, sealedUrl = "" }: ShareLink,
): Promise<boolean> {
  if (signatureSize && signatureSize !== context.config.tokens.signatureSize) return true;
  const id = keyId ?? unverifiedKeyId(sealedUrl);
  return id !== undefined && isKeyRetired(context, id);
}

/** Whether the link is neither revoked nor expired, given the link, its owner and its scope as just read. */
export async function checkLinkIsLive(
  context: Context,
  link: ShareLink | undefined,
  owner: User | undefined,
  scopeEpoch: number,
): Promise<CheckedLink> {
  if (!owner) return refusedFor(link, "unknown_user");
  if (!owner.active) return refusedFor(link, "inactive_user");
  if (!link || isRevoked(context, link, owner, scopeEpoch)) return refusedFor(link, "revoked");
  if (context.now() >= link.expiresAt) return refusedFor(link, "expired");
  return (await hasLostItsKey(context, link)) ? refusedFor(link, "revoked") : { ok: true, link, owner };
}

export function isUsedUp({ maxUses, uses }: ShareLink): boolean {
  return maxUses !== undefined && (uses?.size ?? 0) >= maxUses;
}

/** Whether the link is live and has a use left. */
export async function checkShareLink(
  context: Context,
  link: ShareLink | undefined,
  owner: User | undefined,
  scopeEpoch: number,
): Promise<CheckedLink> {
  const checked = await checkLinkIsLive(context, link, owner, scopeEpoch);
  return checked.ok && isUsedUp(checked.link) ? refusedFor(link, "used_up") : checked;
}

/** For a caller who does not know the link's scope. That takes a second read. */
export async function readLiveLink(context: Context, ownerId: string, id: string): Promise<CheckedLink> {
  const { link } = await context.store.lookup({ link: { ownerId, id } });
  if (!link) return refused("revoked");
  const { users, scopeEpoch } = await context.store.lookup({ userIds: [ownerId], scope: link.scope });
  return checkLinkIsLive(context, link, users.get(ownerId), scopeEpoch);
}

/** The token of a link that asks first is of a kind that no guard accepts, in this release or an earlier one. */
export function tokenOf(v3: V3, link: ShareLink): string {
  const record = { subject: link.ownerId, id: link.id, issuedAt: link.createdAt };
  const key = link.keyId === undefined ? undefined : v3.ring.withId(link.keyId);
  return link.sealedUrl
    ? signRecord(v3, { ...record, kind: "askingLink" }, "", key)
    : signRecord(v3, { ...record, kind: "shareLink" }, link.scope, key);
}

function asksFirst({ confirm, recipient }: NewShareLink): boolean {
  if (confirm !== undefined && typeof confirm !== "boolean")
    throw invalidArgument("confirm must be true or false.");
  if (confirm === false && recipient !== undefined)
    throw invalidArgument("A link with a recipient always asks first. Remove confirm: false.");
  return confirm ?? recipient !== undefined;
}

/** Checks the input and gives the link's record, which is not yet stored. `url` is what the link opens. */
export async function draftShareLink(context: Context, input: NewShareLink, url: URL): Promise<ShareLink> {
  const ownerId = checkUserId(input.ownerId);
  const scope = checkScope(input.scope);
  const maxAge = checkSeconds("maxAge", input.maxAge ?? context.config.shareLinkMaxAge);
  const maxUses = input.maxUses === undefined ? undefined : checkCount("maxUses", input.maxUses, MAX_USES);
  const label = input.label ? checkText("The label", input.label, 200) : undefined;
  const recipient = input.recipient === undefined ? undefined : canonicalAddress(input.recipient);
  const asks = asksFirst(input);
  if (asks && !url.protocol.startsWith("http"))
    throw invalidArgument("A link that asks first leads a browser to its url, which must be http or https.");

  const [v3, found] = await Promise.all([context.v3(), context.store.lookup({ userIds: [ownerId], scope })]);
  const now = context.now();
  return {
    id: newLinkId(scope, now),
    ownerId,
    scope,
    label,
    senderName: input.senderName ? checkText("senderName", input.senderName, 100) : undefined,
    origin: url.origin,
    keyId: v3.ring.current.id,
    signatureSize: context.config.tokens.signatureSize,
    maxUses,
    recipient,
    sealedUrl: asks ? v3.ring.current.seal(url.href) : undefined,
    createdAt: now,
    expiresAt: now + maxAge * 1000,
    scopeEpoch: found.scopeEpoch,
    ...epochsOf(active(found.users.get(ownerId))),
  };
}

/** Says whether the owner had such a link. With a scope, a link to anything else is left alone. */
export async function revokeShareLink(
  context: Context,
  target: { readonly ownerId: string; readonly id: string; readonly scope?: string },
): Promise<boolean> {
  const { store } = context;
  const ownerId = checkUserId(target.ownerId);
  if (!LINK_ID.test(target.id)) return false;
  const { link } = await store.lookup({ link: { ownerId, id: target.id } });
  if (!link || link.revokedAt || (target.scope !== undefined && link.scope !== target.scope)) return false;
  await store.links.revoke(link, context.now());
  await context.emit({ type: "link.revoked", ownerId, linkId: link.id, scope: link.scope });
  return true;
}

/** The store knows a folder by its final slash, so `site:/a/-docs` is revoked as `site:/a/` too. */
function plainFoldersOf({ config }: Context, scope: string): string[] {
  return (config.unclearSiteScopes ?? []).flatMap((template) => {
    const path = valueIn(template, scope);
    const plainTemplate = withoutTextAfterPath(template);
    return path?.endsWith("/") && plainTemplate ? plainTemplate.replace(/\{.*\}/, () => path) : [];
  });
}

export async function revokeScope(context: Context, scope: string): Promise<void> {
  const scopes = [checkScope(scope), ...plainFoldersOf(context, scope)];
  for (const spelling of scopes) await context.store.links.raiseScopeEpoch(spelling);
  await context.emit({ type: "link.revoked", scope });
  if (scopes.some((folder) => folder.endsWith("/") && folder.split("/").length - 1 > MAX_REVOKED_DEPTH))
    throw invalidArgument(
      "The folder's own links have ended, but it is too deep for those of its files to end with them.",
    );
}
