import {
  generateRegistrationOptions,
  type RegistrationResponseJSON,
  verifyRegistrationResponse,
} from "@simplewebauthn/server";
import { decodeAttestationObject } from "@simplewebauthn/server/helpers";
import { shortDigest } from "../../../contract/digest";
import type { Passkey } from "../../core/passkey-records";
import { namesOnDevice, passkeyHandleOf } from "../../core/passkey-records";
import type { LoginContext, MailingContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { Refusal, Result } from "../../core/result";
import { refused } from "../../core/result";
import { changePasskeys, passkeysOf } from "../../users/passkeys";
import { endRefusedSessions, sessionsToEnd } from "../../users/session-validity";
import type { CurrentSession } from "../../users/sessions";
import { requiresPasskey, waysInTo } from "../../users/ways-in";
import { beginRemovingPasskey } from "../last-way-in";
import { tellOfWayIn } from "../notices";
import type { WayInChangeRefusal } from "../way-in-changes";
import { wayInChangeRefusal } from "../way-in-changes";
import type { Challenge } from "./challenges";
import { CHALLENGE_LIFETIME_MS, challengeIn, newChallenge, relyingParty } from "./challenges";

const MAX_PASSKEYS = 20;
/** Ed25519, ES256 and RS256. The library's own default depends on its version. */
const ALGORITHMS = [-8, -7, -257];

export type PasskeyChangeRefusal =
  WayInChangeRefusal | "passkey_failed" | "too_many_passkeys" | "group_denied" | "only_way_in";

type Changed = Result<object, PasskeyChangeRefusal>;

async function additionRefusal(
  context: LoginContext,
  user: User,
  others: readonly Passkey[],
): Promise<Refusal<PasskeyChangeRefusal> | undefined> {
  if (others.length >= MAX_PASSKEYS) return refused("too_many_passkeys");
  const couldNotLogIn = await waysInTo(context, user).refusalOf({ method: "passkey" });
  return couldNotLogIn && refused("group_denied");
}

/** Applies `change` if the rule for changing a way in holds for the passkeys as they are at that moment. */
function changeOwnPasskeys(
  context: LoginContext,
  loggedIn: CurrentSession,
  change: (
    passkeys: readonly Passkey[],
  ) => Promise<Result<{ readonly passkeys: readonly Passkey[] }, PasskeyChangeRefusal>>,
): Promise<Changed> {
  return changePasskeys<PasskeyChangeRefusal>(
    context,
    loggedIn.user,
    async (passkeys) => (await wayInChangeRefusal(context, loggedIn, passkeys)) ?? change(passkeys),
  );
}

const bindingFor = ({ user, sessionId }: CurrentSession): string => `add ${sessionId} ${user.id}`;

export async function newPasskeyOptions(
  context: LoginContext,
  loggedIn: CurrentSession,
): Promise<Result<{ readonly options: object }, PasskeyChangeRefusal>> {
  const { config } = context;
  const { user } = loggedIn;
  const passkeys = await passkeysOf(context, user);
  const refusal =
    (await wayInChangeRefusal(context, loggedIn, passkeys)) ??
    (await additionRefusal(context, user, passkeys));
  if (refusal) return refusal;
  const { name: userName, displayName: userDisplayName } = namesOnDevice(user);
  const options = await generateRegistrationOptions({
    rpName: config.productName,
    rpID: relyingParty(config).id,
    userID: new Uint8Array(Buffer.from(passkeyHandleOf(user), "base64url")),
    userName,
    userDisplayName,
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
      relyingPartyId: party.id,
      createdAt: context.now(),
    };
  } catch {
    // The library throws for every answer that does not hold.
    return undefined;
  }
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
  const added = await changeOwnPasskeys(context, loggedIn, async (passkeys) => {
    const others = passkeys.filter(({ id }) => id !== passkey.id);
    const closesOtherWays = others.length === 0 && requiresPasskey(context.config, user);
    const enrolledBy = closesOtherWays ? loggedIn.sessionId : undefined;
    return (
      (await additionRefusal(context, user, others)) ?? {
        ok: true,
        passkeys: [...others, { ...passkey, enrolledBy }],
      }
    );
  }).catch(async (error: unknown) => {
    // It may have been stored all the same, and a needless warning is better than a missing one.
    await tellOwner();
    throw error;
  });
  if (added.ok)
    await Promise.all([
      tellOwner(),
      context.emit({ type: "passkey.added", userId: user.id }),
      endRefusedSessions(context, user),
    ]);
  return added;
}

export function renamePasskey(
  context: LoginContext,
  loggedIn: CurrentSession,
  id: string,
  name: string,
): Promise<Changed> {
  return changeOwnPasskeys(context, loggedIn, async (passkeys) => ({
    ok: true,
    passkeys: passkeys.map((passkey) => (passkey.id === id ? { ...passkey, name } : passkey)),
  }));
}

/**
 * The guard does not read the passkeys for such a session, so removing one ends its sessions outright. One from before
 * release 0.3 does not say which passkey it was.
 */
function otherSessionsBy({ user, sessionId }: CurrentSession, passkeyId: string): string[] {
  const removed = shortDigest(passkeyId);
  return Object.entries(user.sessions)
    .filter(
      ([id, { method, source = removed }]) => id !== sessionId && method === "passkey" && source === removed,
    )
    .map(([id]) => id);
}

export async function removePasskey(
  context: LoginContext,
  loggedIn: CurrentSession,
  id: string,
): Promise<Changed> {
  const { users } = context.store;
  const userId = loggedIn.user.id;
  const begun = await beginRemovingPasskey(context, loggedIn, id);
  if (!begun.ok) return refused(begun.reason === "taken" ? "unauthorized" : begun.reason);
  let wasThere = false;
  const removed = await changeOwnPasskeys(context, loggedIn, async (passkeys) => {
    wasThere ||= passkeys.some((passkey) => passkey.id === id);
    // First, so that a failure leaves the passkey on the list, where the owner can remove it again.
    if (wasThere)
      await users.endSessions(userId, [
        ...new Set([...otherSessionsBy(loggedIn, id), ...(await sessionsToEnd(context, loggedIn.user))]),
      ]);
    return { ok: true, passkeys: passkeys.filter((passkey) => passkey.id !== id) };
  });
  if (!removed.ok || !wasThere) return removed;
  await context.emit({ type: "passkey.removed", userId });
  // The passkey may have logged someone in meanwhile.
  const user = await users.findBy("id", userId);
  if (user) await users.endSessions(userId, otherSessionsBy({ ...loggedIn, user }, id));
  return removed;
}
