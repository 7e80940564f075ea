import type { CoreConfig } from "../../contract/config";
import { invalidArgument } from "../core/errors";
import { iso } from "../core/iso";
import type { Context } from "../core/ports";
import type { ShareLink } from "../core/records";
import { createShareLink, type NewShareLink } from "./share-links";

export interface LinkInfo {
  readonly id: string;
  readonly ownerId: string;
  readonly scope: string;
  readonly label?: string;
  /** ISO 8601. */
  readonly createdAt: string;
  /** ISO 8601. */
  readonly expiresAt: string;
  readonly maxUses?: number;
  /** Counted only for a link with `maxUses`. */
  readonly uses?: number;
}

export interface CreateLinkOptions extends NewShareLink {
  /** What the link opens: a path on the login's origin, or a whole URL. */
  readonly url: string;
}

export function linkInfo({
  id,
  ownerId,
  scope,
  label,
  createdAt,
  expiresAt,
  maxUses,
  uses,
}: ShareLink): LinkInfo {
  const times = {
    createdAt: iso(createdAt),
    expiresAt: iso(expiresAt),
  };
  return { id, ownerId, scope, label, ...times, maxUses, uses: maxUses && (uses?.size ?? 0) };
}

function targetOf(url: string, { url: base, tokens }: CoreConfig): URL {
  const valid =
    typeof url === "string" && /^(\/(?![/\\])|(https?|wss?):\/\/)/i.test(url) && URL.canParse(url, base);
  if (!valid) throw invalidArgument('url must be a path that starts with "/", or a whole URL.');
  const target = new URL(url, base);
  if (target.searchParams.has(tokens.parameterName)) throw invalidArgument("url already has a token.");
  return target;
}

export type CreatedLink = LinkInfo & { readonly url: string; readonly token: string };

export async function createLinkTo(context: Context, options: CreateLinkOptions): Promise<CreatedLink> {
  const url = targetOf(options.url, context.config);
  const { link, token } = await createShareLink(context, options);
  url.search = `${url.search ? `${url.search}&` : ""}${context.config.tokens.parameterName}=${token}`;
  return { ...linkInfo(link), url: url.href, token };
}
