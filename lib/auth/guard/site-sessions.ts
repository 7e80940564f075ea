import { hash } from "node:crypto";
import type { SiteConfig } from "../../contract/site";
import type { Context } from "../core/ports";
import { sealFields, unsealFields } from "../core/sealed-fields";
import type { Decision, Rule } from "./decide";
import { decide } from "./decide";

// A private site's host does not get the session's cookie. So the login page's host hands the session over in a ticket, and
// the site keeps it in a cookie of its own. Both are encrypted, and of use to that site alone.

type SiteContext = Context<SiteConfig>;

const HANDOFF_MS = 60_000;

/** The site keeps a random state in a cookie, and only this hash of it travels in URLs. */
export const stateHashOf = (state: string): string => hash("sha256", state, "base64url").slice(0, 22);

export function sealHandoff(context: SiteContext, sessionCookie: string, stateHash: string): Promise<string> {
  const expiresAt = String(context.now() + HANDOFF_MS);
  return sealFields(context, `handoff ${context.config.site.url}`, [sessionCookie, stateHash, expiresAt]);
}

/** Gives the value of the site's session cookie, if the ticket is new and is for the browser that has this state. */
export async function acceptHandoff(
  context: SiteContext,
  ticket: string | undefined,
  state: string | undefined,
): Promise<string | undefined> {
  const { url } = context.config.site;
  const [sessionCookie, stateHash, expiresAt] = await unsealFields(context, `handoff ${url}`, ticket);
  if (!sessionCookie || !state || stateHash !== stateHashOf(state) || context.now() >= Number(expiresAt))
    return undefined;
  return sealFields(context, `session ${url}`, [sessionCookie]);
}

export function siteRule({ site }: SiteConfig): Rule {
  return { credentials: ["cookie"], groups: site.groups, anyGroup: site.anyGroup, override: true };
}

/** The guard's decision on the session that the site's cookie holds. */
export async function decideOnSiteSession(
  context: SiteContext,
  siteCookie: string | undefined,
): Promise<Decision> {
  const cookies = await unsealFields(context, `session ${context.config.site.url}`, siteCookie);
  return decide(context, siteRule(context.config), "", { method: "GET", cookies });
}
