import { Origins } from "../../auth/core/origins";
import type { LoginContext } from "../../auth/core/ports";
import { publicLinkReason } from "../../auth/guard/refusal-reason";
import { checkPass } from "../../auth/guests/check-pass";
import { destinationOfLink } from "../../auth/guests/passes";
import { passBehindTicket, urlForPass } from "../../auth/guests/tickets";
import type { Exchange, Reply } from "../http/exchange";
import { isLooping } from "../login/send-on";
import { showRefusal } from "../pages/refused-page";

// Another host sends a browser here with a ticket that is spent or late. Only this host's cookie shows who the browser is.

/** More and faster than a person turns pages. */
const LOOP = { allowed: 5, withinSeconds: 3 };

/** A ticket goes only to the origin for which its link was made, or to a listed one. */
function pageToReturnTo({ query, setup }: Exchange, destination: string): string {
  const { origin } = new URL(destination);
  const origins = new Origins({ ...setup.config, allowedRedirectOrigins: [...setup.origins.all, origin] });
  const next = origins.destination(query.optional("next"));
  if (!next || !URL.canParse(next) || new URL(next).searchParams.has(setup.config.tokens.parameterName))
    return destination;
  return next === destination.split("#")[0] ? destination : next;
}

export async function renewTicket(context: LoginContext, exchange: Exchange, ticket: string): Promise<Reply> {
  const pass = await passBehindTicket(context, ticket, exchange.cookies("pass"));
  if (!pass) return showRefusal(exchange, { reason: "pass_ended" });
  const checked = await checkPass(context, pass);
  if (!checked.ok)
    return showRefusal(exchange, {
      reason: publicLinkReason(checked.reason),
      senderName: checked.senderName,
    });
  const destination = await destinationOfLink(context, checked.link);
  const page = destination && pageToReturnTo(exchange, destination);
  // A server that checks each request twice spends the ticket on the first check, and refuses it on the second.
  if (!page || isLooping(context, exchange, page, LOOP))
    return showRefusal(exchange, { reason: "pass_ended" });
  return exchange.redirect(await urlForPass(context, pass, page));
}
