import { hash } from "node:crypto";
import type { CoreConfig } from "../../contract/config";
import type { User } from "./records";

export interface Passkey {
  /** The credential's id. This and the key are in URL-safe Base64. */
  readonly id: string;
  readonly publicKey: string;
  /** A passkey that is synced between devices leaves it at 0. */
  readonly counter: number;
  readonly name: string;
  readonly createdAt: number;
  readonly lastUsedAt?: number;
  /** The domain for which it works. One from release 0.2 gets it at its next use. */
  readonly relyingPartyId?: string;
  /** The session that added it as the first of an account that needs one. That session goes on, and others end. */
  readonly enrolledBy?: string;
}

/** A user's passkeys. They have an item of their own, since the guard reads the user's on every request. */
export interface PasskeyList {
  readonly handle: string;
  readonly userId: string;
  /** They count only while the user has this stamp. So the one write that recovers an account ends them all. */
  readonly credentialStamp: number;
  /** New with each write. Writes are conditional on it. */
  readonly revision: string;
  readonly passkeys: readonly Passkey[];
  /** The user has been asked once whether they want one. */
  readonly wasOffered?: true;
}

/**
 * WebAuthn's name for the user, which an authenticator sends back. The random epoch keeps it from saying who the user is,
 * and from fitting a later user with the same id.
 */
export function passkeyHandleOf({ id, firstLinkEpoch }: Pick<User, "id" | "firstLinkEpoch">): string {
  return hash("sha256", `passkeys ${firstLinkEpoch} ${id}`, "base64url");
}

export function relyingPartyIdOf({ passkeys, url }: CoreConfig): string {
  return passkeys?.relyingPartyId ?? new URL(url).hostname;
}

/** Those that can still log the user in. */
export function livePasskeys(
  config: CoreConfig,
  list: PasskeyList | undefined,
  user: User,
): readonly Passkey[] {
  if (list?.credentialStamp !== user.credentialStamp) return [];
  // Another app may have been given the wrong id, and must not conclude that the mailbox is enough.
  if (config.accessRulesParameter || !config.waysIn) return list.passkeys;
  const id = relyingPartyIdOf(config);
  return list.passkeys.filter(({ relyingPartyId = id }) => relyingPartyId === id);
}

/** How a device lists the user's passkeys. */
export function namesOnDevice(user: User): { readonly name: string; readonly displayName: string } {
  const name = user.email ?? user.username ?? user.id;
  return { name, displayName: user.name ?? name };
}
