import type { Passkey } from "../core/passkey-records";
import type { Context, UserPatch } from "../core/ports";
import type { User } from "../core/records";
import { refused } from "../core/result";
import { AGAIN, untilSettled } from "../core/retry";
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

/** Whether a user who removes something would take their last way in with it. */
export async function locksOut(context: Context, before: Holdings, after: Holdings): Promise<boolean> {
  const hasOne = async ({ user, passkeys }: Holdings): Promise<boolean> =>
    (await usableWaysIn(context, user, passkeys)).length > 0;
  return !(await hasOne(after)) && hasOne(before);
}

export async function isLastWayIn(context: Context, user: User, removal: UserPatch): Promise<boolean> {
  const passkeys = await passkeysOf(context, user);
  return locksOut(context, { user, passkeys }, { user: patched(user, removal), passkeys });
}

/**
 * The passkeys and the number are on two items, so two tabs can each remove one while counting on the other. Ask this once
 * a passkey has been removed. Its write makes a removal of the number that is still under way count again.
 */
export function hasTakenLastWayIn(context: Context, userId: string, removed: Passkey): Promise<boolean> {
  const { users } = context.store;
  return untilSettled<boolean>("checking the ways in that are left", async () => {
    const user = await users.findBy("id", userId);
    if (!user) return false;
    const passkeys = await passkeysOf(context, user);
    if (await locksOut(context, { user, passkeys: [...passkeys, removed] }, { user, passkeys })) return true;
    return (await users.update(user, {})).ok ? false : AGAIN;
  });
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
