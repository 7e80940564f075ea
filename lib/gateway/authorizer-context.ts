import type { Identity } from "../auth/guard/identity";
import type { Interception, RefusalReason } from "../contract/refusals";
import type { GatewayEvent } from "./gateway-request";

/** REST and WebSocket APIs pass on strings only, so the whole identity travels as one. */
export type AuthorizerContext = { readonly sesame: string };

/** On a route with `passRefusals`, the handler gets this in place of an identity, and should answer with `response`. */
export interface PassedRefusal {
  readonly kind: "refused";
  readonly reason: RefusalReason;
  readonly response: Interception;
  /** Present if a guest has been let in, and `response` only takes the ticket off their URL. */
  readonly identity?: Identity;
}

export type Verdict = Identity | PassedRefusal | { readonly kind: "anonymous" | "preflight" };

export function toAuthorizerContext(verdict: Verdict): AuthorizerContext {
  return { sesame: JSON.stringify(verdict) };
}

export function fromAuthorizerContext(event: GatewayEvent): Verdict | undefined {
  type Carrier = Partial<AuthorizerContext> & { readonly lambda?: Partial<AuthorizerContext> | null };
  const authorizer = event.requestContext?.authorizer as Carrier | null | undefined;
  const text = authorizer?.lambda?.sesame ?? authorizer?.sesame;
  return typeof text === "string" ? JSON.parse(text) : undefined;
}
