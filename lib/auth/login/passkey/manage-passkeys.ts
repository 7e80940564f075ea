import {
  generateRegistrationOptions,
  type RegistrationResponseJSON,
  verifyRegistrationResponse,
} from "@simplewebauthn/server";
import { decodeAttestationObject } from "@simplewebauthn/server/helpers";
import type { Passkey } from "../../core/passkey-records";
import { passkeyHandleOf } from "../../core/passkey-records";
import { inDeniedGroup, inPasskeyGroup } from "../../core/policy";
import type { LoginContext, MailingContext } from "../../core/ports";
import type { Refusal, Result } from "../../core/result";
import { refused } from "../../core/result";
import { changePasskeys, passkeysOf } from "../../users/passkeys";
import type { CurrentSession } from "../../users/sessions";
import { sessionsWithoutPasskey } from "../../users/weak-sessions";
import { tellOfWayIn } from "../notices";
import type { WayInRefusal } from "../recent-login";
import { wayInChangeRefusal } from "../recent-login";
import type { Challenge } from "./challenges";
import { CHALLENGE_LIFETIME_MS, challengeIn, newChallenge, relyingParty } from "./challenges";

const MAX_PASSKEYS = 20;
/** Ed25519, ES256 and RS256. The library's own default depends on its version. */
const ALGORITHMS = [-8, -7, -257];

export type PasskeyChangeRefusal =
  | WayInRefusal
  | "passkey_required"
  | "passkey_failed"
  | "too_many_passkeys"
  | "group_denied"
  | "unauthorized";

type Changed = Result<object, PasskeyChangeRefusal>;

/** Why this session may not add, rename or remove one of these passkeys. */
export function passkeyChangeRefusal(
  context: LoginContext,
  loggedIn: CurrentSession,
  passkeys: readonly Passkey[],
): Refusal<PasskeyChangeRefusal> | undefined {
  const { method } = loggedIn.session;
  const needsPasskey = passkeys.length > 0 && inPasskeyGroup(context.config, loggedIn.user);
  return needsPasskey && method !== "passkey"
    ? refused("passkey_required")
    : wayInChangeRefusal(context, loggedIn);
}

const bindingFor = ({ user, sessionId }: CurrentSession): string => `add ${sessionId} ${user.id}`;

export async function newPasskeyOptions(
  context: LoginContext,
  loggedIn: CurrentSession,
): Promise<Result<{ readonly options: object }, PasskeyChangeRefusal>> {
  const { config } = context;
  const { user } = loggedIn;
  const passkeys = await passkeysOf(context, user);
  const refusal = passkeyChangeRefusal(context, loggedIn, passkeys);
  if (refusal) return refusal;
  if (passkeys.length >= MAX_PASSKEYS) return refused("too_many_passkeys");
  // It could not log them in, and having one might close the way that can.
  if (inDeniedGroup(config, user)) return refused("group_denied");
  const userName = user.email ?? user.username ?? user.id;
  const options = await generateRegistrationOptions({
    rpName: config.productName,
    rpID: relyingParty(config).id,
    userID: new Uint8Array(Buffer.from(passkeyHandleOf(user), "base64url")),
    userName,
    userDisplayName: user.name ?? userName,
    challenge: await newChallenge(context, bindingFor(loggedIn)),
    timeout: CHALLENGE_LIFETIME_MS,
    attestationType: "none",
    excludeCredentials: passkeys.map(({ id }) => ({ id })),
    authenticatorSelection: { residentKey: "required", userVerification: "required" },
    supportedAlgorithmIDs: ALGORITHMS,
  });
  return { ok: true, options };
}

/** We ask for no attestation. Checking a certificate could make the library fetch a revocation list from a URL that the sender chose. */
function hasNoCertificates({ response }: RegistrationResponseJSON): boolean {
  const attestation = decodeAttestationObject(
    new Uint8Array(Buffer.from(response.attestationObject, "base64url")),
  );
  const format = attestation.get("fmt");
  return format === "none" || (format === "packed" && attestation.get("attStmt").get("x5c") === undefined);
}

