import type { Command } from "commander";
import { iso } from "../../auth/core/iso";
import { passkeyHandleOf } from "../../auth/core/passkey-records";
import { identitiesOf, type User } from "../../auth/core/records";
import { lookUp, nameOf, userNamed, userOrAddress } from "../../auth/support/find-user";
import { liftSuppression, resetLimits } from "../../auth/support/mail-trouble";
import type { RecoverOptions } from "../../auth/support/recover";
import { recoverUser } from "../../auth/support/recover";
import { addUser, otherWaysWarning, updateUser } from "../../auth/support/update-user";
import { changeUser, deleteUser } from "../../auth/users/accounts";
import type { Change } from "../../auth/users/changes";
import { CHANGES } from "../../auth/users/changes";
import { withoutIdentities } from "../../auth/users/identities";
import type { UserChanges } from "../../auth/users/profile";
import { canonicalAddress, profileOf, type UserFields } from "../../auth/users/profile";
import { undoableChanges } from "../../auth/users/undoable-changes";
import { action, type Invocation, type Result } from "../action";
import type { Operator } from "../connect";
import { groupsArgument } from "../format";
import { addImportCommand } from "./import-command";
import { addInvitationCommands } from "./invitation-commands";

interface ChangeCommand {
  readonly description: string;
  readonly done: string;
  readonly apply: Change;
  readonly question?: string;
}

const CHANGE_COMMANDS: Readonly<Record<string, ChangeCommand>> = {
  disable: {
    description: "end the user's sessions and links, and refuse new ones",
    done: "Disabled",
    apply: CHANGES.disable,
  },
  enable: { description: "let a disabled user log in again", done: "Enabled", apply: CHANGES.enable },
  "revoke-links": {
    description: "end every link and token made by or for the user",
    done: "Revoked the links of",
    apply: CHANGES.revokeLinks,
    question: "End every link and token of",
  },
  "bump-stamp": {
    description:
      "act as on a change of password: end the user's sessions and links, and remove their providers, passkeys and number",
    done: "Bumped the credential stamp of",
    apply: CHANGES.bumpCredentialStamp,
    question: "End the sessions and links of",
  },
};

/** An operator who has just restored an account should know who can still take it away. */
async function undoWarnings(context: Operator["context"], user: User): Promise<string[]> {
  return (await undoableChanges(context, user))
    .filter(({ email }) => email !== user.email)
    .map(
      ({ email, expiresAt }) =>
        `${email} can take the account back until ${iso(expiresAt)}. "sesame users recover" ends that.`,
    );
}

const report = async (context: Operator["context"], done: string, user: User): Promise<Result> => ({
  json: profileOf(user),
  text: [`${done} ${nameOf(user)}.`, ...(await undoWarnings(context, user))].join("\n"),
});

function withFieldOptions(command: Command): Command {
  return command
    .option("--name <text>", 'the name; "" for none')
    .option("--username <text>", 'a unique username; "" for none')
    .option("--phone <number>", 'a mobile number that can log in by text message; "" for none')
    .option("--groups <names>", 'all the groups, separated by commas; "" for none', groupsArgument);
}

const fieldsOf = ({ email, name, username, phone, groups }: UserFields): UserFields => ({
  email,
  phone,
  name,
  groups,
  username: username === "" ? null : username,
});

/** Mail and limits go by address, whether or not it has an account. */
async function addressNamed({ context, args: [name = ""] }: Invocation<object>): Promise<string> {
  return canonicalAddress((await lookUp(context, name))?.email ?? name);
}

async function logOutOne({ context }: Invocation<object>, name: string): Promise<Result> {
  return report(
    context,
    "Logged out",
    await changeUser(context, (await userNamed(context, name)).id, CHANGES.logOut),
  );
}

function addLogoutCommand(users: Command): void {
  users
    .command("logout [user]")
    .description("end the user's sessions on every device; their share links go on working")
    .option("--all", "end the sessions of every user")
    .action(
      action<{ all?: boolean }>(async (invocation) => {
        const [name] = invocation.args;
        if (Boolean(invocation.options.all) === (name !== undefined))
          throw new Error("Give either a user or --all.");
        if (name !== undefined) return logOutOne(invocation, name);
        await invocation.confirm("End the sessions of every user?");
        return (await import("./log-out-all")).logOutAll(invocation);
      }),
    );
}

const eachText = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** A group may have a comma in its name, as `org:Acme, Inc` has. It must not stay because it was taken for two. */
function groupsToLeave(user: User, text: string): string[] {
  if (user.groups.includes(text)) return [text];
  const names = groupsArgument(text);
  const isAmongNames = (group: string): boolean =>
    `,${names.join()},`.includes(`,${groupsArgument(group).join()},`);
  return [...names, ...user.groups.filter(isAmongNames)];
}

