import { ownerMeets, userMeets } from "../../contract/group-rules";
import type { CredentialSource, RouteRule } from "../../contract/route-rules";
import { takesSessions } from "../../contract/route-rules";
import { fillTemplate } from "../../contract/scope-template";
import type { Context, Found, Lookup } from "../core/ports";
import { refused } from "../core/result";
import type { GuestRefusal } from "../links/share-links";
import { refusedFor } from "../links/share-links";
import type { SessionKind } from "../users/sessions";
import type { CredentialRefusal } from "./credentials";
import {
  type Admission,
  type Credential,
  type Demand,
  linkCredentials,
  sessionCredential,
} from "./credentials";
import { passCredentials, ticketCredentials } from "./pass-credentials";

/** What a request shows to a guard. */
export interface Presented {
  readonly method: string;
  /** A browser is asking whether it may make the real request, with the same URL and so the same token. */
  readonly isPreflight?: boolean;
  /** A chat program or a browser is fetching the link before anyone has opened it. */
  readonly isPreview?: boolean;
  readonly link?: string;
  /** The session cookies. Left out when a foreign page made the browser send them. */
  readonly cookies?: readonly string[];
  /** It had a session cookie, which was left out for that reason. */
  readonly isFromForeignPage?: boolean;
  readonly bearer?: string;
  /** The cookies under which the browser holds passes. */
  readonly passCookies?: readonly string[];
  /** The origin of the foreign page that sent the request, if it changes something. It is "null" if the browser names none. */
  readonly foreignOrigin?: string;
}

export type Rule = Omit<RouteRule, "scope" | "required"> &
  Pick<Demand, "recordLogin" | "isOpenToAll"> & {
    /** The caller can send a browser elsewhere, so a ticket works only once. */
    readonly exchangesTickets?: boolean;
  };

export type GuardRefusal =
  | CredentialRefusal
  | "no_valid_credential"
  | "missing_group"
  | "owner_left_group"
  | "method_required"
  | "link_preview";
export interface Refused extends GuestRefusal<GuardRefusal> {
  /** It is about a pass, so the visitor is a guest even though their URL has no token. */
  readonly isAboutPass?: true;
}

export interface Admitted extends Admission {
  readonly ok: true;
  /** This request has exchanged a ticket. The caller gives the browser its pass. */
  readonly hasExchangedTicket?: boolean;
}

export type Decision = Admitted | Refused;

/** The scope that a request must have: empty on a route with none, and undefined if the path's values cannot fill it. */
export function scopeFor(
  template: string | undefined,
  values: Readonly<Record<string, string | undefined>>,
): string | undefined {
  return template === undefined ? "" : fillTemplate(template, values);
}

async function signedCredentials(
  context: Context,
  rule: Rule,
  scope: string,
  presented: Presented,
): Promise<Credential[]> {
  const demand: Demand = {
    scope,
    maxAge: rule.maxAge,
    // Whoever holds the token may have chosen `maxAge`, and then it cannot lengthen the token's life.
    onlyShortens: rule.isOpenToAll || takesSessions(rule),
    isOpenToAll: rule.isOpenToAll,
    method: presented.method,
    ticketUse: rule.exchangesTickets ? "exchanged" : "in_address_bar",
    recordLogin: rule.recordLogin,
  };
  const { link, bearer, cookies = [], passCookies = [], foreignOrigin } = presented;
  const sessions = (kind: SessionKind, tokens: readonly string[]) =>
    tokens.map((text) => sessionCredential(context, kind, text, demand));
  const bySource: Record<CredentialSource, () => Promise<Credential[]>[]> = {
    link: () => [
      ...(link ? [linkCredentials(context, link, demand), ticketCredentials(context, link, demand)] : []),
      passCredentials(context, passCookies, demand, foreignOrigin),
    ],
    bearer: () => sessions("bearer", bearer ? [bearer] : []),
    cookie: () => sessions("cookie", cookies),
  };
  const order: CredentialSource[] = rule.override
    ? ["link", "bearer", "cookie"]
    : ["bearer", "cookie", "link"];
  const sources = order.filter((source) => rule.credentials.includes(source));
  return (await Promise.all(sources.flatMap((source) => bySource[source]()))).flat();
}

