import type { LinkIdentity, SessionFacts, UserIdentity } from "../../contract/identity";
import type { ShareLink, User } from "../core/records";

export function userIdentity(kind: UserIdentity["kind"], user: User, facts: SessionFacts): UserIdentity {
  return { kind, userId: user.id, email: user.email, groups: user.groups, ...facts };
}

export function linkIdentity(owner: User, scope: string, link?: ShareLink): LinkIdentity {
  const { id: linkId, recipient } = link ?? {};
  return { kind: "link", scope, ownerId: owner.id, ownerEmail: owner.email, linkId, recipient, groups: [] };
}
