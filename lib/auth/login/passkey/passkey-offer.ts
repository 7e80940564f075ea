import { livePasskeys, passkeyHandleOf } from "../../core/passkey-records";
import type { Context } from "../../core/ports";
import { requiresPasskey, waysInTo } from "../../users/ways-in";
import type { Changer } from "../way-in-changes";
import { wayInChangeRefusal } from "../way-in-changes";

/** Whether to ask a user who has just logged in to add a passkey. Each is asked once, and those who need one every time. */
export async function takePasskeyOffer(context: Context, changer: Changer): Promise<boolean> {
  const { config, store } = context;
  const { user } = changer;
  const handle = passkeyHandleOf(user);
  const list = await store.passkeys.get(handle);
  if (
    livePasskeys(config, list, user).length > 0 ||
    (await waysInTo(context, user).refusalOf({ method: "passkey" }))
  )
    return false;
  if (await wayInChangeRefusal(context, changer, [])) return false;
  if (requiresPasskey(config, user)) return true;
  if (list?.wasOffered) return false;
  return store.passkeys.replace(list, {
    handle,
    userId: user.id,
    credentialStamp: user.credentialStamp,
    passkeys: [],
    wasOffered: true,
  });
}
