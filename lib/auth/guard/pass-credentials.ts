import type { Context } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { Pass } from "../core/records";
import { refused } from "../core/result";
import { checkPass } from "../guests/check-pass";
import { destinationOfLink, holderIdsIn } from "../guests/passes";
import { canBeUsed, settleTicket } from "../guests/tickets";
import { refusedFor } from "../links/share-links";
import { keepAlive } from "../users/sessions";
import type { Credential, Demand, Judgement } from "./credentials";
import { tooOld } from "./credentials";
import { linkIdentity } from "./identity";

/** A pass is found by the guard's first read, and its link by a second. */
async function judgePass(context: Context, pass: Pass, demand: Demand): Promise<Judgement> {
  const checked = await checkPass(context, pass);
  if (!checked.ok) return checked;
  const { link, owner, earnedBy } = checked;
  if (tooOld(context, link.createdAt, demand)) return refusedFor(link, "expired");
  return {
    ok: true,
    identity: linkIdentity(owner, pass.scope, link),
    user: owner,
    link,
    pass,
    earnedBy,
    keepAlive: earnedBy && (() => keepAlive(context, earnedBy)),
  };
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
    guestKind: "pass",
    async judge({ passes }) {
      const pass = passes.get(holderId);
      if (!pass) return refused("no_valid_credential");
      const judged = await judgePass(context, pass, demand);
      if (!judged.ok || foreignOrigin === undefined) return judged;
      // The forms on the page that was shared have to work, even if its origin is not listed.
      const destination = judged.link && (await destinationOfLink(context, judged.link));
      return destination && new URL(destination).origin === foreignOrigin ? judged : refused("foreign_page");
    },
  }));
}

export async function ticketCredentials(
  context: Context,
  text: string,
  demand: Demand,
): Promise<Credential[]> {
  const { scope, ticketUse } = demand;
  const token = scope ? openRecord(await context.v3(text), "passTicket", text, scope) : undefined;
  if (!token) return [];
  const judge: Credential["judge"] = async ({ passes }) => {
    const record = passes.get(token.subject);
    if (record?.linkId !== token.id) return refused("ticket_spent");
    const judged = await judgePass(context, record, demand);
    if (!judged.ok) return judged;
    if (!canBeUsed(context, token, record, ticketUse)) return refused("ticket_spent");
    return record.ticket === "new"
      ? { ...judged, spend: () => settleTicket(context, record, ticketUse) }
      : judged;
  };
  return [{ needs: { passHolderIds: [token.subject], scope }, guestKind: "ticket", judge }];
}
