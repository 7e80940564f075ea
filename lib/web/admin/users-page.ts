import { listUsersPage } from "../../auth/users/list-users";
import type { Reply } from "../http/exchange";
import { adminReply, joined } from "./templates";
import type { AdminVisit } from "./visit";
import { adminPath } from "./visit";

export async function showUsers(visit: AdminVisit, problem?: string): Promise<Reply> {
  const { query } = visit.exchange;
  const group = query.optional("group")?.trim() || undefined;
  const page = await listUsersPage(visit.context, { group, cursor: query.optional("cursor") });
  const users = page.users.map(({ id, email, name, active, groups }) => ({
    href: adminPath(visit, "user", { id }),
    heading: email ?? id,
    details: joined(name, !active && "disabled", groups.join(", ")),
  }));
  const more = page.cursor && adminPath(visit, "users", { group, cursor: page.cursor });
  return adminReply(
    visit,
    "users",
    { title: "Users", users, more, problem, form: { group } },
    problem ? 404 : 200,
  );
}
