import type { MaxAge } from "../../tokens/format";
import type { Context, Found } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";
import type { StatelessToken } from "../links/stateless-tokens";
import { readStatelessToken } from "../links/stateless-tokens";
import type { Proof } from "./proof";

// A stateless token with no scope, native or Django's, as a way in.

/** Django's tokens carry no kind, so the login may ask a scope and an age of them, as its `LoginView` does. */
function readLoginToken(
  context: Context,
  token: string,
  maxAge?: MaxAge,
): ReturnType<typeof readStatelessToken> {
  const { loginScope, loginMaxAge } = context.config.django ?? {};
  return readStatelessToken(context, token, { maxAge }, { scope: loginScope, maxAge: maxAge ?? loginMaxAge });
}

function lookUpHolders({ store, config }: Context, readings: readonly StatelessToken[]): Promise<Found> {
  return store.lookup({
    userIds: readings.map(({ userId }) => userId),
    scope: readings.some(({ native }) => !native) ? config.django?.loginScope : undefined,
  });
}

/** A token that proves nothing. Whom it names is unverified, and serves only to send on that user if they are logged in. */
export type FailedToken = Refusal<"link_expired" | "link_invalid"> & { readonly unverifiedUserId?: string };

export async function proofOfStatelessToken(
  context: Context,
  token: string,
): Promise<{ readonly ok: true; readonly proof: Proof } | FailedToken> {
  const { readings, isExpired } = await readLoginToken(context, token);
  if (isExpired) {
    const [ageless] = (await readLoginToken(context, token, "never")).readings;
    return { ...refused("link_expired"), unverifiedUserId: ageless?.userId };
  }
  const { users, scopeEpoch } = await lookUpHolders(context, readings);
  const reading =
    readings.find((candidate) => candidate.check(users.get(candidate.userId), scopeEpoch).ok) ?? readings[0];
  if (!reading) return refused("link_invalid");
  const user = users.get(reading.userId);
  const checked = reading.check(user, scopeEpoch);
  // A Django token that fails may well be forged, so the page must not say that this user has used it.
  if (!checked.ok && !reading.native) {
    const reason = checked.reason === "expired" ? "link_expired" : "link_invalid";
    return { ...refused(reason), unverifiedUserId: reading.userId };
  }
  const proof: Proof = {
    userId: reading.userId,
    user,
    method: "token",
    authTime: reading.authTime,
    spentAt: reading.singleUse ? (user?.loginCount ?? 0) + 1 : undefined,
    endedFor(current) {
      const result = reading.check(current, scopeEpoch);
      if (result.ok) return undefined;
      return refused(result.reason === "revoked" && reading.singleUse ? "link_used" : "link_invalid");
    },
  };
  return { ok: true, proof };
}

/**
 * `usable` and `ended` tokens have a signature that holds. Any other is `foreign`, whether or not it names a user who
 * exists: a v2 token can name an address without being signed at all.
 */
export type LoginTokenState = "usable" | "ended" | "foreign";

/** What a token on a page's URL is worth as a login. A stored link counts as usable until the landing page has read it. */
export async function loginTokenState(
  context: Context,
  token: string,
  maxAge?: number,
): Promise<LoginTokenState> {
  const record = openRecord(await context.v3(token), "loginLink", token);
  if (record)
    return maxAge === undefined || context.now() - record.issuedAt < maxAge * 1000 ? "usable" : "ended";
  const { readings, isExpired } = await readLoginToken(context, token, maxAge);
  if (isExpired) return "ended";
  if (readings.length === 0) return "foreign";

  const { users, scopeEpoch } = await lookUpHolders(context, readings);
  const states = readings.map((reading): LoginTokenState => {
    const checked = reading.check(users.get(reading.userId), scopeEpoch);
    if (checked.ok) return "usable";
    const isSigned = reading.native || checked.reason === "expired" || checked.reason === "revoked";
    return isSigned ? "ended" : "foreign";
  });
  return states.find((state) => state === "usable") ?? states.find((state) => state === "ended") ?? "foreign";
}
