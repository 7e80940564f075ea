import type { Context, Found } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import type { StatelessToken } from "../links/stateless-tokens";
import { readStatelessToken } from "../links/stateless-tokens";
import type { Proof } from "./proof";

// A stateless token with no scope, native or Django's, as a way in.

/** Django's tokens carry no kind, so the login may ask a scope and an age of them, as its `LoginView` does. */
function readLoginToken(
  context: Context,
  token: string,
  maxAge?: number,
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

export async function proofOfStatelessToken(
  context: Context,
  token: string,
): Promise<Result<{ readonly proof: Proof }, "link_expired" | "link_invalid">> {
  const { readings, isExpired } = await readLoginToken(context, token);
  if (isExpired) return refused("link_expired");
  const { users, scopeEpoch } = await lookUpHolders(context, readings);
  const reading =
    readings.find((candidate) => candidate.check(users.get(candidate.userId), scopeEpoch).ok) ?? readings[0];
  if (!reading) return refused("link_invalid");
  const user = users.get(reading.userId);
  const checked = reading.check(user, scopeEpoch);
  // A Django token that fails may well be forged, and must not be taken for that user's used link.
  if (!checked.ok && !reading.native)
    return refused(checked.reason === "expired" ? "link_expired" : "link_invalid");
  const proof: Proof = {
    userId: reading.userId,
    user,
    method: "token",
    authTime: context.now(),
    spentAt: reading.singleUse ? (user?.loginCount ?? 0) + 1 : undefined,
    endedFor(current) {
      const result = reading.check(current, scopeEpoch);
      if (result.ok) return undefined;
      return refused(result.reason === "revoked" && reading.singleUse ? "link_used" : "link_invalid");
    },
  };
  return { ok: true, proof };
}

/** Whether the landing page would have something to say about this token other than "invalid". */
export async function isLoginToken(context: Context, token: string, maxAge?: number): Promise<boolean> {
  const record = openRecord(await context.v3(token), "loginLink", token);
  if (record) return maxAge === undefined || context.now() - record.issuedAt < maxAge * 1000;
  const { readings, isExpired } = await readLoginToken(context, token, maxAge);
  if (isExpired) return maxAge === undefined;
  if (maxAge === undefined) return readings.length > 0;
  // The landing page does not know this age, and a v2 token's is only checked along with its user.
  const { users, scopeEpoch } = await lookUpHolders(context, readings);
  return readings.some((reading) => reading.check(users.get(reading.userId), scopeEpoch).ok);
}
