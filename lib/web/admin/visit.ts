import { SesameError } from "../../auth/core/errors";
import type { Rule } from "../../auth/guard/decide";
import { decide } from "../../auth/guard/decide";
import { whatToTell } from "../../auth/guard/refusal-reason";
import { actingAs } from "../../auth/support/actor";
import type { SupportContext } from "../../auth/support/mail-trouble";
import type { CurrentSession } from "../../auth/users/sessions";
import type { AdminConfig } from "../../contract/config";
import type { UserIdentity } from "../../contract/identity";
import { ADMIN_PAGES } from "../../contract/routes";
import { withQuery } from "../../gateway/interceptions";
import { pageForRefusal } from "../../gateway/refusal-response";
import type { Exchange, Reply } from "../http/exchange";
import type { Route } from "../http/router";
import { REFUSAL_WORDING, showRefusal } from "../pages/refused-page";

export type AdminContext = SupportContext<AdminConfig>;

/** A request from someone who may use the admin page. */
export interface AdminVisit {
  /** Its events name the admin. */
  readonly context: AdminContext;
  readonly exchange: Exchange;
  readonly admin: UserIdentity;
  readonly loggedIn: CurrentSession;
}

export type AdminPage = keyof typeof ADMIN_PAGES;

export function adminPath(
  { context: { config } }: Pick<AdminVisit, "context">,
  page: AdminPage,
  query: Record<string, string | undefined> = {},
): string {
  return withQuery(new URL(config.url + config.admin.path + ADMIN_PAGES[page]).pathname, query);
}

/** Where a login should lead back to. A form's own address would show an empty page. */
function wayBackTo(context: AdminContext, exchange: Exchange, page: AdminPage): string {
  const fields = exchange.method === "GET" ? exchange.query : exchange.body();
  return adminPath({ context }, page, {
    id: fields.optional("id"),
    email: page === "user" ? fields.optional("email") : undefined,
  });
}

/** Lets only a recent session of the group's member through, on every request. */
export function forAdmins(
  context: AdminContext,
  page: AdminPage,
  serve: (visit: AdminVisit) => Promise<Reply>,
): Route {
  const { config } = context;
  const rule: Rule = {
    credentials: ["cookie"],
    groups: [config.admin.group],
    maxAge: config.admin.maxAge,
    methods: config.admin.methods,
    override: true,
  };
  return async (exchange) => {
    // Not even a listed origin may post here, or read these pages by CORS.
    const { own } = exchange.setup.origins;
    if ((exchange.header("origin") ?? own) !== own) return exchange.refuse("origin_not_allowed");
    const presented = { method: exchange.method, cookies: exchange.cookies("session") };
    const decision = await decide(context, rule, "", presented);
    const next = wayBackTo(context, exchange, page);
    exchange.retryPath = next;
    if (decision.ok && decision.identity.kind !== "link" && decision.loggedIn) {
      const admin = decision.identity;
      const actor = { actor: admin.userId, actorEmail: admin.person ?? admin.email };
      return serve({ context: actingAs(context, actor), exchange, admin, loggedIn: decision.loggedIn });
    }
    const reason = decision.ok ? "unauthorized" : whatToTell(decision, rule, false, presented).reason;
    const loginHelps = exchange.method === "GET" && !exchange.wantsJson && reason !== "missing_group";
    if (loginHelps) return exchange.redirect(pageForRefusal(config, rule, reason, next));
    exchange.wayOn = { next, fresh: REFUSAL_WORDING[reason].fresh };
    return showRefusal(exchange, { reason });
  };
}

/** The message of an error that the admin can put right. Anything else is an outage. */
export function messageOf(error: unknown): string {
  if (error instanceof SesameError) return error.message;
  throw error;
}

/**
 * One on each line. Commas separate plain names too, but not one that the user has, nor one like `org:acme,support`,
 * whose company may have chosen it.
 */
export function groupsIn(text: string, known: readonly string[] = []): string[] {
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  return lines
    .flatMap((line) => (known.includes(line) || line.includes(":") ? [line] : line.split(",")))
    .map((name) => name.trim())
    .filter(Boolean);
}
