import { parseAddress } from "../../auth/core/address";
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

function inviteFromForm({ context, exchange, admin }: AdminVisit, email: string): Promise<unknown> {
  const body = exchange.body();
  return invite(context, {
    email,
    name: body.optional("name"),
    groups: groupsIn(body.optional("groups") ?? ""),
    message: body.optional("message"),
    invitedBy: admin.person ?? admin.userId,
  });
}

const ACTIONS: Readonly<Record<string, InvitationAction>> = {
  invite: { done: "The invitation is on its way.", run: inviteFromForm },
  resend: {
    done: "A new link is on its way. The old one has ended.",
    run: ({ context }, email) => resendInvitation(context, email),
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
  const invitations = page.invitations.map(({ email, name, groups, expired, expiresAt }) => ({
    email,
    details: joined(name, groups.join(", "), expired ? "expired" : `until ${timeText(expiresAt)}`),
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
