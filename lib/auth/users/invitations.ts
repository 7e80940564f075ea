import type { CoreConfig } from "../../contract/config";
import type { InvitationFacts } from "../../contract/events";
import { invalidArgument, queueMissing, SesameError, unknownCursor } from "../core/errors";
import { slotOf } from "../core/invitation-slot";
import { iso } from "../core/iso";
import type { SendOptions } from "../core/mail-jobs";
import { checkDestination } from "../core/origins";
import type { Context, MailingContext } from "../core/ports";
import { newRecordId } from "../core/record-tokens";
import type { Invitation, User } from "../core/records";
import { epochsOf, INVITATION_LIFETIME_MS } from "../core/records";
import { checkCount, checkLanguage, checkMessage, checkText } from "../core/validate";
import { active } from "./accounts";
import { membershipOf } from "./history";
import { asAdminSender, asMemberSender, senderStands, userNamedBy } from "./invitation-senders";
import { invitationRefusal, isOvertaken } from "./invitation-state";
import { canonicalAddress, checkFields } from "./profile";
import type { CurrentSession } from "./sessions";
import { hasDeniedGroup } from "./ways-in";

export interface NewInvitation extends Pick<SendOptions, "message" | "language"> {
  readonly email: string;
  /**
   * The name for a new account. An existing account keeps the one that it has.
   * @default none
   */
  readonly name?: string;
  /**
   * Groups that the person joins by accepting.
   * @default none
   */
  readonly groups?: readonly string[];
  /**
   * Where accepting leads: a path, or a URL on an allowed origin.
   * @default the construct's `afterSignUp` or `afterLogin`
   */
  readonly next?: string;
  /**
   * Who invites: a user's id, or else a name or an address. The mail names them, and an expired link says to ask them.
   * If it is a user, the invitation ends when they are disabled, deleted or recovered, or leave one of `groups`.
   * If they are in none of those, it ends when they leave any group.
   * @default the product
   */
  readonly invitedBy?: string;
}

export interface InvitationInfo extends Pick<Invitation, "id" | "email" | "name" | "groups" | "invitedBy"> {
  /** ISO 8601. When it was last sent. */
  readonly createdAt: string;
  /** ISO 8601. */
  readonly expiresAt: string;
  readonly expired: boolean;
  /** Present if something that has happened to its sender or its account since has ended it. */
  readonly ended?: true;
}

export interface InvitationQuery {
  /** @default 50 */
  readonly limit?: number;
  /** The `cursor` of the page before. */
  readonly cursor?: string;
}

type InvitingContext = MailingContext<CoreConfig>;

export const notWaiting = (): SesameError =>
  invalidArgument("That address has no invitation that is waiting. It may just have been accepted.");

function infoOf(
  { id, email, name, groups, invitedBy, createdAt, expiresAt }: Invitation,
  now: number,
): InvitationInfo {
  return {
    id,
    email,
    name,
    groups,
    invitedBy,
    createdAt: iso(createdAt),
    expiresAt: iso(expiresAt),
    expired: now >= expiresAt,
  };
}

/** As `infoOf`, for an invitation that may have ended since it was sent. */
async function judgedInfoOf(context: Context, invitation: Invitation): Promise<InvitationInfo> {
  const user = await context.store.users.findBy("email", invitation.email);
  const { reason } = (await invitationRefusal(context, invitation, user)) ?? {};
  const hasEnded = reason !== undefined && reason !== "invitation_expired";
  return { ...infoOf(invitation, context.now()), ...(hasEnded && { ended: true }) };
}

export function factsOfInvitation({ id, email, groups, invitedBy }: Invitation): InvitationFacts {
  return { invitationId: id, email, groups, invitedBy };
}

function checkNext(config: CoreConfig, next: string | undefined): string | undefined {
  const checked = checkDestination(config, next);
  // The function that invites has no key with which to encrypt it.
  if (checked && new URL(checked, config.url).searchParams.has(config.tokens.parameterName))
    throw invalidArgument("An invitation's next is stored as it is, and must not hold a token.");
  return checked;
}

/** Someone on the admin page, and that page's group. */
export interface AdminStanding {
  readonly loggedIn: CurrentSession;
  readonly group: string;
}

async function senderFields(
  context: Context,
  { invitedBy, groups }: Pick<Invitation, "invitedBy" | "groups">,
  admin: AdminStanding | undefined,
): Promise<Pick<Invitation, "invitedBy" | "sender" | "sentBy">> {
  if (admin) {
    const {
      user,
      session: { person },
    } = admin.loggedIn;
    return {
      invitedBy: person ?? user.id,
      sender: person ?? displayName(user),
      sentBy: await asAdminSender(context, admin.loggedIn, admin.group),
    };
  }
  const user = invitedBy === undefined ? undefined : await userNamedBy(context, invitedBy);
  if (user && !user.active) throw new SesameError("inactive_user", "invitedBy names a user who is disabled.");
  return {
    invitedBy,
    sender: user && user.id === invitedBy ? displayName(user) : invitedBy,
    sentBy: user ? asMemberSender(user, groups) : null,
  };
}

