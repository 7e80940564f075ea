import { isDeepStrictEqual } from "node:util";
import type {
  DirectoryFields,
  DirectoryRequest,
  LoginHookRequest,
  LoginHookResponse,
  LookupResponse,
} from "../../contract/hooks";
import type { LoginContext } from "../core/ports";
import type { User } from "../core/records";
import { checkFields, checkUserId } from "./profile";

/** Nothing if there is no directory. */
async function ask<Response>(
  { config, invoke }: LoginContext,
  request: DirectoryRequest,
): Promise<Partial<Response> | undefined> {
  const { directoryArn, timeout = 0 } = config.hooks ?? {};
  return directoryArn ? ((await invoke(directoryArn, request, timeout)) ?? {}) : undefined;
}

function checked({ name, groups, attributes }: DirectoryFields): DirectoryFields {
  const fields = Object.entries(checkFields({ name, groups: groups ?? undefined, attributes }));
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined && value !== null));
}

export async function lookUpInDirectory(
  context: LoginContext,
  email: string,
): Promise<{ readonly id?: string; readonly fields: DirectoryFields } | "conflict" | undefined> {
  const user = (await ask<LookupResponse>(context, { version: 1, type: "lookup", email }))?.user;
  if (!user) return undefined;
  const id = user.id === undefined ? undefined : checkUserId(user.id);
  if (id && (await context.store.users.findBy("id", id))) {
    context.log.error(
      "no account made",
      `The directory gave a new address the id "${id}", which a user has.`,
    );
    return "conflict";
  }
  return { id, fields: checked(user) };
}

/** The fields that the directory wants changed, unless it refuses. An answer that says neither yes nor no is a failure. */
export async function consultDirectory(
  context: LoginContext,
  { id, email, username, name, groups, attributes }: User,
  login: Omit<LoginHookRequest, "version" | "type" | "user">,
): Promise<DirectoryFields | "login_refused"> {
  const user = { id, email, username, name, groups, attributes };
  const answer = await ask<LoginHookResponse>(context, { version: 1, type: "login", user, ...login });
  if (!answer) return {};
  if (typeof answer.allow !== "boolean") throw new Error('The directory\'s answer has no "allow".');
  if (!answer.allow) return "login_refused";
  const changes = Object.entries(checked(answer)).filter(
    ([field, value]) => !isDeepStrictEqual(value, user[field as keyof DirectoryFields]),
  );
  return Object.fromEntries(changes);
}
