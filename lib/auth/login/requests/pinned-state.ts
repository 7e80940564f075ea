import type { CoreConfig } from "../../../contract/config";
import type { SigningKey } from "../../../tokens/key-ring";
import type { Context } from "../../core/ports";
import { epochsOf, type User } from "../../core/records";
import type { LoginRequest, PinnedState } from "../../core/requests";

// When a request's mail or SMS is first sent, the account's counters and the signing key are copied into the request.
// That copy is its pin. The link and the code work only while the account still agrees with it.

export function pinTo(user: User, key: SigningKey): PinnedState {
  return { userId: user.id, loginCount: user.loginCount, keyId: key.id, ...epochsOf(user) };
}

/** What has happened to the account since, if that ends the request. */
export function changeSincePin(
  { tokens }: CoreConfig,
  pin: PinnedState,
  user: User,
): "links" | "address" | "stamp" | undefined {
  if (user.linkEpoch !== (pin.signUp ? user.firstLinkEpoch : pin.linkEpoch)) return "links";
  if (user.emailVersion !== pin.emailVersion) return "address";
  const hasNewStamp = user.credentialStamp !== pin.credentialStamp;
  return hasNewStamp && tokens.invalidateOnCredentialChange ? "stamp" : undefined;
}

/** A recovery that lies in the future was made on a wrong clock, and must not hold up the owner's new requests. */
export function recoveredSince({ recoveredAt }: User, request: LoginRequest, now: number): boolean {
  return recoveredAt !== undefined && request.createdAt < recoveredAt && recoveredAt <= now;
}

/** The key that makes the request's link and code. There is none if it has been retired since. */
export async function pinnedKey(
  context: Context,
  { keyId }: Pick<PinnedState, "keyId">,
): Promise<SigningKey | undefined> {
  return (await context.v3(keyId)).ring.withId(keyId);
}
