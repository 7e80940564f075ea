import { tidyToken } from "../../auth/core/link-token";
import type { LoginContext, MailingContext } from "../../auth/core/ports";
import { newRecordId } from "../../auth/core/record-tokens";
import type { Pass, ShareLink } from "../../auth/core/records";
import { publicLinkReason } from "../../auth/guard/refusal-reason";
import type { AskingLink } from "../../auth/guests/asking-links";
import { heldPass, proofBySession, readAskingLink } from "../../auth/guests/asking-links";
import { isRecipientShutOut } from "../../auth/guests/check-pass";
import type { GuestProof } from "../../auth/guests/passes";
import {
  givePass,
  HOLDER_COOKIE_SECONDS,
  hasSpentUse,
  hasUseFor,
  holderIdsIn,
  isOwnersTrial,
  noteVisit,
  signHolder,
} from "../../auth/guests/passes";
import type { CodeSeries } from "../../auth/guests/recipient-codes";
import {
  checkRecipientCode,
  endRecipientCodes,
  liveCodeRequests,
  maskAddress,
  requestRecipientCode,
} from "../../auth/guests/recipient-codes";
import { urlForPass } from "../../auth/guests/tickets";
import { parseCode } from "../../auth/login/requests/codes";
import { statusOf } from "../../contract/error-codes";
import { withQuery } from "../../gateway/interceptions";
import { isPreview } from "../../gateway/previews";
import { unverifiedKind } from "../../tokens/v3";
import type { View } from "../../wording/render";
import { clientIp } from "../http/client-ip";
import { PROBE_FIELD, refuseForCookies } from "../http/cookie-probe";
import type { Exchange, Failure, Reply } from "../http/exchange";
import type { Fields } from "../http/input";
import type { Route, Routes } from "../http/router";
import { rateLimitFailure } from "../login/ask";
import { showRefusal } from "../pages/refused-page";
import { hiddenFields } from "../pages/render-page";
import { renewTicket } from "./renew-ticket";

// The page of a share link that asks first.

/** Until the button is pressed, the cookie only shows that the browser keeps cookies. */
const UNUSED_COOKIE_SECONDS = 86_400;

interface Visit extends AskingLink {
  readonly token: string;
  readonly holderId: string;
  /** The browser came with its cookie. */
  readonly isKnown: boolean;
}

const pagePath = ({ setup }: Exchange, token: string): string =>
  withQuery(setup.paths.open, { [setup.config.tokens.parameterName]: token });

const seriesOf = ({ holderId, link }: Visit): CodeSeries => ({ holderId, linkId: link.id });

const showUsedUp = (exchange: Exchange, { senderName }: ShareLink): Reply =>
  showRefusal(exchange, { reason: "link_used", senderName });

/** Runs `action` if the link is live and has a use for this browser. */
async function withVisit(
  context: LoginContext,
  exchange: Exchange,
  fields: Fields,
  action: (visit: Visit) => Promise<Reply>,
): Promise<Reply> {
  const token = tidyToken(fields.optional(context.config.tokens.parameterName) ?? "");
  exchange.retryPath = pagePath(exchange, token);
  const asking = await readAskingLink(context, token);
  if (!asking.ok)
    return showRefusal(exchange, { reason: publicLinkReason(asking.reason), senderName: asking.senderName });
  const [knownId] = await holderIdsIn(context, exchange.cookies("pass"));
  const holderId = knownId ?? newRecordId();
  if (!hasUseFor(asking.link, holderId)) return showUsedUp(exchange, asking.link);
  // Before any use is spent, so that a browser whose answer is lost can press again for nothing.
  if (!knownId) exchange.setCookie("pass", await signHolder(context, holderId), UNUSED_COOKIE_SECONDS);
  return action({ ...asking, token, holderId, isKnown: knownId !== undefined });
}

function limitNotice(exchange: Exchange, link: ShareLink, holderId: string): string | undefined {
  if (link.maxUses === undefined || hasSpentUse(link, holderId)) return undefined;
  const count = link.maxUses - (link.uses?.size ?? 0);
  return exchange.say(count === 1 ? "openOnlyHere" : "openInFewBrowsers", { count });
}

/** The form's address has the token too, so that a tab which is left there after a wrong code can be opened again. */
function formView(exchange: Exchange, { token, link, holderId }: Visit): View {
  const values = { [exchange.setup.config.tokens.parameterName]: token, [PROBE_FIELD]: "1" };
  return {
    action: pagePath(exchange, token),
    hiddenFields: hiddenFields(values),
    sender: isPreview(exchange) ? undefined : link.senderName,
    limitNotice: limitNotice(exchange, link, holderId),
  };
}

/** It leaves out the label, which is not for whoever the link may have been forwarded to. */
function recipientView(exchange: Exchange, visit: Visit): View {
  return { ...formView(exchange, visit), recipient: maskAddress(visit.link.recipient ?? "") };
}

async function sendOn(context: LoginContext, exchange: Exchange, visit: Visit, pass: Pass): Promise<Reply> {
  exchange.setCookie("pass", await signHolder(context, visit.holderId), HOLDER_COOKIE_SECONDS);
  const next = await urlForPass(context, pass, visit.destination);
  return exchange.wantsJson ? exchange.json(200, { step: "open", next }) : exchange.redirect(next);
}

