import type { Identity } from "../contract/identity";
import type { Interception } from "../contract/refusals";
import { REFUSALS } from "../contract/refusals";
import { fromAuthorizerContext } from "../gateway/authorizer-context";
import type { GatewayEvent, GuardedEvent } from "../gateway/gateway-request";

export type GuardedHandler<Event, Who, Context, Result> = (
  event: Event,
  identity: Who,
  context: Context,
) => Result | Promise<Result>;
type Wrapped<Event, Context, Result> = (event: Event, context?: Context) => Promise<Result | Interception>;

function refusal(statusCode: number, error: string, message: string): Interception {
  const headers = { "content-type": "application/json", "cache-control": "no-store" };
  return { statusCode, headers, body: JSON.stringify({ error, message }) };
}

/**
 * Wraps the handler of a route that has `passRefusals: true`. The handler runs only for a request that the guard let in.
 * Otherwise a browser goes to the login page or to a page that explains, and a script gets a 401 or a 403. It needs no grant.
 *
 * @example
 * export const handler = guarded(async (event, identity) => showOrders(identity.userId));
 */
export function guarded<Event extends GuardedEvent = GatewayEvent, Result = unknown, Context = unknown>(
  handler: GuardedHandler<Event, Identity, Context, Result>,
): Wrapped<Event, Context, Result>;
/** With `required: false`, the handler also runs for a request that such a route lets in as anonymous. */
export function guarded<Event extends GuardedEvent = GatewayEvent, Result = unknown, Context = unknown>(
  handler: GuardedHandler<Event, Identity | undefined, Context, Result>,
  options: { readonly required: false },
): Wrapped<Event, Context, Result>;
export function guarded<Event extends GuardedEvent, Result, Context>(
  handler: GuardedHandler<Event, Identity, Context, Result>,
  options?: { readonly required: false },
): Wrapped<Event, Context, Result> {
  return async (event, context) => {
    const verdict = fromAuthorizerContext(event);
    if (!verdict) return refusal(403, "no_identity", "The request did not come through a SesameAuthorizer.");
    if (verdict.kind === "refused") return verdict.response;
    const identity = "groups" in verdict ? verdict : undefined;
    if (!identity && options?.required !== false)
      return refusal(401, "unauthorized", REFUSALS.unauthorized.message);
    return handler(event, identity as Identity, context as Context);
  };
}
