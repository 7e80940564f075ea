import type { Context } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { Pass } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { checkPass, destinationOfLink, holderIdsIn } from "../guests/passes";
import { TICKET_EXCHANGE_SECONDS, TICKET_SECONDS } from "../guests/tickets";
import type { OwnedLink } from "../links/share-links";
import type { Admission, Credential, CredentialRefusal, Demand } from "./credentials";
import { tooOld } from "./credentials";
import { linkIdentity } from "./identity";

/** A pass is found by the guard's first read, and its link by a second. */
async function judgePass(
  context: Context,
  pass: Pass,
  demand: Demand,
): Promise<Result<Admission & OwnedLink, CredentialRefusal>> {
  const checked = await checkPass(context, pass);
  if (!checked.ok) return refused(checked.reason === "logged_out" ? "pass_ended" : checked.reason);
  const { link, owner } = checked;
  if (tooOld(context, link.createdAt, demand)) return refused("expired");
  return { ...checked, identity: linkIdentity(owner, pass.scope, link), user: owner };
}

/** `foreignOrigin` is the page that sent a request which changes something, if the settings do not list that page. */
export async function passCredentials(
  context: Context,
  cookies: readonly string[],
  demand: Demand,
  foreignOrigin: string | undefined,
): Promise<Credential[]> {
  const holderIds = demand.scope ? await holderIdsIn(context, cookies) : [];
  return holderIds.map((holderId) => ({
    needs: { passHolderIds: [holderId], scope: demand.scope },
    yieldsToOwner: true,
    async judge({ passes }) {
      const pass = passes.get(holderId);
      if (!pass) return refused("no_valid_credential");
      const judged = await judgePass(context, pass, demand);
      if (!judged.ok || foreignOrigin === undefined) return judged;
      // The forms on the page that was shared have to work, even if its origin is not listed.
      const destination = await destinationOfLink(context, judged.link);
      return destination && new URL(destination).origin === foreignOrigin ? judged : refused("foreign_page");
    },
  }));
}

export async function ticketCredentials(
  context: Context,
  text: string,
  demand: Demand,
): Promise<Credential[]> {
  const ticket = demand.scope
    ? openRecord(await context.v3(text), "passTicket", text, demand.scope)
    : undefined;
  if (!ticket) return [];
  const judge: Credential["judge"] = async ({ passes }) => {
    const pass = passes.get(ticket.subject);
    const age = (context.now() - ticket.issuedAt) / 1000;
    if (pass?.linkId !== ticket.id || age >= TICKET_SECONDS) return refused("pass_ended");
    const judged = await judgePass(context, pass, demand);
    const isNew = age < TICKET_EXCHANGE_SECONDS;
    return judged.ok && isNew ? { ...judged, handover: { pass, link: judged.link } } : judged;
  };
  return [{ needs: { passHolderIds: [ticket.subject], scope: demand.scope }, judge }];
}