function merge(credentials: readonly Credential[]): Lookup {
  const needs = credentials.map((credential) => credential.needs);
  return Object.assign({}, ...needs, {
    userIds: needs.flatMap((need) => need.userIds ?? []),
    passHolderIds: needs.flatMap((need) => need.passHolderIds ?? []),
  });
}

/** Of several refusals the person is told the last that says something, such as that a link has expired. */
const SAYS_LITTLE: readonly GuardRefusal[] = ["no_valid_credential", "logged_out"];

export function moreTelling(earlier: Refused, later: Refused): Refused {
  // A new ticket can be had for the asking, which no other refusal offers.
  if (earlier.reason === "ticket_spent") return earlier;
  // A guest who happens to be logged in should hear why their link did not work.
  if (later.reason === "missing_group" && !SAYS_LITTLE.includes(earlier.reason)) return earlier;
  return !SAYS_LITTLE.includes(later.reason) || earlier.reason === "no_valid_credential" ? later : earlier;
}

async function admit(
  credential: Credential,
  found: Found,
  rule: Rule,
  { method, isPreview }: Presented,
): Promise<Decision> {
  const admission = await credential.judge(found);
  if (!admission.ok) return credential.guestKind === "pass" ? { ...admission, isAboutPass: true } : admission;
  const { identity } = admission;
  // Where sessions count too, `groups` is meant for them. Where only links count, it must not be ignored.
  const isExempt = identity.kind === "link" && takesSessions(rule);
  if (!isExempt && !userMeets(rule, identity.groups)) return refused("missing_group");
  if (identity.kind === "link" && !ownerMeets(rule, admission.user.groups))
    return { ...refusedFor(admission.link, "owner_left_group"), isAboutPass: admission.pass && true };
  if (
    identity.kind !== "link" &&
    rule.methods &&
    !rule.methods.some((allowed) => allowed === identity.method)
  )
    return refused("method_required");
  // Anyone can claim to be a preview, so one that spends nothing must also see nothing.
  if (admission.spend && isPreview) return refused("link_preview");
  const mustSpend = admission.spend !== undefined && method !== "HEAD";
  const isTicket = credential.guestKind === "ticket";
  if (mustSpend && !(await admission.spend?.()))
    return refusedFor(admission.link, isTicket ? "ticket_spent" : "used_up");
  await admission.keepAlive?.();
  return { ...admission, hasExchangedTicket: isTicket && mustSpend && rule.exchangesTickets };
}

/**
 * Admits a request by the first of its credentials that holds. One read serves all of them but a pass, which takes a
 * second. A request whose signatures are all wrong needs none.
 */
export async function decide(
  context: Context,
  rule: Rule,
  scope: string | undefined,
  presented: Presented,
): Promise<Decision> {
  const credentials =
    scope === undefined || presented.isPreflight
      ? []
      : await signedCredentials(context, rule, scope, presented);
  let decision: Refused = refused("no_valid_credential");
  if (credentials.length === 0) return decision;

  const found = await context.store.lookup(merge(credentials));
  for (const credential of credentials) {
    const outcome = await admit(credential, found, rule, presented);
    if (outcome.ok) {
      // A pass lasts, so it must not turn an owner who has tried their own link into a guest.
      const ownersSession =
        credential.guestKind && credentials.find(({ sessionOf }) => sessionOf === outcome.user.id);
      const asOwner = ownersSession ? await admit(ownersSession, found, rule, presented) : undefined;
      return asOwner?.ok ? asOwner : outcome;
    }
    decision = moreTelling(decision, outcome);
  }
  return decision;
}
