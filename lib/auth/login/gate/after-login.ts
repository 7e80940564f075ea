import type { Happening } from "../../../contract/events";
import type { DirectoryFields } from "../../../contract/hooks";
import { addressLimit } from "../../core/limits";
import type { LoginContext } from "../../core/ports";
import { happeningsOf } from "../../users/change-events";
import { factsOfInvitation } from "../../users/invitations";
import { sessionsToEnd } from "../../users/session-validity";
import type { CurrentSession } from "../../users/sessions";
import type { Proof } from "../proof";
import { reportedMethod } from "../proof";
import { changesTo, type WrittenLogin } from "./write-login";

interface FinishedLogin extends WrittenLogin {
  readonly proof: Proof;
  readonly fromDirectory: DirectoryFields;
  readonly replaced?: CurrentSession;
  readonly ip: string;
}

/**
 * Ends the address's wait between links, and takes this login's own request off the day's count. Resetting the whole
 * count would show a stranger who keeps asking that the address has an account.
 */
async function easeLimits({ config, store }: LoginContext, { user, proof }: FinishedLogin): Promise<void> {
  const address = proof.method === "sms" ? user.phone : (proof.staff?.person ?? user.email);
  if (!address) return;
  const limit = addressLimit(config, address);
  await (proof.refundsRequest ? store.limits.giveBack(limit) : store.limits.endInterval(limit));
}

async function endSurplusSessions(context: LoginContext, { user, replaced }: FinishedLogin): Promise<void> {
  const { users } = context.store;
  await Promise.all([
    // Logins at the same moment each made room for themselves, but not for one another.
    sessionsToEnd(context, user, context.config.maxSessions, replaced?.sessionId).then((ids) =>
      users.endSessions(user.id, ids),
    ),
    // Had the login's own write ended this session, a lost answer would have left the device with none.
    replaced && users.endSessions(replaced.user.id, [replaced.sessionId]),
  ]);
}

function announce(
  context: LoginContext,
  { user, proof, fromDirectory, isFirst, ip }: FinishedLogin,
): Promise<void> {
  const who = { userId: user.id, email: user.email };
  const how = {
    method: reportedMethod(proof.method),
    provider: proof.provider,
    person: proof.staff?.person,
    ip,
  };
  const created: Happening[] = isFirst ? [{ type: "user.created", ...who }] : [];
  const updated = proof.user ? happeningsOf(proof.user, changesTo(proof.user, fromDirectory)) : [];
  return context.emit(...created, ...updated, { type: "login.succeeded", ...who, ...how });
}

/** The account has the invitation's id by now, so a failure here cannot let it be used again. */
async function noteAcceptance(
  context: LoginContext,
  { user, proof: { invitation } }: FinishedLogin,
): Promise<void> {
  if (!invitation) return;
  await Promise.all([
    context.store.invitations.markAccepted(invitation, context.now()),
    context.emit({ type: "invitation.accepted", userId: user.id, ...factsOfInvitation(invitation) }),
  ]);
}

/** The person is logged in whatever happens here, so a failure is only logged. */
export async function afterLogin(context: LoginContext, login: FinishedLogin): Promise<void> {
  await Promise.all(
    [easeLimits, endSurplusSessions, announce, noteAcceptance].map((task) =>
      task(context, login).catch((error) => context.log.error("tidying after a login failed", error)),
    ),
  );
}
