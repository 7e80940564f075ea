import type { Passkey } from "../core/passkey-records";
import { livePasskeys, passkeyHandleOf } from "../core/passkey-records";
import type { Context } from "../core/ports";
import type { User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { AGAIN, untilSettled } from "../core/retry";

export async function passkeysOf({ config, store }: Context, user: User): Promise<readonly Passkey[]> {
  return config.passkeys ? livePasskeys(config, await store.passkeys.get(passkeyHandleOf(user)), user) : [];
}

/** Applies `change` to the passkeys as just read, and again if another write came first. */
export function changePasskeys<Reason extends string>(
  { config, store }: Context,
  user: User,
  change: (
    passkeys: readonly Passkey[],
  ) => Promise<Result<{ readonly passkeys: readonly Passkey[] }, Reason>>,
): Promise<Result<object, Reason | "unauthorized">> {
  const { id: userId, credentialStamp } = user;
  const handle = passkeyHandleOf(user);
  return untilSettled<Result<object, Reason | "unauthorized">>("changing the passkeys", async () => {
    const before = await store.passkeys.get(handle);
    // The account has been recovered since this request began, and its owner has added a passkey already.
    if (before && before.credentialStamp > credentialStamp) return refused("unauthorized");
    const changed = await change(livePasskeys(config, before, user));
    if (!changed.ok) return changed;
    const after = { handle, userId, credentialStamp, passkeys: changed.passkeys, wasOffered: true } as const;
    return (await store.passkeys.replace(before, after)) ? changed : AGAIN;
  });
}
