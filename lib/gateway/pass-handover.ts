import type { Context } from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import type { Admission } from "../auth/guard/credentials";
import { destinationOfLink, HOLDER_COOKIE_SECONDS, holderIdsIn, signHolder } from "../auth/guests/passes";
import { copyPass } from "../auth/guests/tickets";
import type { Interception } from "../contract/refusals";
import { Cookies } from "./cookies";
import type { GatewayRequest } from "./gateway-request";
import { wantsPage } from "./presented";

/**
 * Turns the ticket in a browser's URL into a cookie of this host, and leads to the same page without the ticket. There is
 * no such answer for any other request.
 */
export async function handOverPass(
  context: Context,
  request: GatewayRequest,
  { handover }: Admission,
): Promise<Interception | undefined> {
  if (!handover || request.method !== "GET" || !wantsPage(request)) return undefined;
  const destination = await destinationOfLink(context, handover.link);
  if (!destination) return undefined;
  const cookies = new Cookies(context.config);
  const [holderId = newRecordId()] = await holderIdsIn(
    context,
    cookies.readAll("host_pass", request.header("cookie")),
  );
  await copyPass(context, handover.pass, holderId);
  const cookie = cookies.set("host_pass", await signHolder(context, holderId), HOLDER_COOKIE_SECONDS);
  return { statusCode: 303, headers: { location: destination, "set-cookie": cookie }, body: "" };
}
