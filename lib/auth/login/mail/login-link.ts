import { maySignUp } from "../../core/policy";
import type { Context, Found, LoginContext } from "../../core/ports";
import { openRecord } from "../../core/record-tokens";
import type { LoginRequest, User } from "../../core/records";
import { readStatelessToken, type StatelessToken } from "../../links/stateless-tokens";
import type { Entitlement } from "../gate";
import { type LinkRefusal, pinRefusal, spentAt } from "./pins";

/** A login link whose signature holds, with what the table says about it. */
export interface LoginLink extends Entitlement {
  refusal(user: User | undefined): LinkRefusal | undefined;
}

export async function linkOfRequest(
  context: LoginContext,

  userId: string,
  request: LoginRequest | undefined,
  user: User | undefined,
): Promise<LoginLink> {
  const { ring } = await context.v3(request?.sealedNext);
  return {
    userId,
    user,
    request,
    attach: request?.attach,
    newAccount: request?.pin && { ...request.signUp, email: request.email, pin: request.pin },
    next: request?.sealedNext && ring.unseal(request.sealedNext),
    spentAt: request?.pin && spentAt(request, request.pin),
    refusal(current) {
      // Only the table's TTL removes a request, and only after it has expired.
      if (!request) return "link_expired";
      const { pin } = request;
      if (pin?.userId !== userId) return "link_invalid";
      if (pin.signUp && !pin.fromDirectory && !maySignUp(context.config, request)) return "link_invalid";
      return pinRefusal(context, request, pin, current);
    },
  };
}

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

async function statelessLoginLink(context: LoginContext, token: string): Promise<LoginLink | LinkRefusal> {
  const { readings, isExpired } = await readLoginToken(context, token);
  if (isExpired) return "link_expired";
  const { users, scopeEpoch } = await lookUpHolders(context, readings);
  const reading =
    readings.find((candidate) => candidate.check(users.get(candidate.userId), scopeEpoch).ok) ?? readings[0];
  if (!reading) return "link_invalid";
  const user = users.get(reading.userId);
  // A Django token that fails may well be forged, and must not be taken for that user's used link.
  const checked = reading.check(user, scopeEpoch);
  const problem = reading.native || checked.ok ? undefined : checked.reason;
  if (problem) return problem === "expired" ? "link_expired" : "link_invalid";
  return {
    userId: reading.userId,
    user,
    spentAt: reading.singleUse ? (user?.loginCount ?? 0) + 1 : undefined,
    refusal(current) {
      const now = reading.check(current, scopeEpoch);
      const reason = now.ok ? undefined : now.reason;
      return reason && (reason === "revoked" && reading.singleUse ? "link_used" : "link_invalid");
    },
  };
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

/** Reads a login link without spending it. */
export async function readLoginLink(context: LoginContext, token: string): Promise<LoginLink | LinkRefusal> {
  const record = openRecord(await context.v3(token), "loginLink", token);
  if (!record) return statelessLoginLink(context, token);
  const { request, users } = await context.store.lookup({ requestId: record.id, userIds: [record.subject] });
  // Another link for the same new address may have made the account, under another id.
  const newcomer = request?.pin?.signUp && request.email;
  const user =
    users.get(record.subject) ?? (newcomer ? await context.store.users.findBy("email", newcomer) : undefined);
  return linkOfRequest(context, record.subject, request, user);
}
