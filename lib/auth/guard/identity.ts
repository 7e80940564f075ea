import type { ShareLink, User } from "../core/records";
import type { SessionFacts } from "../users/sessions";

/** Someone who has proved to be this user. */
export interface UserIdentity extends SessionFacts {
  /** `token` is a stateless token on the URL, where the route allows that. */
  readonly kind: "cookie" | "bearer" | "token";
  readonly userId: string;
  readonly email?: string;
  readonly groups: readonly string[];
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

export function userIdentity(kind: UserIdentity["kind"], user: User, facts: SessionFacts): UserIdentity {
  return { kind, userId: user.id, email: user.email, groups: user.groups, ...facts };
}

export function linkIdentity(owner: User, scope: string, link?: ShareLink): LinkIdentity {
  const { id: linkId, recipient } = link ?? {};
  return { kind: "link", scope, ownerId: owner.id, ownerEmail: owner.email, linkId, recipient, groups: [] };
}
