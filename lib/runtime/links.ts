import { refuseOptions } from "../auth/core/validate";
import {
  type CreatedLink,
  type CreateLinkOptions,
  createLinkTo,
  type LinkInfo,
  linkInfo,
} from "../auth/links/link-urls";
import type { ShareLinkQuery } from "../auth/links/list-links";
import { listShareLinks } from "../auth/links/list-links";
import { revokeScope, revokeShareLink } from "../auth/links/share-links";
import { mailingContext, runtimeContext } from "./context";
import { guardContext } from "./guard-context";

const MISNAMED_LIMITS = {
  for: "Give recipient.",
  recipients: "Make one link for each recipient.",
  singleUse: "Give maxUses: 1.",
  oneTime: "Give maxUses: 1.",
  expiresAt: "Give maxAge, in seconds.",
  expiresIn: "Give maxAge, in seconds.",
};

/** Share links. The function needs `grantShareLinks`. */
export const links = {
  /**
   * Makes a link. Its URL is returned this once, and is not stored.
   *
   * @example
   * const { url } = await links.create({ ownerId, scope: `booking:${id}`, url: `/bookings/${id}/share` });
   */
  async create(options: CreateLinkOptions): Promise<CreatedLink> {
    const context = mailingContext();
    refuseOptions("links.create", options, MISNAMED_LIMITS);
    return createLinkTo(context, options);
  },

  /** One page of the links that still work, of an owner or to a scope. There may be more for as long as a `cursor` comes back, even after an empty page. */
  async list(query: ShareLinkQuery): Promise<{ readonly links: LinkInfo[]; readonly cursor?: string }> {
    const page = await listShareLinks(runtimeContext(), query);
    return { links: page.links.map(linkInfo), cursor: page.cursor };
  },

  /** Ends one link, and says whether the owner had it. With `scope`, a link to anything else is left alone. */
  async revoke(link: {
    readonly ownerId: string;
    readonly id: string;
    readonly scope?: string;
  }): Promise<boolean> {
    return revokeShareLink(runtimeContext(), link);
  },

  /** Ends every link and token made so far for this scope, by any user. For a folder, such as `docs:/reports/`, those for what is in it end too. */
  async revokeScope(scope: string): Promise<void> {
    // Only the stack's own app knows its sites, and so whether `site:/a/-docs` is a file or a folder.
    const mayHideFolder = scope.includes("/") && !scope.endsWith("/");
    await revokeScope(mayHideFolder ? await guardContext() : runtimeContext(), scope);
  },
};
