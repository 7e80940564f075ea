import type { CoreConfig, LoginConfig } from "../../contract/config";
import type { Context } from "../core/ports";
import type { FormerAddress, User } from "../core/records";
import { liveFormerAddresses, UNDO_LIFETIME_MS } from "./former-addresses";
import { passkeysOf } from "./passkeys";
import { isSharedAccount, requiresPasskey } from "./ways-in";

/**
 * The old mailboxes that can still take the account back. Undoing removes the passkeys, which a mailbox may not do to a
 * user who has to log in by one. A passkey that came after the change may be the intruder's, and does not count.
 */
export async function undoableChanges(
  context: Context<CoreConfig & Pick<LoginConfig, "endsUndoLinks">>,
  user: User,
): Promise<FormerAddress[]> {
  const { config } = context;
  if (config.endsUndoLinks || isSharedAccount(config, user)) return [];
  const entries = liveFormerAddresses(user, context.now());
  if (entries.length === 0 || !requiresPasskey(config, user)) return entries;
  const passkeys = await passkeysOf(context, user);
  const hadPasskeyAt = (entry: FormerAddress): boolean =>
    entry.hadPasskey ?? passkeys.some(({ createdAt }) => createdAt < entry.expiresAt - UNDO_LIFETIME_MS);
  return entries.filter((entry) => !hadPasskeyAt(entry));
}
