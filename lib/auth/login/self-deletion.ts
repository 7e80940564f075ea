import { deletionLimit } from "../core/limits";
import type { LoginContext, MailingContext } from "../core/ports";
import { newRecordId } from "../core/record-tokens";
import type { DeletionRequest } from "../core/requests";
import type { Refusal, Result } from "../core/result";
import { refused } from "../core/result";
import { removeBelongings, removeUser } from "../users/accounts";
import { CHANGES } from "../users/changes";
import { liveFormerAddresses } from "../users/former-addresses";
import type { AddressChangeRefusal } from "./mail/address-change-rule";
import { addressChangeRefusal } from "./mail/address-change-rule";
import { addToSeries, liveInSeries } from "./requests/code-series";
import type { CodeRefusal } from "./requests/codes";
import { matchCode } from "./requests/codes";
import { withinLimits } from "./requests/limited";
import type { RateLimited } from "./start";
import type { Changer } from "./way-in-changes";
import { changeOwnWaysIn } from "./way-in-changes";

// A user deletes their own account.

export type DeletionRefusal = AddressChangeRefusal | "address_just_changed";

/** The codes end with the session, with the address, and with the user's other links. */
const seriesOf = ({ user, sessionId }: Changer): string =>
  `${user.id} ${sessionId} ${user.emailVersion} ${user.linkEpoch}`;

/** Whoever has changed the address gets the code. So nothing may be lost until the owner has had a week to object. */
export async function deletionRefusal(
  context: LoginContext,
  changer: Changer,
): Promise<Refusal<DeletionRefusal> | undefined> {
  const refusal = await addressChangeRefusal(context, changer);
  if (refusal && refusal.reason !== "login_too_old") return refusal;
  const hasJustMoved = liveFormerAddresses(changer.user, context.now()).length > 0;
  return hasJustMoved && !context.config.endsUndoLinks ? refused("address_just_changed") : refusal;
}

export async function hasDeletionCode(context: LoginContext, changer: Changer): Promise<boolean> {
  return (await liveInSeries(context, "deletion", seriesOf(changer))).length > 0;
}

export function requestDeletionCode(
  context: MailingContext,
  changer: Changer,
  asking: Pick<DeletionRequest, "email" | "ip" | "language">,
): Promise<{ readonly ok: true } | RateLimited> {
  const userId = changer.user.id;
  return withinLimits(context, [deletionLimit(context.config, userId)], async () => {
    const id = await addToSeries(context, seriesOf(changer), { kind: "deletion", userId, ...asking });
    await context.queue.send({ deletionCode: { id } });
  });
}

async function codeRefusal(
  context: LoginContext,
  changer: Changer,
  code: string,
): Promise<Refusal<CodeRefusal | "code_expired"> | undefined> {
  const requests = await liveInSeries(context, "deletion", seriesOf(changer));
  if (requests.length === 0) return refused("code_expired");
  const matched = await matchCode(context, requests, code, "codeGuesses");
  return matched.ok ? undefined : matched;
}

/** An account with no address needs no code. */
export async function deleteOwnAccount(
  context: LoginContext,
  changer: Changer,
  code = "",
): Promise<Result<object, DeletionRefusal | CodeRefusal | "code_expired">> {
  const { sessionId } = changer;
  const wrong = changer.user.email === undefined ? undefined : await codeRefusal(context, changer, code);
  if (wrong) return wrong;
  const deletionAttempt = newRecordId();
  const disabled = await changeOwnWaysIn<DeletionRefusal | "code_expired">(context, changer, async (user) => {
    if (seriesOf({ user, sessionId }) !== seriesOf(changer)) return refused("code_expired");
    const refusal = await deletionRefusal(context, { user, sessionId });
    return refusal ?? { ok: true, patch: { ...CHANGES.disable(user, context.now()), deletionAttempt } };
  });
  // If the answer to the write was lost, its retry has found the session gone. The mark shows whose write that was.
  const user = disabled.ok ? disabled.user : await context.store.users.findBy("id", changer.user.id);
  if (user?.deletionAttempt !== deletionAttempt)
    return refused(disabled.ok || disabled.reason === "taken" ? "unauthorized" : disabled.reason);
  // The person has no session with which to try again, so what matters most comes first.
  await removeUser(context, user.id, "user");
  await removeBelongings(context, user).catch((error) =>
    context.log.error("a deleted user's records were left", error, { userId: user.id }),
  );
  return { ok: true };
}
