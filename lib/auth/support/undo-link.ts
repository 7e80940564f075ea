import { PATHS } from "../../contract/routes";
import { equalInConstantTime } from "../../tokens/compare";
import type { SigningKey } from "../../tokens/key-ring";
import { unverifiedKeyId } from "../../tokens/v3";
import { undoCodeLimit } from "../core/limits";
import type { LoginContext } from "../core/ports";
import { openRecord, signRecord } from "../core/record-tokens";
import type { FormerAddress, User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { AGAIN, untilSettled } from "../core/retry";
import type { CodeRefusal } from "../login/requests/codes";
import { patchUser } from "../users/accounts";
import { afterOwnMove, afterUndo, UNDO_LIFETIME_MS } from "../users/former-addresses";
import { barAtOldAddress } from "../users/people";
import { undoableChanges } from "../users/undoable-changes";
import { recoveredTo } from "./recover";

// The "This was not me" link, in the notice to an address that an account has left.

export type UndoRefusal = "link_invalid" | "undo_ended" | CodeRefusal | "old_email_taken";

/** The request's own code went to the new address, so an intruder knows that one. */
const codeFor = (key: SigningKey, requestId: string): string => key.code(`undo ${requestId}`);

async function undoableEntry(
  context: LoginContext,
  user: User | undefined,
  requestId: string,
): Promise<FormerAddress | undefined> {
  return user && (await undoableChanges(context, user)).find((entry) => entry.requestId === requestId);
}

/** There is no link if the change can no longer be undone. */
export async function createUndoLink(
  context: LoginContext,
  userId: string,
  requestId: string,
): Promise<{ readonly link: string; readonly code: string; readonly expiresAt: number } | undefined> {
  const { config } = context;
  const [v3, user] = await Promise.all([context.v3(), context.store.users.findBy("id", userId)]);
  const entry = await undoableEntry(context, user, requestId);
  if (!entry) return undefined;
  const { expiresAt } = entry;
  const token = signRecord(v3, {
    kind: "undoLink",
    subject: userId,
    id: requestId,
    issuedAt: expiresAt - UNDO_LIFETIME_MS,
  });
  return {
    link: `${config.url}${PATHS.undo}?${config.tokens.parameterName}=${token}`,
    code: codeFor(v3.ring.current, requestId),
    expiresAt,
  };
}

interface UndoLink {
  readonly user: User;
  readonly entry: FormerAddress;
  readonly key: SigningKey;
}

/** It only reads. */
export async function readUndoLink(
  context: LoginContext,
  token: string,
): Promise<Result<UndoLink, "link_invalid" | "undo_ended">> {
  const v3 = await context.v3(token);
  const record = openRecord(v3, "undoLink", token);
  const key = record && v3.ring.withId(unverifiedKeyId(token) ?? -1);
  if (!record || !key) return refused("link_invalid");
  const user = await context.store.users.findBy("id", record.subject);
  const entry = await undoableEntry(context, user, record.id);
  return user && entry ? { ok: true, user, entry, key } : refused("undo_ended");
}

type Restored = Result<{ readonly user: User }, "undo_ended" | "old_email_taken">;

function restore(
  context: LoginContext,
  { user: first, entry: { requestId, email } }: UndoLink,
): Promise<Restored> {
  return untilSettled<Restored>("undoing a change of address", async (round) => {
    const user = round === 0 ? first : await context.store.users.findBy("id", first.id);
    if (!user || !(await undoableEntry(context, user, requestId))) {
      // The SDK may have retried a write that had succeeded.
      return user?.email === email ? { ok: true, user } : refused("undo_ended");
    }
    if (user.email !== email) await barAtOldAddress(context, user);
    const now = context.now();
    const restored = await patchUser(context, user, {
      ...recoveredTo(user, email, now),
      ...afterUndo(user, requestId, now),
    });
    if (restored.ok) return restored;
    if (restored.reason === "stale") return AGAIN;

    // The owner may have tried to log in, and made a second account with the address. Shut the intruder out all the
    // same, and keep this link for when the address is free.
    const locked = await patchUser(context, user, {
      ...recoveredTo(user, null, now),
      ...afterOwnMove(user, email, { requestId, hadPasskey: false }, now),
    });
    return locked.ok ? refused("old_email_taken") : AGAIN;
  });
}

/** Restores the address and recovers the account. It takes the mail's code, which a scanner that presses buttons lacks. */
export async function undoEmailChange(
  context: LoginContext,
  token: string,
  code: string,
): Promise<Result<{ readonly user: User }, UndoRefusal>> {
  const link = await readUndoLink(context, token);
  if (!link.ok) return link;
  const { limits } = context.store;
  const { requestId } = link.entry;
  const limit = undoCodeLimit(requestId);
  if ((await limits.take(limit, context.now())) > 0) return refused("too_many_guesses");
  if (!equalInConstantTime(code, codeFor(link.key, requestId))) return refused("wrong_code");
  await limits.giveBack(limit);
  return restore(context, link);
}