function addAccountCommands(users: Command): void {
  withFieldOptions(users.command("add <email>").description("create a user; sends no mail"))
    .option("--id <id>", "the id, if not a random one")
    .action(
      action<UserFields & { id?: string }>(async ({ context, args: [email], options }) =>
        report(context, "Added", await addUser(context, { ...fieldsOf(options), email, id: options.id })),
      ),
    );

  withFieldOptions(users.command("update <user>").description("change a user's fields"))
    .option(
      "--email <address>",
      "a new address, which is not confirmed by mail; it detaches the user's providers and number",
    )
    .option("--add-groups <names>", "groups to join, separated by commas", groupsArgument)
    .option("--remove-groups <names>", "groups to leave, separated by commas", eachText)
    .action(
      action<UserChanges>(async ({ context, args: [name], options }) => {
        const fields = {
          ...fieldsOf(options),
          addGroups: options.addGroups,
          removeGroups: options.removeGroups,
        };
        if (Object.values(fields).every((value) => value === undefined))
          throw new Error(
            "Give --email, --name, --username, --phone, --groups, --add-groups or --remove-groups.",
          );
        const before = await userNamed(context, name);
        const removeGroups = fields.removeGroups?.flatMap((text) => groupsToLeave(before, text));
        const user = await updateUser(context, before.id, { ...fields, removeGroups });
        const { json, text } = await report(context, "Updated", user);
        const isFirstAddress = before.email === undefined && user.email !== undefined;
        return {
          json,
          text: [text, ...(isFirstAddress ? await otherWaysWarning(context, user) : [])].join("\n"),
        };
      }),
    );

  for (const [name, { description, done, apply, question }] of Object.entries(CHANGE_COMMANDS)) {
    users
      .command(`${name} <user>`)
      .description(description)
      .action(
        action(async ({ context, args, confirm }) => {
          const user = await userNamed(context, args[0]);
          if (question) await confirm(`${question} ${nameOf(user)}?`);
          return report(context, done, await changeUser(context, user.id, apply));
        }),
      );
  }

  users
    .command("recover <user>")
    .description(
      "take an account back from an intruder: end its sessions and links, and remove every way in but its address",
    )
    .option("--email <address>", "the owner's address, if the account has lost it")
    .action(
      action<RecoverOptions>(async ({ context, args, options: { email }, confirm }) => {
        const user = await userNamed(context, args[0]);
        const owner = email ?? user.email ?? "nobody";
        await confirm(`End every session and link of ${nameOf(user)}, and let only ${owner} log in?`);
        return report(context, "Recovered", await recoverUser(context, user.id, { email }));
      }),
    );

  users
    .command("unlink <user> <provider>")
    .description("detach a provider, such as google, from the user")
    .action(
      action(async ({ context, args: [name, provider = ""] }) => {
        const user = await userNamed(context, name);
        if (!Object.hasOwn(identitiesOf(user), provider))
          throw new Error(`${nameOf(user)} has no identity at "${provider}".`);
        return report(
          context,
          `Unlinked ${provider} from`,
          await changeUser(context, user.id, (current) => withoutIdentities(current, [provider])),
        );
      }),
    );

  users
    .command("delete <user>")
    .description("remove everything held about the user")
    .action(
      action(async ({ context, table, args, confirm }) => {
        const user = await userNamed(context, args[0]);
        await confirm(`Delete ${nameOf(user)}, with their sessions and links?`);
        const { removeTracesOf } = await import("../../store/table-scans");
        await deleteUser(context, user.id, async (disabled) => {
          await removeTracesOf(table, disabled);
          // A function may do this only while passkeys are on.
          await context.store.passkeys.remove(passkeyHandleOf(disabled));
        });
        return { json: { id: user.id, deleted: true }, text: `Deleted ${nameOf(user)}.` };
      }),
    );
}

function addHelpCommands(users: Command): void {
  users
    .command("show <user>")
    .description("say what is known of a user, and why they might not get in")
    .action(
      action(async (invocation) =>
        (await import("./show-user")).showUser(invocation, invocation.args[0] ?? ""),
      ),
    );

  users
    .command("unsuppress <user>")
    .description("send mail again to an address that bounced or complained")
    .action(
      action(async (invocation) => {
        const email = await addressNamed(invocation);
        await liftSuppression((await import("../ses-account")).supportContextOf(invocation), email);
        return { json: { email, suppressed: false }, text: `Mail goes to ${email} again.` };
      }),
    );

  users
    .command("reset-limits <user>")
    .description("let someone who has hit a limit ask for links and try codes again")
    .action(
      action(async (invocation) => {
        const subject = await userOrAddress(invocation.context, invocation.args[0] ?? "");
        await resetLimits(invocation.context, subject);
        return {
          json: { email: subject.email, reset: true },
          text: `Reset the limits of ${subject.email ?? invocation.args[0]}.`,
        };
      }),
    );
}

export function addUsersCommands(program: Command): void {
  const users = program
    .command("users")
    .description("manage accounts; name a user by address, id or phone number");
  addAccountCommands(users);
  addInvitationCommands(users);
  addLogoutCommand(users);
  addHelpCommands(users);
  users
    .command("list")
    .description("list the users, in no order")
    .option("--group <name>", "only this group's members")
    .action(
      action<{ group?: string }>(async (invocation) =>
        (await import("./export-users")).listUsers(invocation, invocation.options),
      ),
    );
  addImportCommand(users);
  users
    .command("export [file]")
    .description("write all users as CSV, or as JSON, in a form that import reads")
    .action(
      action(async (invocation) =>
        (await import("./export-users")).exportUsers(invocation, invocation.args[0], invocation.options),
      ),
    );
}