function displayName({ id, name, email }: User): string {
  return name && email ? `${name} (${email})` : (email ?? name ?? id);
}

async function send(
  context: InvitingContext,
  content: Omit<Invitation, "id" | "createdAt" | "expiresAt">,
  replacing?: Invitation,
): Promise<InvitationInfo> {
  if (!context.config.queueUrl) throw queueMissing();
  if (hasDeniedGroup(context.config, content.groups))
    throw invalidArgument(
      "One of those groups is in linkPolicy.deniedGroups, so its members cannot accept by link.",
    );
  const user = await context.store.users.findBy("email", content.email);
  const now = context.now();
  const invitation: Invitation = {
    ...content,
    id: newRecordId(),
    createdAt: now,
    expiresAt: now + INVITATION_LIFETIME_MS,
    released: user ? undefined : ((await context.store.users.lastRelease(content.email)) ?? null),
    pin: user && {
      userId: user.id,
      ...epochsOf(active(user)),
      membership: membershipOf(user, content.groups),
    },
  };
  if (!(await context.store.invitations.put(invitation, replacing))) throw notWaiting();
  await context.queue.send({ invitation: { slot: invitation.slot, id: invitation.id } });
  await context.emit({ type: "invitation.created", ...factsOfInvitation(invitation) });
  return infoOf(invitation, now);
}

/** It changes no account. That happens when the person accepts. */
export async function invite(
  context: InvitingContext,
  input: NewInvitation,
  admin?: AdminStanding,
): Promise<InvitationInfo> {
  const email = canonicalAddress(input.email);
  const { name } = checkFields({ name: input.name });
  const groups = checkFields({ groups: input.groups }).groups ?? [];
  const invitedBy = input.invitedBy === undefined ? undefined : checkText("invitedBy", input.invitedBy, 255);
  return send(context, {
    slot: slotOf(email),
    email,
    name: name ?? undefined,
    groups,
    next: checkNext(context.config, input.next),
    message: checkMessage(input.message),
    language: checkLanguage(input.language),
    ...(await senderFields(context, { invitedBy, groups }, admin)),
  });
}

async function pendingFor(context: Context, email: string): Promise<Invitation | undefined> {
  const invitation = await context.store.invitations.get(slotOf(canonicalAddress(email)));
  return invitation?.acceptedAt === undefined ? invitation : undefined;
}

/** The invitation that the address has not yet accepted, even if it has expired, but not one that has ended otherwise. */
export async function findInvitation(context: Context, email: string): Promise<InvitationInfo | undefined> {
  const invitation = await pendingFor(context, email);
  const info = invitation && (await judgedInfoOf(context, invitation));
  return info?.ended ? undefined : info;
}

/** The new link lasts for 7 days, and the old one ends. An admin who sends it again becomes its sender. */
export async function resendInvitation(
  context: InvitingContext,
  email: string,
  admin?: AdminStanding,
): Promise<InvitationInfo> {
  const invitation = await pendingFor(context, email);
  if (!invitation) throw notWaiting();
  if (!admin && !(await senderStands(context, invitation)))
    throw invalidArgument(
      "The invitation has ended with its sender's access. Check it, and invite the address anew.",
    );
  if (!admin && (await isOvertaken(context, invitation)))
    throw invalidArgument(
      "The invited person has left one of its groups since, or the address. Check it, and invite them anew.",
    );
  const keepsSender = !admin && invitation.sentBy !== undefined;
  const sender = keepsSender ? {} : await senderFields(context, invitation, admin);
  return send(context, { ...invitation, ...sender }, invitation);
}

/** Says whether there was one. */
export async function withdrawInvitation(context: Context, email: string): Promise<boolean> {
  const invitation = await pendingFor(context, email);
  if (!invitation || !(await context.store.invitations.withdraw(invitation))) return false;
  await context.emit({ type: "invitation.withdrawn", ...factsOfInvitation(invitation) });
  return true;
}

/** One page of those that have not been accepted, in no order. An expired one stays for 90 days. */
export async function listInvitations(
  context: Context,
  { cursor, limit = 50 }: InvitationQuery,
): Promise<{ invitations: InvitationInfo[]; cursor?: string }> {
  if (cursor !== undefined && !/^[\da-f-]{36}$/.test(cursor)) throw unknownCursor();
  const page = await context.store.invitations.list({
    after: cursor,
    limit: checkCount("limit", limit, 1000),
  });
  return {
    invitations: await Promise.all(page.invitations.map((invitation) => judgedInfoOf(context, invitation))),
    cursor: page.last,
  };
}