async function verifiedPasskey(
  context: LoginContext,
  response: RegistrationResponseJSON,
  challenge: Challenge,
  name: string,
): Promise<Passkey | undefined> {
  const party = relyingParty(context.config);
  try {
    if (!hasNoCertificates(response) || response.clientExtensionResults?.credProps?.rk === false)
      return undefined;
    const { registrationInfo } = await verifyRegistrationResponse({
      response,
      expectedChallenge: challenge.encoded,
      expectedOrigin: party.origins,
      expectedRPID: party.id,
      requireUserVerification: true,
      supportedAlgorithmIDs: ALGORITHMS,
    });
    if (!registrationInfo) return undefined;
    const { id, publicKey, counter } = registrationInfo.credential;
    return {
      id,
      publicKey: Buffer.from(publicKey).toString("base64url"),
      counter,
      name,
      createdAt: context.now(),
    };
  } catch {
    // The library throws for every answer that does not hold.
    return undefined;
  }
}

async function endWeakerSessions(context: LoginContext, { user, sessionId }: CurrentSession): Promise<void> {
  if (!inPasskeyGroup(context.config, user)) return;
  const current = (await context.store.users.findBy("id", user.id)) ?? user;
  const others = sessionsWithoutPasskey(current).filter((id) => id !== sessionId);
  await context.store.users.endSessions(user.id, others);
}

/** Nothing in `response` has been checked, not even its shape. */
export async function addPasskey(
  context: MailingContext,
  loggedIn: CurrentSession,
  response: RegistrationResponseJSON,
  { name, ...from }: { readonly name: string; readonly ip: string; readonly language: string },
): Promise<Changed> {
  const { user } = loggedIn;
  const challenge = await challengeIn(context, response.response?.clientDataJSON, bindingFor(loggedIn));
  const passkey = challenge && (await verifiedPasskey(context, response, challenge, name));
  if (!challenge || !passkey || !(await challenge.spend())) return refused("passkey_failed");
  const tellOwner = () => tellOfWayIn(context, user, { purpose: "passkey_added", ...from });
  const added = await changePasskeys<PasskeyChangeRefusal>(context, user, (passkeys) => {
    const others = passkeys.filter(({ id }) => id !== passkey.id);
    if (others.length >= MAX_PASSKEYS) return refused("too_many_passkeys");
    return passkeyChangeRefusal(context, loggedIn, passkeys) ?? { ok: true, passkeys: [...others, passkey] };
  }).catch(async (error: unknown) => {
    // It may have been stored all the same, and a needless warning is better than a missing one.
    await tellOwner();
    throw error;
  });
  if (added.ok)
    await Promise.all([
      tellOwner(),
      context.emit({ type: "passkey.added", userId: user.id }),
      endWeakerSessions(context, loggedIn),
    ]);
  return added;
}

export function renamePasskey(
  context: LoginContext,
  loggedIn: CurrentSession,
  id: string,
  name: string,
): Promise<Changed> {
  return changePasskeys<PasskeyChangeRefusal>(context, loggedIn.user, (passkeys) => {
    const renamed = passkeys.map((passkey) => (passkey.id === id ? { ...passkey, name } : passkey));
    return passkeyChangeRefusal(context, loggedIn, passkeys) ?? { ok: true, passkeys: renamed };
  });
}

export async function removePasskey(
  context: LoginContext,
  loggedIn: CurrentSession,
  id: string,
): Promise<Changed> {
  let wasThere = false;
  const removed = await changePasskeys<PasskeyChangeRefusal>(context, loggedIn.user, (passkeys) => {
    wasThere = passkeys.some((passkey) => passkey.id === id);
    return (
      passkeyChangeRefusal(context, loggedIn, passkeys) ?? {
        ok: true,
        passkeys: passkeys.filter((passkey) => passkey.id !== id),
      }
    );
  });
  if (removed.ok && wasThere) await context.emit({ type: "passkey.removed", userId: loggedIn.user.id });
  return removed;
}
