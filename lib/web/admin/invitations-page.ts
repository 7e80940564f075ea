import { parseAddress } from "../../auth/core/address";
import type { AdminStanding, InvitationInfo } from "../../auth/users/invitations";
import {
  invite,
  listInvitations,
  notWaiting,
  resendInvitation,
  withdrawInvitation,
} from "../../auth/users/invitations";
import type { View } from "../../wording/render";
import type { Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import { adminReply, doneMessage, joined, timeText } from "./templates";
import type { AdminVisit } from "./visit";
import { adminPath, groupsIn, messageOf } from "./visit";

interface InvitationAction {
  readonly done: string;
  run(visit: AdminVisit, email: string): Promise<unknown>;
}

function standingOfAdmin({ context, loggedIn }: AdminVisit): AdminStanding {
  return { loggedIn, group: context.config.admin.group };
}

function inviteFromForm(visit: AdminVisit, email: string): Promise<unknown> {
  const body = visit.exchange.body();
  const invitation = {
    email,
    name: body.optional("name"),
    groups: groupsIn(body.optional("groups") ?? ""),
    message: body.optional("message"),
  };
  return invite(visit.context, invitation, standingOfAdmin(visit));
}

function stateOf({ ended, expired, expiresAt }: InvitationInfo): string {
  if (ended) return "ended";
  return expired ? "expired" : `until ${timeText(expiresAt)}`;
}

const ACTIONS: Readonly<Record<string, InvitationAction>> = {
  invite: { done: "The invitation is on its way.", run: inviteFromForm },
  resend: {
    done: "A new link is on its way. The old one has ended.",
    run: (visit, email) => resendInvitation(visit.context, email, standingOfAdmin(visit)),
  },
  withdraw: {
    done: "The invitation is withdrawn.",
    async run({ context }, email) {
      if (!(await withdrawInvitation(context, email))) throw notWaiting();
    },
  },
};

async function invitationsPage(visit: AdminVisit, view: View, status?: number): Promise<Reply> {
  const page = await listInvitations(visit.context, { cursor: visit.exchange.query.optional("cursor") });
  const invitations = page.invitations.map((invitation) => ({
    email: invitation.email,
    details: joined(invitation.name, invitation.groups.join(", "), stateOf(invitation)),
  }));
  const more = page.cursor && adminPath(visit, "invitations", { cursor: page.cursor });
  return adminReply(visit, "invitations", { title: "Invitations", invitations, more, ...view }, status);
}

export function showInvitations(visit: AdminVisit): Promise<Reply> {
  const parsed = parseAddress(visit.exchange.query.optional("email") ?? "");
  return invitationsPage(visit, {
    done: doneMessage(visit, ACTIONS),
    form: { email: parsed.ok ? parsed.address : "" },
  });
}

export async function actOnInvitation(visit: AdminVisit): Promise<Reply> {
  const body = visit.exchange.body();
  const name = body.required("action");
  const action = Object.hasOwn(ACTIONS, name) ? ACTIONS[name] : undefined;
  if (!action) throw new BadInput("There is no such action.");
  try {
    await action.run(visit, body.optional("email") ?? "");
  } catch (error) {
    const form = Object.fromEntries(
      ["email", "name", "groups", "message"].map((field) => [field, body.optional(field)]),
    );
    return invitationsPage(visit, { problem: messageOf(error), form }, 400);
  }
  return visit.exchange.redirect(adminPath(visit, "invitations", { done: name }));
}
