import { shortDigest } from "../../contract/digest";
import type { UserPatch } from "../core/ports";
import type { Attachment, User } from "../core/records";
import { identityField } from "../core/records";

const DETACHED_REMEMBERED = 20;

/** The provider may know the account's own address, which would otherwise attach the identity again at its next login. */
export function wasDetached({ detachedIdentities = [] }: User, { identity }: Attachment): boolean {
  return detachedIdentities.includes(shortDigest(identity));
}

/** The one way to take identities off an account. It also ends the sessions that they began. */
export function withoutIdentities(user: User, providers: readonly string[]): UserPatch {
  const held = providers.filter((provider) => user[identityField(provider)] !== undefined);
  if (held.length === 0) return {};
  const digests = held.map((provider) => shortDigest(user[identityField(provider)] ?? ""));
  const detached = new Set([...digests, ...(user.detachedIdentities ?? [])]);
  return {
    ...Object.fromEntries(held.map((provider) => [identityField(provider), null])),
    detachedIdentities: [...detached].slice(0, DETACHED_REMEMBERED),
  };
}
