import type { CoreConfig } from "../../contract/config";
import { PATHS } from "../../contract/routes";
import { invalidArgument } from "../core/errors";
import { iso } from "../core/iso";
import type { SendOptions } from "../core/mail-jobs";
import type { MailingContext } from "../core/ports";
import type { ShareLink } from "../core/records";
import { storeAndSend } from "./send-link";
import { draftShareLink, type NewShareLink, tokenOf } from "./share-links";

export interface LinkInfo {
  readonly id: string;
  readonly ownerId: string;
  readonly scope: string;
  readonly label?: string;
  readonly senderName?: string;
  /** ISO 8601. */
  readonly createdAt: string;
  /** ISO 8601. */
  readonly expiresAt: string;
  readonly maxUses?: number;
  /** Counted only for a link with `maxUses`. */
  readonly uses?: number;
  /** Present if the link asks first. */
  readonly confirm?: true;
  readonly recipient?: string;
  /** ISO 8601. It is known for a link that asks first, and for one to a private site. */
  readonly firstOpenedAt?: string;
  /** ISO 8601. Opening the link counts, and reloading the page that it led to does not. */
  readonly lastOpenedAt?: string;
}

export interface CreateLinkOptions extends NewShareLink {
  /** What the link opens: a path on the login page's origin, or a whole URL. */
  readonly url: string;
  /**
   * Mails the link to `recipient`.
   * @default no mail is sent
   */
  readonly send?: SendOptions;
}

export function linkInfo(link: ShareLink): LinkInfo {
  const { id, ownerId, scope, label, senderName, maxUses, recipient, firstOpenedAt, lastOpenedAt } = link;
  return {
    id,
    ownerId,
    scope,
    label,
    senderName,
    createdAt: iso(link.createdAt),
    expiresAt: iso(link.expiresAt),
    maxUses,
    uses: maxUses && (link.uses?.size ?? 0),
    confirm: link.sealedUrl ? true : undefined,
    recipient,
    firstOpenedAt: firstOpenedAt === undefined ? undefined : iso(firstOpenedAt),
    lastOpenedAt: lastOpenedAt === undefined ? undefined : iso(lastOpenedAt),
  };
}

/** Keeps the rest of the query as it was written. */
export function withToken({ tokens }: CoreConfig, target: string, token: string): string {
  const url = new URL(target);
  url.search = `${url.search ? `${url.search}&` : ""}${tokens.parameterName}=${token}`;
  return url.href;
}

export const askingPageUrl = (config: CoreConfig): string => config.url + PATHS.open;

function targetOf(url: string, { url: base, tokens }: CoreConfig): URL {
  const valid =
    typeof url === "string" &&
    /^(\/(?![/\\])|(https?|wss?):\/\/)/i.test(url) &&
    URL.canParse(url, base) &&
    // A parser drops tabs and line breaks, which could turn a path into another host.
    !/\p{Cc}/u.test(url.slice(0, 2));
  if (!valid) throw invalidArgument('url must be a path that starts with "/", or a whole URL.');
  const target = new URL(url, base);
  if (target.searchParams.has(tokens.parameterName)) throw invalidArgument("url already has a token.");
  return target;
}

export type CreatedLink = LinkInfo & { readonly url: string; readonly token: string };

export async function createLinkTo(
  context: MailingContext<CoreConfig>,
  options: CreateLinkOptions,
): Promise<CreatedLink> {
  const { config } = context;
  const target = targetOf(options.url, config);
  const link = await draftShareLink(context, options, target);
  const token = tokenOf(await context.v3(), link);
  await (options.send ? storeAndSend(context, link, options.send) : context.store.links.put(link));
  const url = withToken(config, link.sealedUrl ? askingPageUrl(config) : target.href, token);
  return { ...linkInfo(link), url, token };
}
