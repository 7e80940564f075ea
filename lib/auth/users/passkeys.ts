import type { Passkey } from "../core/passkey-records";
import { livePasskeys, passkeyHandleOf } from "../core/passkey-records";
import { inDeniedGroup, inPasskeyGroup } from "../core/policy";
import type { Context } from "../core/ports";
import type { User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { AGAIN, untilSettled } from "../core/retry";

export async function passkeysOf({ config, store }: Context, user: User): Promise<readonly Passkey[]> {
  return config.passkeys ? livePasskeys(await store.passkeys.get(passkeyHandleOf(user)), user) : [];
}

/** Applies `change` to the passkeys as just read, and again if another write came first. */
export function changePasskeys<Reason extends string>(
  { store }: Context,
  user: User,
  change: (passkeys: readonly Passkey[]) => Result<{ readonly passkeys: readonly Passkey[] }, Reason>,
): Promise<Result<object, Reason | "unauthorized">> {
  const { id: userId, credentialStamp } = user;
  const handle = passkeyHandleOf(user);
  return untilSettled<Result<object, Reason | "unauthorized">>("changing the passkeys", async () => {
    const before = await store.passkeys.get(handle);
    // The account has been recovered since this request began, and its owner has added a passkey already.
    if (before && before.credentialStamp > credentialStamp) return refused("unauthorized");
    const changed = change(livePasskeys(before, user));
    if (!changed.ok) return changed;
    const after = { handle, userId, credentialStamp, passkeys: changed.passkeys, wasOffered: true } as const;
    return (await store.passkeys.replace(before, after)) ? changed : AGAIN;
  });
}

/** Whether to ask a user who has just logged in to add a passkey. Each is asked once, and those who need one every time. */
export async function takePasskeyOffer(context: Context, user: User): Promise<boolean> {
  const { config, store } = context;
  const handle = passkeyHandleOf(user);
  const list = await store.passkeys.get(handle);
  if (livePasskeys(list, user).length > 0 || inDeniedGroup(config, user)) return false;
  if (inPasskeyGroup(config, user)) return true;
  if (list?.wasOffered) return false;
  return store.passkeys.replace(list, {
    handle,
    userId: user.id,
    credentialStamp: user.credentialStamp,
    passkeys: [],
    wasOffered: true,
  });
}
