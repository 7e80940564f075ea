import type { SmsFailure } from "../../../contract/events";
import type { LoginContext } from "../../core/ports";
import type { PhoneProofRequest, SmsLoginRequest } from "../../core/requests";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { waysInTo } from "../../users/ways-in";
import { isTooLateToSend } from "../requests/new-request";
import { pinnedKey, pinTo, recoveredSince } from "../requests/pinned-state";
import { smsCodeRefusal } from "./sms-login";

export type SmsRequest = SmsLoginRequest | PhoneProofRequest;

/** A login's text goes only to a number that an account has, and only if its code could log that user in. */
async function pinForLogin(
  context: LoginContext,
  request: SmsLoginRequest,
): Promise<Result<{ readonly keyId: number }, SmsFailure>> {
  const user = await context.store.users.findBy("phone", request.phone);
  if (!user) return refused("unknown_number");
  if (!user.active) return refused("inactive");
  const refusal = await waysInTo(context, user).refusalOf({ method: "sms" });
  // Only a login brings a directory's newer groups, and a user with no address can try no other.
  const mayHaveNewGroups = context.config.hooks?.directoryArn !== undefined && !user.email;
  if (refusal && !mayHaveNewGroups)
    return refused(refusal.reason === "passkey_required" ? refusal.reason : "inactive");
  if (recoveredSince(user, request, context.now())) return refused("superseded");
  const pin =
    request.pin ??
    (await context.store.requests.pinOnce(request.id, pinTo(user, (await context.v3()).ring.current)));
  return !pin || pin.userId !== user.id || smsCodeRefusal(context, request, pin, user)
    ? refused("superseded")
    : { ok: true, keyId: pin.keyId };
}

/** Every delivery of one request gives the same code. */
export async function prepareSms(
  context: LoginContext,
  request: SmsRequest,
): Promise<Result<{ readonly code: string }, SmsFailure>> {
  if (isTooLateToSend(request, context.now())) return refused("too_old");
  const pinned =
    request.kind === "text" ? await pinForLogin(context, request) : ({ ok: true, ...request.pin } as const);
  if (!pinned.ok) return pinned;
  const key = await pinnedKey(context, pinned);
  return key ? { ok: true, code: key.code(request.id) } : refused("superseded");
}

/** Outcomes are kept by number. A failure that an operator should know of is kept under this name too. */
export const ANY_NUMBER = "any number";
