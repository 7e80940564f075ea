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

const isLeaving = ({ leavingPasskeys = [] }: User, { id }: Passkey): boolean =>
  leavingPasskeys.includes(shortDigest(id));

/** Whether the patch would leave the user with no way in, though they have one now. */
export async function isLastWayIn(context: Context, user: User, removal: UserPatch): Promise<boolean> {
  const passkeys = await passkeysOf(context, user);
  const after = patched(user, removal);
  const staying = passkeys.filter((passkey) => !isLeaving(after, passkey));
  if ((await usableWaysIn(context, after, staying)).length > 0) return false;
  return (await usableWaysIn(context, user, passkeys)).length > 0;
}

/** `removal` works out the patch from the user as just read. */
export function removeOwnWayIn(
  context: Context,
  changer: Changer,
  removal: (user: User) => UserPatch | Promise<UserPatch>,
): Promise<OwnChangeResult<"only_way_in">> {
  return changeOwnWaysIn<"only_way_in">(context, changer, async (user) => {
    const patch = await removal(user);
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
  return removeOwnWayIn(context, changer, async (user) => {
    const leaving = (await passkeysOf(context, user)).filter(
      (passkey) => passkey.id === id || isLeaving(user, passkey),
    );
    return { leavingPasskeys: leaving.map((passkey) => shortDigest(passkey.id)) };
  });
}
