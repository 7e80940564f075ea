import type { CoreConfig } from "../../contract/config";
import { PATHS } from "../../contract/routes";
import type { V3 } from "../../tokens/v3";
import type { Context, LoginContext, MailingContext } from "../core/ports";
import { openRecord, signRecord } from "../core/record-tokens";
import type { Invitation, User } from "../core/records";
import type { Refusal, Result } from "../core/result";
import { refused } from "../core/result";
import { AGAIN, untilSettled } from "../core/retry";
import { withToken } from "../links/link-urls";
import { factsOfInvitation, fitsAccount } from "../users/invitations";
import { currentSession } from "../users/sessions";
import { sessionsWithoutPasskey } from "../users/weak-sessions";
import type { Device, GateRefusal, Login } from "./gate/gate";
import { logIn } from "./gate/gate";
import { proposeAccount } from "./new-account";
import type { Proof } from "./proof";
import { invitedFields } from "./proof";

// An invitation as a way in.

export type InvitationRefusal = "invitation_ended" | "invitation_expired" | "invitation_used";

export function invitationUrl(config: CoreConfig, v3: V3, { slot, id, createdAt }: Invitation): string {
  return withToken(
    config,
    config.url + PATHS.auth,
    signRecord(v3, { kind: "invitation", subject: slot, id, issuedAt: createdAt }),
  );
}

export function invitationRefusal(
  context: Context,
  invitation: Invitation,
  user: User | undefined,
): Refusal<InvitationRefusal> | undefined {
  if (invitation.acceptedAt !== undefined || user?.acceptedInvitation === invitation.id)
    return refused("invitation_used");
  if (context.now() >= invitation.expiresAt) return refused("invitation_expired");
  return fitsAccount(invitation, user) && user?.active !== false ? undefined : refused("invitation_ended");
}

/** An invitation whose token is ours. It may have expired or been used. There is none if it was withdrawn or replaced. */
export async function readInvitation(
  context: Context,
  token: string,
): Promise<{ readonly invitation: Invitation; readonly user?: User } | undefined> {
  const record = openRecord(await context.v3(token), "invitation", token);
  const invitation = record && (await context.store.invitations.get(record.subject));
  if (!invitation || invitation.id !== record.id) return undefined;
  return { invitation, user: await context.store.users.findBy("email", invitation.email) };
}

async function proofOfInvitation(
  context: LoginContext,
  invitation: Invitation,
  user: User | undefined,
): Promise<Proof | undefined> {
  const proposal = user ? undefined : await proposeAccount(context, invitation.email, "invitation");
  const userId = user?.id ?? proposal?.userId;
  if (userId === undefined) return undefined;
  return {
    userId,
    user,
    newAccount: proposal?.newAccount,
    invitation,
    method: "link",
    authTime: context.now(),
    next: invitation.next,
    endedFor(current) {
      const ended = invitationRefusal(context, invitation, current);
      return ended && refused(ended.reason === "invitation_used" ? "link_used" : "link_invalid");
    },
  };
}

/** The account has the invitation's id by now, so a failure here cannot let it be used again. */
async function noteAcceptance(context: Context, invitation: Invitation, userId: string): Promise<void> {
  await Promise.all([
    context.store.invitations
      .markAccepted(invitation, context.now())
      .catch((error) => context.log.error("the invitation is still listed", error)),
    context.emit({ type: "invitation.accepted", userId, ...factsOfInvitation(invitation) }),
  ]);
}

/** The user stays in the session that they have, which is stronger than the one that the link would give. */
async function acceptInSession(
  context: Context,
  invitation: Invitation,
  user: User,
): Promise<Result<Login, InvitationRefusal>> {
  const updated = await untilSettled<Result<Login, InvitationRefusal>>(
    "accepting the invitation",
    async (round) => {
      const current = round === 0 ? user : await context.store.users.findBy("id", user.id);
      if (current?.acceptedInvitation === invitation.id) return { ok: true, user: current };
      const ended = invitationRefusal(context, invitation, current);
      if (ended || !current) return ended ?? refused("invitation_ended");
      const written = await context.store.users.update(current, invitedFields({ invitation }, current));
      if (!written.ok) return AGAIN;
      await context.store.users.endSessions(user.id, sessionsWithoutPasskey(written.user));
      return written;
    },
  );
  if (updated.ok) await noteAcceptance(context, invitation, user.id);
  return updated.ok ? { ...updated, next: invitation.next } : updated;
}

export async function acceptInvitation(
  context: MailingContext,
  token: string,
  device: Device,
): Promise<Result<Login, InvitationRefusal | GateRefusal>> {
  const found = await readInvitation(context, token);
  if (!found) return refused("invitation_ended");
  const { invitation, user } = found;
  const ended = invitationRefusal(context, invitation, user);
  if (ended) return ended;
  const current = await currentSession(context, { kind: device.kind, tokens: device.carried[device.kind] });
  if (user && current?.user.id === user.id && current.session.method === "passkey")
    return acceptInSession(context, invitation, user);
  const proof = await proofOfInvitation(context, invitation, user);
  if (!proof) return refused("login_refused");
  const login = await logIn(context, proof, device);
  if (login.ok) await noteAcceptance(context, invitation, login.user.id);
  if (login.ok || !login.reason.startsWith("link_")) return login;
  return refused(login.reason === "link_used" ? "invitation_used" : "invitation_ended");
}
