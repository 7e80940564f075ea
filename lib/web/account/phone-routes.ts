import { parsePhone } from "../../auth/core/phone";
import type { MailingContext } from "../../auth/core/ports";
import { isLastWayIn, removeOwnWayIn } from "../../auth/login/last-way-in";
import { parseCode } from "../../auth/login/requests/codes";
import { confirmPhone, pendingPhone, requestPhoneProof } from "../../auth/login/sms/add-phone";
import { isWayInChangeRefusal, wayInChangeRefusal } from "../../auth/login/way-in-changes";
import type { CurrentSession } from "../../auth/users/sessions";
import { currentSession } from "../../auth/users/sessions";
import type { SmsConfig } from "../../contract/config";
import type { View } from "../../wording/render";
import { clientIp } from "../http/client-ip";
import type { Exchange, Failure, Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Route, Routes } from "../http/router";
import { phoneFailure, rateLimitFailure, wordedForSms } from "../login/ask";
import { loginFirst } from "./login-first";
import { proveAgainPath, refuseWayInChange } from "./way-in-refusals";

interface PhoneVisit {
  readonly context: MailingContext;
  readonly exchange: Exchange;
  readonly loggedIn: CurrentSession;
}

async function viewOf({ context, exchange, loggedIn }: PhoneVisit): Promise<View> {
  const refusal = await wayInChangeRefusal(context, loggedIn);
  return {
    current: loggedIn.user.phone,
    canRemove:
      loggedIn.user.phone !== undefined && !(await isLastWayIn(context, loggedIn.user, { phone: null })),
    phone: refusal || exchange.query.optional("again") ? undefined : await pendingPhone(context, loggedIn),
    proveAgainPath: refusal && proveAgainPath(exchange, refusal.reason, exchange.setup.paths.phone),
  };
}

const fail = async (visit: PhoneVisit, failure: Failure, more?: View): Promise<Reply> =>
  visit.exchange.refuse(failure, { form: "phone", view: { ...(await viewOf(visit)), ...more } });

const done = ({ exchange }: PhoneVisit, status: number): Reply =>
  exchange.wantsJson ? exchange.json(status, {}) : exchange.redirect(exchange.setup.paths.phone);

async function sendProof(visit: PhoneVisit, sms: SmsConfig, typed: string): Promise<Reply> {
  const { context, exchange, loggedIn } = visit;
  const askAgain = (failure: Failure) => fail(visit, failure, { phone: undefined, typed });
  const parsed = await parsePhone(typed, sms);
  if (!parsed.ok) return askAgain(phoneFailure(exchange, parsed));
  if (parsed.phone === loggedIn.user.phone) return done(visit, 200);
  const asking = {
    phone: parsed.phone,
    ip: await clientIp(context, exchange),
    language: exchange.wording.language,
  };
  const outcome = await requestPhoneProof(context, loggedIn, asking);
  if (outcome.ok) return done(visit, 202);
  return askAgain(
    outcome.reason === "rate_limited" ? rateLimitFailure(exchange, outcome) : { error: outcome.reason },
  );
}

async function enterCode(visit: PhoneVisit, typed: string): Promise<Reply> {
  const { context, exchange, loggedIn } = visit;
  const code = parseCode(typed);
  if (!code) return fail(visit, { error: "invalid_code" });
  const from = { ip: await clientIp(context, exchange), language: exchange.wording.language };
  const confirmed = await confirmPhone(context, loggedIn, code, from);
  if (confirmed.ok) return done(visit, 200);
  const { reason } = confirmed;
  if (isWayInChangeRefusal(reason)) return refuseWayInChange(exchange, reason, exchange.setup.paths.phone);
  return fail(visit, wordedForSms(exchange, { error: reason === "taken" ? "phone_taken" : reason }));
}

async function submit(visit: PhoneVisit, sms: SmsConfig): Promise<Reply> {
  const { context, exchange, loggedIn } = visit;
  const body = exchange.body();
  const refusal = await wayInChangeRefusal(context, loggedIn);
  if (refusal) return refuseWayInChange(exchange, refusal.reason, exchange.setup.paths.phone);
  const code = body.optional("code");
  if (code !== undefined) return enterCode(visit, code);
  if (body.optional("action") !== "remove") return sendProof(visit, sms, body.optional("phone") ?? "");
  const removed = await removeOwnWayIn(context, loggedIn, () => ({ phone: null }));
  return removed.ok || removed.reason === "taken"
    ? done(visit, 200)
    : refuseWayInChange(exchange, removed.reason, exchange.setup.paths.phone);
}

async function show(visit: PhoneVisit): Promise<Reply> {
  const { context, exchange, loggedIn } = visit;
  if ((await wayInChangeRefusal(context, loggedIn))?.reason === "shared_account")
    return refuseWayInChange(exchange, "shared_account", exchange.setup.paths.phone);
  const view = await viewOf(visit);
  return exchange.page("phone", view, { phone: view.current, pending: view.phone });
}

export function phoneRoutes(context: MailingContext): Routes<"phone"> {
  const withSession =
    (serve: (visit: PhoneVisit, sms: SmsConfig) => Promise<Reply>): Route =>
    async (exchange) => {
      const { sms } = context.config;
      if (!sms) throw new BadInput("There is no such route.", "not_found");
      const loggedIn = await currentSession(context, exchange.credential);
      return loggedIn
        ? serve({ context, exchange, loggedIn }, sms)
        : loginFirst(exchange, exchange.setup.paths.phone);
    };
  return { "GET /me/phone": withSession(show), "POST /me/phone": withSession(submit) };
}
