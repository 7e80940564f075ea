import type { Identity } from "../auth/guard/identity";
import type { GatewayEvent } from "./gateway-request";

/** REST and WebSocket APIs pass on strings only, so the whole identity travels as one. */
export type AuthorizerContext = { readonly sesame: string };

export type Verdict = Identity | { readonly kind: "anonymous" | "preflight" };

export function toAuthorizerContext(verdict: Verdict): AuthorizerContext {
  return { sesame: JSON.stringify(verdict) };
}

export function fromAuthorizerContext(event: GatewayEvent): Verdict | undefined {
  type Carrier = Partial<AuthorizerContext> & { readonly lambda?: Partial<AuthorizerContext> | null };
  const authorizer = event.requestContext?.authorizer as Carrier | null | undefined;
  const text = authorizer?.lambda?.sesame ?? authorizer?.sesame;
  return typeof text === "string" ? JSON.parse(text) : undefined;
}
