import type { User } from "../../auth/core/records";
import { listUsersPage, searchUsers } from "../../auth/users/list-users";
import type { View } from "../../wording/render";
import { describeTime } from "../../wording/render";
import type { Reply } from "../http/exchange";
import { adminReply, joined } from "./templates";
import type { AdminVisit } from "./visit";
import { adminPath } from "./visit";

function rowOf(visit: AdminVisit, { id, email, username, name, active, groups, lastLoginAt }: User): View {
  return {
    href: adminPath(visit, "user", { id }),
    heading: email ?? id,
    details: joined(name, username),
    groups: groups.join(", "),
    state: active ? "active" : "disabled",
    lastLogin: lastLoginAt === undefined ? "never" : describeTime(lastLoginAt, "en"),
  };
}

export async function showUsers(visit: AdminVisit, problem?: string): Promise<Reply> {
  const { query } = visit.exchange;
  const group = query.optional("group")?.trim() || undefined;
  const page = await listUsersPage(visit.context, { group, cursor: query.optional("cursor") });
  const users = page.users.map((user) => rowOf(visit, user));
  const more = page.cursor && adminPath(visit, "users", { group, cursor: page.cursor });
  return adminReply(
    visit,
    "users",
    { title: "Users", users, more, problem, form: { group } },
    problem ? 404 : 200,
  );
}

export interface Search {
  readonly find: string;
  readonly users: readonly User[];
  /** Present if some users have not been read yet. */
  readonly further?: string;
}

export async function search(visit: AdminVisit, find: string): Promise<Search> {
  const { users, cursor } = await searchUsers(visit.context, find, visit.exchange.query.optional("cursor"));
  return { find, users, further: cursor && adminPath(visit, "user", { find, search: "1", cursor }) };
}

/** `email` is what was typed, if that is a whole address with no account. */
export function showMatches(visit: AdminVisit, { find, users, further }: Search, email?: string): Reply {
  const isResumed = visit.exchange.query.optional("cursor") !== undefined;
  const view = {
    title: "Users",
    form: { find },
    users: users.map((user) => rowOf(visit, user)),
    further,
    noMatch: isResumed ? "No further user matches." : "No user matches.",
    addressHref: email && adminPath(visit, "user", { email }),
  };
  return adminReply(visit, "users", view, users.length > 0 || further || isResumed ? 200 : 404);
}
