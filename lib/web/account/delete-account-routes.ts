import type { MailingContext } from "../../auth/core/ports";
import { parseCode } from "../../auth/login/requests/codes";
import type { DeletionRefusal } from "../../auth/login/self-deletion";
import {
  deleteOwnAccount,
  deletionRefusal,
  hasDeletionCode,
  requestDeletionCode,
} from "../../auth/login/self-deletion";
import { currentSession } from "../../auth/users/sessions";
import type { View } from "../../wording/render";
import { clientIp } from "../http/client-ip";
import type { Exchange, Failure, Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Route, Routes } from "../http/router";
import { rateLimitFailure } from "../login/ask";
import type { AccountVisit } from "./account-page";
import { loggedOut } from "./logged-out";
import { loginFirst } from "./login-first";
import { refuseWayInChange, toAccountPage } from "./way-in-refusals";

interface DeletionVisit extends AccountVisit {
  readonly context: MailingContext;
}

function refuseDeletion(exchange: Exchange, reason: DeletionRefusal): Reply {
  if (reason === "shared_account" || reason === "staff_account")
    return exchange.refuse(
      { error: reason, message: exchange.say("deletedByAdminOnly") },
      toAccountPage(exchange),
    );
  if (reason === "address_just_changed") return exchange.refuse(reason, toAccountPage(exchange));
  return refuseWayInChange(exchange, reason, exchange.setup.paths.deleteAccount);
}

async function viewOf({ context, loggedIn }: DeletionVisit): Promise<View> {
  return { email: loggedIn.user.email, hasCode: await hasDeletionCode(context, loggedIn) };
}

async function fail(visit: DeletionVisit, failure: Failure): Promise<Reply> {
  return visit.exchange.refuse(failure, { form: "deleteAccount", view: await viewOf(visit) });
}

async function sendCode(visit: DeletionVisit, email: string): Promise<Reply> {
  const { context, exchange, loggedIn } = visit;
  const asking = { email, ip: await clientIp(context, exchange), language: exchange.wording.language };
  const asked = await requestDeletionCode(context, loggedIn, asking);
  if (!asked.ok) return fail(visit, rateLimitFailure(exchange, asked));
  return exchange.wantsJson
    ? exchange.json(202, { deleted: false })
    : exchange.redirect(exchange.setup.paths.deleteAccount);
}

async function submit(visit: DeletionVisit): Promise<Reply> {
  const { context, exchange, loggedIn } = visit;
  const { email } = loggedIn.user;
  const typed = exchange.body().optional("code");
  if (email && typed === undefined) return sendCode(visit, email);
  const code = parseCode(typed ?? "");
  if (email && !code) return fail(visit, { error: "invalid_code" });
  const deleted = await deleteOwnAccount(context, loggedIn, code);
  if (deleted.ok) return loggedOut(context, exchange, { deleted: true });
  const { reason } = deleted;
  if (reason === "too_many_guesses")
    return fail(visit, { error: reason, message: exchange.say("recipientTooManyGuesses") });
  return reason === "wrong_code" || reason === "code_expired"
    ? fail(visit, { error: reason })
    : refuseDeletion(exchange, reason);
}

async function show(visit: DeletionVisit): Promise<Reply> {
  return visit.exchange.page("deleteAccount", await viewOf(visit), {});
}

export function deleteAccountRoutes(context: MailingContext): Routes<"deleteAccount"> {
  const ifAllowed =
    (serve: (visit: DeletionVisit) => Promise<Reply>): Route =>
    async (exchange) => {
      if (!context.config.selfDelete) throw new BadInput("There is no such route.", "not_found");
      const path = exchange.setup.paths.deleteAccount;
      exchange.retryPath = path;
      const loggedIn = await currentSession(context, exchange.credential);
      if (!loggedIn) return loginFirst(exchange, path);
      const refusal = await deletionRefusal(context, loggedIn);
      return refusal ? refuseDeletion(exchange, refusal.reason) : serve({ context, exchange, loggedIn });
    };
  return { "GET /me/delete": ifAllowed(show), "POST /me/delete": ifAllowed(submit) };
}
