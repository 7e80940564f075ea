import { SesameError } from "../auth/core/errors";
import type { Identity } from "../contract/identity";
import { fromAuthorizerContext } from "../gateway/authorizer-context";
import type { GuardedEvent } from "../gateway/gateway-request";

/**
 * Who the authorizer let in. It throws if the request did not come through the authorizer, so that a route
 * which lost its guard fails closed, and if the guard refused it. With `required: false`, an anonymous request gives `undefined`.
 *
 * @example
 * const identity = getIdentity(event);
 * if (identity.kind === "link") return showBooking(identity.scope);
 * return showOrders(identity.userId);
 */
export function getIdentity(event: GuardedEvent): Identity;
export function getIdentity(event: GuardedEvent, options: { readonly required: false }): Identity | undefined;
export function getIdentity(
  event: GuardedEvent,
  options?: { readonly required: false },
): Identity | undefined {
  const verdict = fromAuthorizerContext(event);
  if (!verdict) throw new SesameError("no_identity", "The request did not come through a SesameAuthorizer.");
  if ("groups" in verdict) return verdict;
  if (verdict.kind === "refused" && verdict.identity) return verdict.identity;
  if (verdict.kind === "refused")
    throw new SesameError(
      "no_identity",
      `The guard refused the request (${verdict.reason}). Wrap the handler in guarded().`,
    );
  if (options?.required === false) return undefined;
  const what = verdict.kind === "preflight" ? "a CORS preflight" : "anonymous";
  throw new SesameError("no_identity", `The request is ${what}. To serve it, pass { required: false }.`);
}
