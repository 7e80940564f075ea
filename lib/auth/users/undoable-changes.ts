import { protectedSince } from "../core/passkey-records";
import type { LoginContext } from "../core/ports";
import type { FormerAddress, User } from "../core/records";
import { liveFormerAddresses, UNDO_LIFETIME_MS } from "./former-addresses";
import { passkeysOf } from "./passkeys";
import { isSharedAccount, requiresPasskey, waysInTo } from "./ways-in";

// Whether an old mailbox can still take an account back.

export function formerAddressFor(
  context: LoginContext,
  user: User | undefined,
  requestId: string,
): FormerAddress | undefined {
  if (!user || context.config.endsUndoLinks || isSharedAccount(context.config, user)) return undefined;
  return liveFormerAddresses(user, context.now()).find((entry) => entry.requestId === requestId);
}

/**
 * Undoing removes the passkeys, which a mailbox may not do to a user who has to log in by one. A passkey that came after
 * the change may be the intruder's, and does not count.
 */
export async function undoableEntry(
  context: LoginContext,
  user: User | undefined,
  requestId: string,
): Promise<FormerAddress | undefined> {
  const entry = formerAddressFor(context, user, requestId);
  if (!user || !entry || !requiresPasskey(context.config, user)) return entry;
  const changedAt = entry.expiresAt - UNDO_LIFETIME_MS;
  const older = (await passkeysOf(context, user)).filter((passkey) => protectedSince(passkey) < changedAt);
  return (await waysInTo(context, user, older).refusalOf({ method: "link" })) ? undefined : entry;
}

export async function hasUndoableChange(context: LoginContext, user: User): Promise<boolean> {
  for (const { requestId } of liveFormerAddresses(user, context.now()))
    if (await undoableEntry(context, user, requestId)) return true;
  return false;
}
