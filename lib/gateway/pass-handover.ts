import type { Context } from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import type { Admitted } from "../auth/guard/decide";
import { destinationOfLink, HOLDER_COOKIE_SECONDS, holderIdsIn, signHolder } from "../auth/guests/passes";
import { copyPass } from "../auth/guests/tickets";
import type { Interception } from "../contract/refusals";
import { Cookies } from "./cookies";
import type { GatewayEvent, GatewayRequest } from "./gateway-request";
import { gatewayRequest } from "./gateway-request";
import { wantsPage } from "./presented";
import { queryWithoutToken, unverifiedUrlOf } from "./request-url";

/** Stores the pass of a ticket that has just been exchanged, and gives the `Set-Cookie` by which this host knows it. */
export async function passCookieFor(
  context: Context,
  request: Pick<GatewayRequest, "header">,
  { hasExchangedTicket, pass }: Admitted,
): Promise<string | undefined> {
  if (!hasExchangedTicket || !pass) return undefined;
  const cookies = new Cookies(context.config);
  const [holderId = newRecordId()] = await holderIdsIn(
    context,
    cookies.readAll("host_pass", request.header("cookie")),
  );
  await copyPass(context, pass, holderId);
  return cookies.set("host_pass", await signHolder(context, holderId), HOLDER_COOKIE_SECONDS);
}

/**
 * Turns the ticket in a browser's URL into a cookie of this host, and leads to the same page without the ticket. There is
 * no such answer for any other request.
 */
export async function handOverPass(
  context: Context,
  event: GatewayEvent,
  admitted: Admitted,
): Promise<Interception | undefined> {
  const { config } = context;
  const request = gatewayRequest(event);
  const cookie =
    request.method === "GET" && wantsPage(request)
      ? await passCookieFor(context, request, admitted)
      : undefined;
  if (!cookie) return undefined;
  const destination = admitted.link && (await destinationOfLink(context, admitted.link));
  const isAtDestination = destination?.split("#")[0] === unverifiedUrlOf(event, config);
  // A query alone leads to the same path, behind any domain, stage or CDN.
  const location =
    destination && isAtDestination ? destination : `?${queryWithoutToken(request.query, config)}`;
  return { statusCode: 303, headers: { location, "set-cookie": cookie }, body: "" };
}
