import { Origins } from "../../auth/core/origins";
import type { LoginContext } from "../../auth/core/ports";
import { openRecord } from "../../auth/core/record-tokens";
import { decide } from "../../auth/guard/decide";
import { publicLinkReason } from "../../auth/guard/refusal-reason";
import { destinationOfLink } from "../../auth/guests/passes";
import { urlForPass } from "../../auth/guests/tickets";
import type { Exchange, Reply } from "../http/exchange";
import { isLooping } from "../login/send-on";
import { showRefusal } from "../pages/refused-page";

// Another host sends a browser here with a ticket that is spent or late. Only this host's cookie shows who the browser is.

/** More than a person's reloads would need. */
const RENEWALS_BEFORE_LOOP = 5;

/** A ticket goes only to the origin for which its link was made, or to a listed one. */
function pageToReturnTo({ query, setup }: Exchange, destination: string): string {
  const { origin } = new URL(destination);
  const origins = new Origins({ ...setup.config, allowedRedirectOrigins: [...setup.origins.all, origin] });
  const next = origins.destination(query.optional("next"));
  if (!next || !URL.canParse(next) || new URL(next).searchParams.has(setup.config.tokens.parameterName))
    return destination;
  return next === destination.split("#")[0] ? destination : next;
}

/** There is no answer if the URL has no ticket. */
export async function renewTicket(context: LoginContext, exchange: Exchange): Promise<Reply | undefined> {
  const scope = exchange.query.optional("scope");
  const text = exchange.query.optional(context.config.tokens.parameterName);
  const ticket = scope ? openRecord(await context.v3(text), "passTicket", text, scope) : undefined;
  if (!ticket) return undefined;

  const passCookies = exchange.cookies("pass");
  const decision = await decide(context, { credentials: ["link"], override: true }, scope, {
    method: "GET",
    passCookies,
  });
  if (!decision.ok && decision.reason !== "no_valid_credential")
    return showRefusal(exchange, {
      reason: publicLinkReason(decision.reason),
      senderName: decision.senderName,
    });
  const { link, pass } = decision.ok ? decision : {};
  const destination = link?.id === ticket.id ? await destinationOfLink(context, link) : undefined;
  if (!pass || !destination) return showRefusal(exchange, { reason: "pass_ended" });

  const page = pageToReturnTo(exchange, destination);
  // A server that checks each request twice spends the ticket on the first check, and refuses it on the second.
  if (isLooping(context, exchange, page, RENEWALS_BEFORE_LOOP))
    return showRefusal(exchange, { reason: "pass_ended" });
  return exchange.redirect(await urlForPass(context, pass, page));
}
