import { shortDigest } from "../../contract/digest";
import type { Passkey } from "../core/passkey-records";
import type { Context, UserPatch } from "../core/ports";
import type { User } from "../core/records";
import { refused } from "../core/result";
import { patched } from "../users/history";
import { passkeysOf } from "../users/passkeys";
import { usableWaysIn } from "../users/usable-ways";
import type { Changer, OwnChangeResult } from "./way-in-changes";
import { changeOwnWaysIn } from "./way-in-changes";

// Nobody can remove their own last way in.

/** An account, with the passkeys that it has apart from its item. */
interface Holdings {
  readonly user: User;
  readonly passkeys: readonly Passkey[];
}

const isLeaving = ({ leavingPasskeys = [] }: User, { id }: Passkey): boolean =>
  leavingPasskeys.includes(shortDigest(id));

/** Whether a user who removes something would take their last way in with it. */
export async function locksOut(context: Context, before: Holdings, after: Holdings): Promise<boolean> {
  const hasOne = async ({ user, passkeys }: Holdings): Promise<boolean> =>
    (await usableWaysIn(context, user, passkeys)).length > 0;
  const staying = after.passkeys.filter((passkey) => !isLeaving(after.user, passkey));
  return !(await hasOne({ user: after.user, passkeys: staying })) && hasOne(before);
}

export async function isLastWayIn(context: Context, user: User, removal: UserPatch): Promise<boolean> {
  const passkeys = await passkeysOf(context, user);
  return locksOut(context, { user, passkeys }, { user: patched(user, removal), passkeys });
}

/** For a number or an identity. `removal` works out the patch from the user as just read. */
export function removeOwnWayIn(
  context: Context,
  changer: Changer,
  removal: (user: User) => UserPatch,
): Promise<OwnChangeResult<"only_way_in">> {
  return changeOwnWaysIn<"only_way_in">(context, changer, async (user) => {
    const patch = removal(user);
    return (await isLastWayIn(context, user, patch)) ? refused("only_way_in") : { ok: true, patch };
  });
}

/**
 * The passkeys and the number are on two items, so two tabs could each remove one while counting on the other. This notes
 * a passkey's removal on the user's item first, where only one of the two can win.
 */
export function beginRemovingPasskey(
  context: Context,
  changer: Changer,
  id: string,
): Promise<OwnChangeResult<"only_way_in">> {
  return changeOwnWaysIn<"only_way_in">(context, changer, async (user) => {
    const passkeys = await passkeysOf(context, user);
    const leaving = passkeys.filter((passkey) => passkey.id === id || isLeaving(user, passkey));
    const patch = { leavingPasskeys: leaving.map((passkey) => shortDigest(passkey.id)) };
    const isLast = await locksOut(context, { user, passkeys }, { user: patched(user, patch), passkeys });
    return isLast ? refused("only_way_in") : { ok: true, patch };
  });
}