async function showPage(context: LoginContext, exchange: Exchange, visit: Visit): Promise<Reply> {
  const { link, holderId, isKnown } = visit;
  const pass = isKnown ? await heldPass(context, link, holderId) : undefined;
  if (pass) {
    const isPerson = exchange.method === "GET" && !isPreview(exchange);
    if (isPerson) await noteVisit(context, link, pass);
    return sendOn(context, exchange, visit, pass);
  }
  const proof = await proofBySession(context, link, exchange.credential);
  if (!link.recipient || proof) {
    const view: View = {
      ...formView(exchange, visit),
      label: isPreview(exchange) ? undefined : link.label,
      ...(isOwnersTrial(link, proof) && { limitNotice: undefined }),
    };
    return exchange.page("openLink", view, { step: "confirm", label: view.label, senderName: view.sender });
  }
  const hasAsked = isKnown && (await liveCodeRequests(context, seriesOf(visit))).length > 0;
  const view = recipientView(exchange, visit);
  const json = { step: hasAsked ? "code" : "send_code", recipient: view.recipient, senderName: view.sender };
  return exchange.page(hasAsked ? "recipientCode" : "recipient", view, json);
}

async function open(
  context: LoginContext,
  exchange: Exchange,
  visit: Visit,
  proof?: GuestProof,
): Promise<Reply> {
  // Only now, since whoever the link was forwarded to should not learn it.
  if (await isRecipientShutOut(context, visit.link, { askedAt: proof?.askedAt }))
    return showRefusal(exchange, { reason: "link_invalid", senderName: visit.link.senderName });
  const given = await givePass(context, visit.link, visit.holderId, proof);
  return given.ok ? sendOn(context, exchange, visit, given.pass) : showUsedUp(exchange, visit.link);
}

async function sendCode(
  context: MailingContext,
  exchange: Exchange,
  visit: Visit,
  email: string,
): Promise<Reply> {
  const asking = { email, ip: await clientIp(context, exchange), language: exchange.wording.language };
  const outcome = await requestRecipientCode(context, seriesOf(visit), asking);
  if (outcome.ok)
    return exchange.wantsJson
      ? exchange.json(202, { step: "code" })
      : exchange.redirect(pagePath(exchange, visit.token));
  if (outcome.reason === "ip_not_allowed")
    return exchange.refuse(outcome.reason, {
      action: "tryAgain",
      actionPath: pagePath(exchange, visit.token),
    });
  const { error, message } = rateLimitFailure(exchange, outcome);
  const hasAsked = (await liveCodeRequests(context, seriesOf(visit))).length > 0;
  const view = { ...recipientView(exchange, visit), notice: message };
  return exchange.page(hasAsked ? "recipientCode" : "recipient", view, { error, message }, statusOf(error));
}

async function tryCode(
  context: LoginContext,
  exchange: Exchange,
  visit: Visit,
  typed: string,
): Promise<Reply> {
  const askAgain = (failure: Failure): Reply =>
    exchange.refuse(failure, { form: "recipientCode", view: recipientView(exchange, visit) });
  const code = parseCode(typed);
  if (!code) return askAgain({ error: "invalid_code" });
  const checked = await checkRecipientCode(context, seriesOf(visit), code);
  if (checked.ok) {
    const reply = await open(context, exchange, visit, checked.proof);
    await endRecipientCodes(context, seriesOf(visit)).catch((error) =>
      context.log.error("the code was not ended", error),
    );
    return reply;
  }
  const { reason } = checked;
  const message = exchange.say(reason === "too_many_guesses" ? "recipientTooManyGuesses" : reason);
  return askAgain({ error: reason, message });
}

async function press(context: MailingContext, exchange: Exchange, visit: Visit): Promise<Reply> {
  const { link, holderId, isKnown } = visit;
  const body = exchange.body();
  if (!isKnown && body.optional(PROBE_FIELD))
    return refuseForCookies(exchange, pagePath(exchange, visit.token));
  // The form may be a second tab's, or have been sent again after Back.
  const pass = isKnown ? await heldPass(context, link, holderId) : undefined;
  if (pass) return sendOn(context, exchange, visit, pass);
  const proof = await proofBySession(context, link, exchange.credential);
  if (!link.recipient || proof) return open(context, exchange, visit, proof);
  const code = body.optional("code");
  return code === undefined
    ? sendCode(context, exchange, visit, link.recipient)
    : tryCode(context, exchange, visit, code);
}

export function openRoutes(context: MailingContext): Routes<"open"> {
  const show: Route = (exchange) => {
    const ticket = exchange.query.optional("ticket");
    // The links' own parameter may be called "ticket" too.
    if (ticket && unverifiedKind(tidyToken(ticket)) !== "askingLink")
      return renewTicket(context, exchange, ticket);
    return withVisit(context, exchange, exchange.query, (visit) => showPage(context, exchange, visit));
  };
  return {
    "GET /login/open": show,
    "HEAD /login/open": show,
    "POST /login/open": (exchange) =>
      withVisit(context, exchange, exchange.body(), (visit) => press(context, exchange, visit)),
  };
}
