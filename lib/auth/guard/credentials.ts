import type { Identity } from "../../contract/identity";
import type { RejectionReason } from "../../tokens/format";
import { iso } from "../core/iso";
import type { Context, Found, Lookup } from "../core/ports";
import { openRecord, type RecordToken } from "../core/record-tokens";
import type { Pass, ShareLink, User } from "../core/records";
import { refused } from "../core/result";
import type { TicketUse } from "../guests/tickets";
import type { GuestRefusal, ShareLinkRefusal } from "../links/share-links";
import { checkShareLink, refusedFor } from "../links/share-links";
import { readStatelessToken, type StatelessToken, spendStatelessToken } from "../links/stateless-tokens";
import { validSession } from "../users/session-validity";
import type { CurrentSession } from "../users/sessions";
import { authTimeOf, factsOf, keepAlive, type SessionKind } from "../users/sessions";
import type { WayRefusal } from "../users/ways-in";
import { waysInTo } from "../users/ways-in";
import { linkIdentity, userIdentity } from "./identity";

export interface Admission {
  readonly identity: Identity;
  /** The user, or the link's owner. */
  readonly user: User;
  /** Present if the credential is a session. */
  readonly loggedIn?: CurrentSession;
  /** Present if the credential is a stored share link, or a pass or a ticket for one. */
  readonly link?: ShareLink;
  readonly pass?: Pass;
  /** Present if a session has earned that pass. */
  readonly earnedBy?: CurrentSession;
  /** Present when using the credential uses it up. Says whether this request got the use. */
  spend?(): Promise<boolean>;
  keepAlive?(): Promise<void>;
  readonly raisesLoginCount?: boolean;
}

export type CredentialRefusal =
  | ShareLinkRefusal
  | RejectionReason
  | "logged_out"
  | "login_too_old"
  | WayRefusal
  | "pass_ended"
  | "ticket_spent"
  | "foreign_page"
  | "no_valid_credential";

export type Judgement = ({ readonly ok: true } & Admission) | GuestRefusal<CredentialRefusal>;

/** A credential that has passed every check that needs no database. */
export interface Credential {
  readonly needs: Lookup;
  readonly guestKind?: "pass" | "ticket";
  /** For a session: its user's id. */
  readonly sessionOf?: string;
  judge(found: Found): Judgement | Promise<Judgement>;
}

export interface Demand {
  /** Empty for a route that takes a session. */
  readonly scope: string;
  /** Seconds. */
  readonly maxAge?: number;
  /** Set on a route that takes sessions too. A `maxAge` of a day, meant for those, must not revive a ten-minute token. */
  readonly onlyShortens: boolean;
  /** Set for `/me/check` with no scope, which a token's holder can call with options of their own choosing. */
  readonly isOpenToAll?: boolean;
  readonly method: string;
  readonly ticketUse: TicketUse;
  /** With `false`, spending a single-use token leaves the time of the last login alone. */
  readonly recordLogin?: boolean;
}

export const tooOld = (context: Context, createdAt: number, { maxAge }: Demand): boolean =>
  maxAge !== undefined && context.now() - createdAt >= maxAge * 1000;

export async function sessionCredential(
  context: Context,
  kind: SessionKind,
  text: string,
  demand: Demand,
): Promise<Credential[]> {
  const token = openRecord(await context.v3(text), kind, text);
  if (!token) return [];
  const judge: Credential["judge"] = async ({ users }) => {
    const user = users.get(token.subject);
    const session = await validSession(context, user, token.id);
    if (!user || !session) return refused("logged_out");
    if (tooOld(context, authTimeOf(session), demand)) return refused("login_too_old");
    const loggedIn = { user, session, sessionId: token.id };
    return {
      ok: true,
      identity: userIdentity(kind, user, factsOf(session)),
      user,
      loggedIn,
      keepAlive: () => keepAlive(context, loggedIn),
    };
  };
  return [{ needs: { userIds: [token.subject] }, sessionOf: token.subject, judge }];
}

function shareLinkCredential(context: Context, token: RecordToken, demand: Demand): Credential {
  const { scope } = demand;
  return {
    needs: { userIds: [token.subject], link: { ownerId: token.subject, id: token.id }, scope },
    async judge({ users, link: stored, scopeEpoch }) {
      const checked = await checkShareLink(context, stored, users.get(token.subject), scopeEpoch);
      if (!checked.ok) return checked;
      const { link, owner } = checked;
      if (tooOld(context, link.createdAt, demand)) return refusedFor(link, "expired");
      const spend = link.maxUses === undefined ? undefined : () => context.store.links.spend(link);
      return { ok: true, identity: linkIdentity(owner, scope, link), user: owner, link, spend };
    },
  };
}

function statelessCredential(
  context: Context,
  token: StatelessToken,
  { scope, recordLogin = true }: Demand,
): Credential {
  return {
    needs: { userIds: [token.userId], scope },
    async judge({ users, scopeEpoch }) {
      const checked = token.check(users.get(token.userId), scopeEpoch);
      if (!checked.ok) return checked;
      const { user } = checked;
      const notAccepted = scope ? undefined : await waysInTo(context, user).refusalOf({ method: "token" });
      if (notAccepted) return notAccepted;
      const identity = scope
        ? linkIdentity(user, scope)
        : userIdentity("token", user, { method: "token", authTime: iso(token.authTime) });
      if (!token.singleUse) return { ok: true, identity, user };
      const isValidFor = (current: User): boolean => token.check(current, scopeEpoch).ok;
      return {
        ok: true,
        identity,
        user,
        raisesLoginCount: true,
        spend: () => spendStatelessToken(context, user, isValidFor, recordLogin),
      };
    },
  };
}

/** Without `login.scope`, any Django token with no scope may be a login link. So `login.maxAge` holds at `/me/check` too. */
function djangoDemandOf({ config }: Context, demand: Demand): Demand {
  const { loginScope, loginMaxAge } = config.django ?? {};
  if (!demand.isOpenToAll || loginScope || loginMaxAge === undefined) return demand;
  return { ...demand, maxAge: Math.min(demand.maxAge ?? loginMaxAge, loginMaxAge) };
}

export async function linkCredentials(context: Context, text: string, demand: Demand): Promise<Credential[]> {
  const { scope, method } = demand;
  const stored = scope ? openRecord(await context.v3(text), "shareLink", text, scope) : undefined;
  if (stored) return [shareLinkCredential(context, stored, demand)];

  const { readings, isExpired } = await readStatelessToken(
    context,
    text,
    demand,
    djangoDemandOf(context, demand),
  );
  if (isExpired && scope) return [{ needs: {}, judge: () => refused("expired") }];
  // A single-use token with no scope is a login link. A GET must not spend it, or a mail scanner would.
  const isVisit = method === "GET" || method === "HEAD";
  return readings
    .filter((token) => !(isVisit && !scope && token.singleUse && token.native))
    .map((token) => statelessCredential(context, token, demand));
}
