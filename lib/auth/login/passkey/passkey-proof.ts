import {
  type AuthenticationResponseJSON,
  generateAuthenticationOptions,
  verifyAuthenticationResponse,
} from "@simplewebauthn/server";
import { shortDigest } from "../../../contract/digest";
import type { Passkey } from "../../core/passkey-records";
import { livePasskeys, passkeyHandleOf, relyingPartyIdOf } from "../../core/passkey-records";
import type { LoginContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { changePasskeys } from "../../users/passkeys";
import type { Proof } from "../proof";
import { mayStartLogin } from "../start";
import type { Challenge } from "./challenges";
import { CHALLENGE_LIFETIME_MS, challengeIn, newChallenge, relyingParty } from "./challenges";

export type PasskeyRefusal = "passkey_failed" | "passkey_unknown";

const bindingFor = (browserSecret: string): string => `login ${browserSecret}`;

/** They name no user and no credential, so they tell nothing about who has an account. */
export async function passkeyLoginOptions(context: LoginContext, browserSecret: string): Promise<object> {
  return generateAuthenticationOptions({
    rpID: relyingParty(context.config).id,
    challenge: await newChallenge(context, bindingFor(browserSecret)),
    userVerification: "required",
    timeout: CHALLENGE_LIFETIME_MS,
  });
}

/** Gives the authenticator's counter, or nothing if the answer does not hold. */
async function verifiedCounter(
  { config }: LoginContext,
  response: AuthenticationResponseJSON,
  challenge: Challenge,
  { id, publicKey, counter }: Passkey,
): Promise<number | undefined> {
  const party = relyingParty(config);
  const result = await verifyAuthenticationResponse({
    response,
    expectedChallenge: challenge.encoded,
    expectedOrigin: party.origins,
    expectedRPID: party.id,
    requireUserVerification: true,
    credential: { id, counter, publicKey: new Uint8Array(Buffer.from(publicKey, "base64url")) },
  }).catch(() => undefined);
  return result?.verified ? result.authenticationInfo.newCounter : undefined;
}

/** It also finds out if the passkey has been removed since it was read. */
function noteUse(
  context: LoginContext,
  user: User,
  id: string,
  counter: number,
): Promise<Result<object, string>> {
  return changePasskeys(context, user, async (passkeys) => {
    if (!passkeys.some((passkey) => passkey.id === id)) return refused("passkey_unknown");
    const used = (passkey: Passkey): Passkey => ({
      ...passkey,
      counter: Math.max(counter, passkey.counter),
      relyingPartyId: relyingPartyIdOf(context.config),
      lastUsedAt: context.now(),
    });
    return { ok: true, passkeys: passkeys.map((passkey) => (passkey.id === id ? used(passkey) : passkey)) };
  });
}

/** Nothing in `response` has been checked, not even its shape. */
export async function proveByPasskey(
  context: LoginContext,
  response: AuthenticationResponseJSON,
  { browserSecret, ip }: { readonly browserSecret: string; readonly ip: string },
): Promise<Result<{ readonly proof: Proof }, PasskeyRefusal | "ip_not_allowed">> {
  const { store } = context;
  const { clientDataJSON, userHandle } = response.response ?? {};
  const challenge = await challengeIn(context, clientDataJSON, bindingFor(browserSecret));
  if (!challenge || typeof userHandle !== "string" || !/^[\w-]{1,100}$/.test(userHandle))
    return refused("passkey_failed");
  if (!(await mayStartLogin(context, ip))) return refused("ip_not_allowed");

  // The credential is looked for only among those of the user whom the handle names.
  const list = await store.passkeys.get(userHandle);
  const user = list && (await store.users.findBy("id", list.userId));
  const isSameUser = user !== undefined && passkeyHandleOf(user) === userHandle;
  const passkey = isSameUser
    ? livePasskeys(context.config, list, user).find(({ id }) => id === response.id)
    : undefined;
  if (!user || !passkey) return refused("passkey_unknown");

  const counter = await verifiedCounter(context, response, challenge, passkey);
  if (counter === undefined || !(await challenge.spend())) return refused("passkey_failed");
  if (!(await noteUse(context, user, passkey.id, counter)).ok) return refused("passkey_unknown");
  const isUnchanged = (current: User | undefined): boolean =>
    current?.firstLinkEpoch === user.firstLinkEpoch && current.credentialStamp === user.credentialStamp;
  const endedFor: Proof["endedFor"] = (current) =>
    isUnchanged(current) ? undefined : refused("login_refused");
  return {
    ok: true,
    proof: {
      userId: user.id,
      user,
      method: "passkey",
      source: shortDigest(passkey.id),
      authTime: context.now(),
      endedFor,
    },
  };
}

/**
 * Whether a passkey that is unknown here is of no use anywhere. Two stacks can share a relying-party id, such as a test
 * and the real one, and neither may have the device delete the other's passkey.
 */
export async function wasOurPasskey(
  { config, store }: LoginContext,
  { response }: AuthenticationResponseJSON,
): Promise<boolean> {
  const { hostname } = new URL(config.url);
  const isOnlyOurs = relyingPartyIdOf(config) === hostname && hostname !== "localhost";
  return isOnlyOurs || (await store.passkeys.get(response.userHandle ?? "-")) !== undefined;
}
