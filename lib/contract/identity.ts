import type { SessionMethod } from "./events";

/** How a session came about, as apps are told it. */
export interface SessionFacts {
  /** The way in. It is absent for a session that release 0.1 made. */
  readonly method?: SessionMethod;
  /** When the person last proved themselves, in ISO 8601. After a login at a provider, that may be before the session began. */
  readonly authTime?: string;
  /** The address of whoever is using a shared account. */
  readonly person?: string;
}

/** Someone who has proved to be this user. */
export interface UserIdentity extends SessionFacts {
  /** `token` is a stateless token on the URL, where the route allows that. */
  readonly kind: "cookie" | "bearer" | "token";
  readonly userId: string;
  readonly email?: string;
  readonly groups: readonly string[];
  /** Present if the user has more groups than an authorizer may return. `groups` then has those that the route names, and as many others as fit. */
  readonly hasMoreGroups?: true;
  readonly scope?: undefined;
}

/** Whoever holds a share link. They have no `userId`, so that code cannot mistake them for the owner. */
export interface LinkIdentity {
  readonly kind: "link";
  readonly scope: string;
  readonly ownerId: string;
  readonly ownerEmail?: string;
  /** Absent for a token from `getToken`, which is not stored. */
  readonly linkId?: string;
  /** For a link that is for one person: the address that they have proved. */
  readonly recipient?: string;
  readonly userId?: undefined;
  /** Always empty. */
  readonly groups: readonly string[];
}

export type Identity = UserIdentity | LinkIdentity;
