import type { LinkIdentity, UserIdentity } from "../contract/identity";
import type { RefusalReason } from "../contract/refusals";
import type { Verdict } from "../gateway/authorizer-context";
import { toAuthorizerContext } from "../gateway/authorizer-context";
import type { GatewayEvent } from "../gateway/gateway-request";
import { jsonRefusal } from "../gateway/interceptions";

// Events as a guard would hand them to your handler, for unit tests.

export type TestUser = Pick<UserIdentity, "userId"> & Partial<Omit<UserIdentity, "scope">>;
export type TestLink = Pick<LinkIdentity, "scope" | "ownerId"> &
  Partial<Pick<LinkIdentity, "ownerEmail" | "linkId" | "recipient">>;

type WithContext<Event> = Event & { readonly requestContext: { readonly authorizer: object } };

function withVerdict<Event extends object>(event: Event, verdict: Verdict): WithContext<Event> {
  const { requestContext, httpMethod } = event as GatewayEvent;
  const context = toAuthorizerContext(verdict);
  // Payload 2.0 has the context one level further down than a REST event.
  const authorizer = httpMethod === undefined ? { lambda: context } : context;
  return { ...event, requestContext: { ...requestContext, authorizer } };
}

/**
 * A copy of the event, let in for this user.
 *
 * @example
 * const reply = await handler(withIdentity(event, { userId: "ada", groups: ["admin"] }));
 */
export function withIdentity<Event extends object>(event: Event, user: TestUser): WithContext<Event> {
  const authTime = new Date().toISOString();
  return withVerdict(event, { kind: "cookie", method: "link", authTime, ...user, groups: user.groups ?? [] });
}

/** A copy of the event, let in by a share link. */
export function withLink<Event extends object>(event: Event, link: TestLink): WithContext<Event> {
  return withVerdict(event, { ...link, kind: "link", groups: [] });
}

/** A copy of the event, refused on a route with `passRefusals`. `guarded` answers it as it would a script. */
export function withRefusal<Event extends object>(
  event: Event,
  reason: RefusalReason = "unauthorized",
): WithContext<Event> {
  return withVerdict(event, { kind: "refused", reason, response: jsonRefusal(reason) });
}
