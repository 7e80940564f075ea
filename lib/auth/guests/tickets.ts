import type { CoreConfig } from "../../contract/config";
import type { Context } from "../core/ports";
import { signRecord } from "../core/record-tokens";
import type { Pass } from "../core/records";
import { withToken } from "../links/link-urls";

// A ticket stands for a pass, in the URL of a host that does not get our cookie.

/** A plain authorizer cannot set a cookie, so there the ticket stays in the address bar, and has to survive a reload. */
export const TICKET_SECONDS = 3600;
/** Only a ticket that is on its way from our page becomes a cookie. One copied from an address bar must not outlast its hour. */
export const TICKET_EXCHANGE_SECONDS = 60;

function getsOurCookie({ url, cookieDomain }: CoreConfig, target: URL): boolean {
  if (target.host === new URL(url).host) return true;
  return cookieDomain !== undefined && `.${target.hostname}`.endsWith(`.${cookieDomain}`);
}

/** Where to send a browser that has the pass. */
export async function urlForPass(context: Context, pass: Pass, destination: string): Promise<string> {
  if (getsOurCookie(context.config, new URL(destination))) return destination;
  const record = {
    kind: "passTicket",
    subject: pass.holderId,
    id: pass.linkId,
    issuedAt: context.now(),
  } as const;
  return withToken(context.config, destination, signRecord(await context.v3(), record, pass.scope));
}

/** Copies a ticket's pass to the holder that the other host's own cookie names. */
export function copyPass(context: Context, pass: Pass, holderId: string): Promise<void> {
  return context.store.links.putPass({ ...pass, holderId });
}
