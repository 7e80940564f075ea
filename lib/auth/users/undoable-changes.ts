import type { CoreConfig, LoginConfig } from "../../contract/config";
import type { Context } from "../core/ports";
import type { FormerAddress, User } from "../core/records";
import { liveFormerAddresses } from "./former-addresses";
import { isSharedAccount, requiresPasskey } from "./ways-in";

/**
 * The old mailboxes that can still take the account back. Undoing removes the passkeys, which a mailbox may not do to a
 * user who has to log in by one. A passkey that came after the change may be the intruder's, and does not count.
 */
export function undoableChanges(
  { config, now }: Pick<Context<CoreConfig & Pick<LoginConfig, "endsUndoLinks">>, "config" | "now">,
  user: User,
): FormerAddress[] {
  if (config.endsUndoLinks || isSharedAccount(config, user)) return [];
  return liveFormerAddresses(user, now()).filter(
    ({ hadPasskey }) => !(hadPasskey && requiresPasskey(config, user)),
  );
}
