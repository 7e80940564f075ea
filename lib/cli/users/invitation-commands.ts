import type { Command } from "commander";
import type { InvitationInfo, NewInvitation } from "../../auth/users/invitations";
import {
  invite,
  listInvitations,
  notWaiting,
  resendInvitation,
  withdrawInvitation,
} from "../../auth/users/invitations";
import type { Invocation, Result } from "../action";
import { action } from "../action";
import { columns, groupsArgument } from "../format";

const reportSent = (invitation: InvitationInfo): Result => ({
  json: invitation,
  text: `Invited ${invitation.email}. The link works until ${invitation.expiresAt}.`,
});

async function list({ context }: Invocation<object>): Promise<Result> {
  const all: InvitationInfo[] = [];
  let cursor: string | undefined;
  do {
    const page = await listInvitations(context, { cursor, limit: 1000 });
    all.push(...page.invitations);
    cursor = page.cursor;
  } while (cursor);
  const rows = all.map(({ email, ended, expired, expiresAt, groups, invitedBy }) => [
    email,
    (ended && "ended") || (expired ? "expired" : expiresAt),
    groups.join(","),
    invitedBy,
  ]);
  return {
    json: all,
    text:
      rows.length > 0
        ? columns([["Address", "Expires", "Groups", "Invited by"], ...rows])
        : "No invitation is waiting.",
  };
}

async function withdraw({ context, args: [email = ""] }: Invocation<object>): Promise<Result> {
  if (!(await withdrawInvitation(context, email))) throw notWaiting();
  return { json: { email, withdrawn: true }, text: `Withdrew the invitation of ${email}.` };
}

export function addInvitationCommands(users: Command): void {
  users
    .command("invite <email>")
    .description("mail an invitation; accepting it makes the account, or adds the groups")
    .option("--name <text>", "the name for a new account")
    .option("--groups <names>", "the groups to join, separated by commas", groupsArgument)
    .option("--next <url>", "where accepting leads")
    .option("--invited-by <who>", "a user's id, or else a name or an address")
    .option("--message <text>", "a few words for the mail")
    .option("--language <tag>", "the language of the mail, such as de")
    .action(
      action<Omit<NewInvitation, "email">>(async ({ context, args: [email = ""], options }) =>
        reportSent(await invite(context, { ...options, email })),
      ),
    );
  users
    .command("invitations")
    .description("list the invitations that have not been accepted")
    .action(action(list));
  users
    .command("resend-invitation <email>")
    .description("mail a new link for another 7 days; the old one ends")
    .action(
      action(async ({ context, args: [email = ""] }) => reportSent(await resendInvitation(context, email))),
    );
  users.command("withdraw-invitation <email>").description("end an invitation").action(action(withdraw));
}
