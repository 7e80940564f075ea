import { explainLink } from "../../auth/support/explain";
import type { Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Route, Routes } from "../http/router";
import { actOnInvitation, showInvitations } from "./invitations-page";
import { adminReply, withReadableTimes } from "./templates";
import { actOnUser, showUserPage } from "./user-page";
import { showUsers } from "./users-page";
import type { AdminContext, AdminPage, AdminVisit } from "./visit";
import { adminPath, forAdmins, messageOf } from "./visit";

const EXPLAIN = { title: "Explain a link" };

/** The link comes by POST and is not shown again, so its token reaches neither the history nor the page. */
async function explainPasted(visit: AdminVisit): Promise<Reply> {
  const body = visit.exchange.body();
  const scope = body.optional("scope")?.trim() || undefined;
  const { valid, kind, message, userId } = await explainLink(
    visit.context,
    body.optional("link") ?? "",
    scope,
  );
  const verdict = `${valid ? "Valid" : "Not valid"}${kind ? ` (${kind})` : ""}. ${withReadableTimes(message)}`;
  const userHref = userId && adminPath(visit, "user", { id: userId });
  return adminReply(visit, "explain", { ...EXPLAIN, explanation: { valid, verdict, userHref } });
}

/** A cursor or a group that was changed in the address bar is bad input, and no outage. */
function asBadInput(error: unknown): never {
  throw new BadInput(messageOf(error));
}

export function adminRoutes(context: AdminContext): Routes<"admin"> {
  const on = (page: AdminPage, serve: (visit: AdminVisit) => Promise<Reply>): Route =>
    forAdmins(context, page, (visit) => serve(visit).catch(asBadInput));
  return {
    "GET <admin>": on("users", (visit) => showUsers(visit)),
    "GET <admin>/user": on("user", showUserPage),
    "POST <admin>/user": on("user", actOnUser),
    "GET <admin>/invitations": on("invitations", showInvitations),
    "POST <admin>/invitations": on("invitations", actOnInvitation),
    "GET <admin>/explain": on("explain", async (visit) => adminReply(visit, "explain", EXPLAIN)),
    "POST <admin>/explain": on("explain", explainPasted),
  };
}
