import { invalidArgument } from "../core/errors";
import type { Context, UserPatch } from "../core/ports";
import type { User } from "../core/records";
import type { UserRef } from "../users/accounts";
import { changeUser } from "../users/accounts";
import { movedTo, withoutAttachedWaysIn } from "../users/changes";
import { canonicalAddress } from "../users/profile";

export interface RecoverOptions {
  /**
   * The owner's address. It is not confirmed by mail.
   * @default the account's present address
   */
  readonly email?: string;
}

/** Ends every session, link and pending request, and leaves `email` as the only way in. */
export function recoveredTo(user: User, email: string | null, now: number): UserPatch {
  return {
    ...movedTo(user, email),
    ...withoutAttachedWaysIn(user),
    sessions: {},
    linkEpoch: user.linkEpoch + 1,
    credentialStamp: user.credentialStamp + 1,
    recoveredAt: now,
  };
}

/** Takes an account back from an intruder, in one write. A disabled user stays disabled. */
export function recoverUser(context: Context, ref: UserRef, options: RecoverOptions = {}): Promise<User> {
  if (typeof options !== "object") throw invalidArgument("Give the owner's address as { email }.");
  const email = options.email === undefined ? undefined : canonicalAddress(options.email);
  return changeUser(context, ref, (user, now) => ({
    ...recoveredTo(user, email ?? user.email ?? null, now),
    ...(email && email !== user.email && { unprovedEmail: email }),
    formerAddresses: null,
    pastAddresses: null,
  }));
}
