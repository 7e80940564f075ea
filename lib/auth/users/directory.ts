import type {
  DirectoryFields,
  DirectoryRequest,
  LoginHookRequest,
  LoginHookResponse,
  LookupResponse,
} from "../../contract/hooks";
import type { LoginContext } from "../core/ports";
import type { User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { checkFields, checkUserId } from "./profile";

/** Gives undefined if the stack has no directory. */
async function ask<Response>(
  { config, invoke }: LoginContext,
  request: DirectoryRequest,
): Promise<Partial<Response> | undefined> {
  const { directoryArn, timeout = 0 } = config.hooks ?? {};
  return directoryArn ? ((await invoke(directoryArn, request, timeout)) ?? {}) : undefined;
}

function checked(
  { name, groups, attributes }: DirectoryFields,
  user?: Pick<User, "groups">,
): DirectoryFields {
  const fields = Object.entries(checkFields({ name, groups: groups ?? undefined, attributes }, user));
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined && value !== null));
}

export interface DirectoryEntry {
  readonly id?: string;
  readonly fields: DirectoryFields;
}

/** What the directory knows of an address that has no account. It is refused if the entry has an existing user's id. */
export async function lookUpInDirectory(
  context: LoginContext,
  email: string,
): Promise<Result<{ readonly entry?: DirectoryEntry }, "id_taken">> {
  const user = (await ask<LookupResponse>(context, { version: 1, type: "lookup", email }))?.user;
  if (!user) return { ok: true };
  const id = user.id === undefined ? undefined : checkUserId(user.id);
  if (id && (await context.store.users.findBy("id", id))) {
    context.log.error(
      "no account made",
      `The directory gave a new address the id "${id}", which a user has.`,
    );
    return refused("id_taken");
  }
  return { ok: true, entry: { id, fields: checked(user) } };
}

/** Asks whether the user may log in, and for their current fields. An answer that says neither yes nor no throws. */
export async function consultDirectory(
  context: LoginContext,
  { id, email, username, name, groups, attributes }: User,
  login: Omit<LoginHookRequest, "version" | "type" | "user">,
): Promise<Result<{ readonly fields: DirectoryFields }, "login_refused">> {
  const user = { id, email, username, name, groups, attributes };
  const answer = await ask<LoginHookResponse>(context, { version: 1, type: "login", user, ...login });
  if (!answer) return { ok: true, fields: {} };
  if (typeof answer.allow !== "boolean") throw new Error('The directory\'s answer has no "allow".');
  return answer.allow ? { ok: true, fields: checked(answer, user) } : refused("login_refused");
}

export function leavesNameToUser({ config }: LoginContext, answer: DirectoryFields): boolean {
  return config.hooks?.directoryArn !== undefined && answer.name === undefined;
}

/** The next login would overwrite an edit. It goes by the directory's last answer, and with none the name counts as its own. */
export function directoryOwnsName({ config }: LoginContext, { sessions }: User): boolean {
  const [newest] = Object.values(sessions).sort((a, b) => b.createdAt - a.createdAt);
  return config.hooks?.directoryArn !== undefined && !newest?.nameLeftToUser;
}
