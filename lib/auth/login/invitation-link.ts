import type { CoreConfig } from "../../contract/config";
import { PATHS } from "../../contract/routes";
import type { V3 } from "../../tokens/v3";
import type { Context, LoginContext, MailingContext } from "../core/ports";
import { openRecord, signRecord } from "../core/record-tokens";
import type { Invitation, Session, User } from "../core/records";
import { provedAddressOf } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { withToken } from "../links/link-urls";
import type { InvitationRefusal } from "../users/invitation-state";
import { invitationRefusal, refusalByAccount, waitingInvitation } from "../users/invitation-state";
import type { CurrentSession } from "../users/sessions";
import { authTimeOf, currentSession } from "../users/sessions";
import { isSharedAccount, isStaffWay } from "../users/ways-in";
import type { Device, GateRefusal, Login } from "./gate/gate";
import { logIn } from "./gate/gate";
import { proposeAccount } from "./new-account";
import type { Proof } from "./proof";

// An invitation as a way in.

export function invitationUrl(config: CoreConfig, v3: V3, { slot, id, createdAt }: Invitation): string {
  return withToken(
    config,
    config.url + PATHS.auth,
    signRecord(v3, { kind: "invitation", subject: slot, id, issuedAt: createdAt }),
  );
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

/** Someone who is logged in by passkey keeps that method, which is stronger than the link's, and its time. */
export function proofOfInvitation(
  context: LoginContext,
  invitation: Invitation,
  account: Pick<Proof, "userId" | "user" | "newAccount">,
  current: CurrentSession | undefined,
): Proof {
  const byPasskey =
    current?.user.id === account.userId && current.session.method === "passkey" ? current : undefined;
  return {
    ...account,
    invitation,
    method: byPasskey ? "passkey" : "link",
    authTime: byPasskey ? authTimeOf(byPasskey.session) : context.now(),
    continues: byPasskey,
    next: invitation.next,
    isByOwnMailbox: true,
    endedFor(current) {
      const ended = refusalByAccount(context, invitation, current);
      return ended && refused(ended.reason === "invitation_used" ? "link_used" : "link_invalid");
    },
  };
}

export async function acceptInvitation(
  context: MailingContext,
  token: string,
  device: Device,
): Promise<Result<Login, InvitationRefusal | GateRefusal>> {
  const found = await readInvitation(context, token);
  if (!found) return refused("invitation_ended");
  const { invitation, user } = found;
  const ended = await invitationRefusal(context, invitation, user);
  if (ended) return ended;
  const current = await currentSession(context, { kind: device.kind, tokens: device.carried[device.kind] });
  const account = user
    ? { userId: user.id, user }
    : await proposeAccount(context, invitation.email, "invitation");
  if (!account) return refused("login_refused");
  const login = await logIn(context, proofOfInvitation(context, invitation, account, current), device);
  if (login.ok || !login.reason.startsWith("link_")) return login;
  return refused(login.reason === "link_used" ? "invitation_used" : "invitation_ended");
}

/** The invitation that waits for someone who is logged in to their own account. */
export async function invitationFor(
  context: Context,
  user: User,
  session: Session | undefined,
): Promise<Invitation | undefined> {
  if (!session || isStaffWay(session) || isSharedAccount(context.config, user)) return undefined;
  const email = provedAddressOf(user, session);
  return email ? waitingInvitation(context, email, user) : undefined;
}

/** It proves nothing new, so the session that it makes has the way in, the time and the end of the one that it replaces. */
export function acceptInSession(
  context: MailingContext,
  invitation: Invitation,
  current: CurrentSession,
  device: Device,
): Promise<Result<Login, GateRefusal>> {
  const { user, session, sessionId } = current;
  const byLink = proofOfInvitation(context, invitation, { userId: user.id, user }, current);
  const proof: Proof = {
    ...byLink,
    method: session.method ?? "link",
    provider: session.provider,
    continues: current,
    isByOwnMailbox: false,
    authTime: authTimeOf(session),
    endedFor: (now) => (now?.sessions[sessionId] ? byLink.endedFor(now) : refused("login_refused")),
  };
  return logIn(context, proof, device);
}
