import { type GroupRule, namedGroupsFirst } from "../contract/group-rules";
import type { Identity } from "../contract/identity";
import type { Interception, RefusalReason } from "../contract/refusals";
import type { GatewayEvent, GuardedEvent } from "./gateway-request";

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

export function fromAuthorizerContext(event: GuardedEvent): Verdict | undefined {
  type Carrier = Partial<AuthorizerContext> & { readonly lambda?: Partial<AuthorizerContext> | null };
  const authorizer = (event as GatewayEvent).requestContext?.authorizer as Carrier | null | undefined;
  const text = authorizer?.lambda?.sesame ?? authorizer?.sesame;
  return typeof text === "string" ? JSON.parse(text) : undefined;
}

/** An authorizer may return 8 KB. This leaves room for a REST API's policy. */
const MAX_CONTEXT_BYTES = 7000;

export const fitsContext = (verdict: Verdict): boolean =>
  Buffer.byteLength(JSON.stringify(toAuthorizerContext(verdict))) <= MAX_CONTEXT_BYTES;

/** A user can have 100 groups of 150 characters. If they do not all fit, those that the route names come first. */
export function cutToFit(identity: Identity, rule: GroupRule): Identity {
  if (identity.kind === "link" || fitsContext(identity)) return identity;
  const groups = namedGroupsFirst(identity.groups, rule);
  const cut = { ...identity, groups, hasMoreGroups: true } as const;
  while (groups.length > 0 && !fitsContext(cut)) groups.pop();
  return cut;
}
