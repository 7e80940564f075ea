import { shortDigest } from "../../contract/digest";
import type { UserPatch } from "../core/ports";
import type { Attachment, IdentityField, User } from "../core/records";
import { identityField } from "../core/records";

const DETACHED_REMEMBERED = 20;

/** The provider may know the account's own address, which would otherwise attach the identity again at its next login. */
export function wasDetached({ detachedIdentities = [] }: User, { identity }: Attachment): boolean {
  return detachedIdentities.includes(shortDigest(identity));
}

/** The same for the user and for an operator. It also ends the sessions that the identity began. */
export function withoutIdentity(user: User, provider: string): UserPatch {
  const identity = user[identityField(provider)];
  if (identity === undefined) return {};
  const detached = new Set([shortDigest(identity), ...(user.detachedIdentities ?? [])]);
  const removed: Record<IdentityField, null> = { [identityField(provider)]: null };
  return { ...removed, detachedIdentities: [...detached].slice(0, DETACHED_REMEMBERED) };
}
