import type { CoreConfig } from "../../contract/config";
import { packers } from "../../tokens/packers";
import type { Context } from "../core/ports";
import type { RecordToken } from "../core/record-tokens";
import { newRecordId, openRecord, signRecord } from "../core/record-tokens";
import type { Pass } from "../core/records";
import { withToken } from "../links/link-urls";
import { holderIdsIn, storePass } from "./passes";

// A ticket carries a pass to a host that does not get our cookie, in a URL. Each has a record of its own, which is a copy
// of the pass. Its first use settles what it is: a cookie of that host, or something that stays in the address bar.

/** A plain guard can neither redirect nor set a cookie. There the ticket stays in the address bar, and has to survive a reload. */
const ADDRESS_BAR_MS = 3_600_000;
/** Only a ticket that is on its way from our page is exchanged. */
const EXCHANGE_MS = 60_000;

function getsOurCookie({ url, cookieDomain }: CoreConfig, target: URL): boolean {
  if (target.host === new URL(url).host) return true;
  return cookieDomain !== undefined && `.${target.hostname}`.endsWith(`.${cookieDomain}`);
}

/** Where to send a browser that has the pass. */
export async function urlForPass(context: Context, pass: Pass, destination: string): Promise<string> {
  if (getsOurCookie(context.config, new URL(destination))) return destination;
  const holderId = newRecordId();
  // A copy of a copy has to end with the first pass too.
  await context.store.links.putPass({
    ...pass,
    holderId,
    copyOf: pass.copyOf ?? pass.holderId,
    ticket: "new",
  });
  const token = { kind: "passTicket", subject: holderId, id: pass.linkId, issuedAt: context.now() } as const;
  return withToken(context.config, destination, signRecord(await context.v3(), token, pass.scope));
}

/** What a route does with a ticket. */
export type TicketUse = "exchanged" | "in_address_bar";

/** A ticket of release 0.2 has no record of its own and could be exchanged twice, so it is not exchanged at all. */
export function canBeUsed(context: Context, token: RecordToken, record: Pass, use: TicketUse): boolean {
  const age = context.now() - token.issuedAt;
  if (use === "exchanged") return record.ticket === "new" && age < EXCHANGE_MS;
  return record.ticket !== "exchanged" && age < ADDRESS_BAR_MS;
}

/** Settles a new ticket, and says whether this use is the one that it now has. Of many exchanges at once, one wins. */
export async function settleTicket({ store }: Context, record: Pass, use: TicketUse): Promise<boolean> {
  if (await store.links.spendTicket({ ...record, ticket: use })) return true;
  if (use === "exchanged") return false;
  // A page's images all arrive at once, with the same ticket.
  const { holderId, scope } = record;
  return (await store.lookup({ passHolderIds: [holderId], scope })).passes.get(holderId)?.ticket === use;
}

/** Gives the pass behind an exchanged ticket to the holder that the other host's own cookie names. */
export async function copyPass(
  context: Context,
  { ticket: _ticket, replacedAnother: _replaced, ...pass }: Pass,
  holderId: string,
): Promise<void> {
  await storePass(context, { ...pass, holderId });
}

/** For an operator, who does not know the scope for which the ticket was signed. */
export async function findTicket(
  context: Context,
  text: string,
): Promise<{ readonly token: RecordToken; readonly record: Pass } | undefined> {
  const v3 = await context.v3(text);
  const claims = v3.unverifiedClaims(text);
  const holderId = claims && packers.auto.unpack(claims.user)?.id;
  for (const record of holderId ? await context.store.links.passesOf(holderId) : []) {
    const token = openRecord(v3, "passTicket", text, record.scope);
    if (token) return { token, record };
  }
  return undefined;
}

/** The one among the browser's passes for which the ticket was made. */
export async function passBehindTicket(
  context: Context,
  text: string,
  cookies: readonly string[],
): Promise<Pass | undefined> {
  const v3 = await context.v3(text);
  for (const holderId of await holderIdsIn(context, cookies)) {
    const passes = await context.store.links.passesOf(holderId);
    const pass = passes.find(({ scope, linkId }) => openRecord(v3, "passTicket", text, scope)?.id === linkId);
    if (pass) return pass;
  }
  return undefined;
}
