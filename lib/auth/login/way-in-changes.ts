import type { Passkey } from "../core/passkey-records";
import type { Context, UserPatch } from "../core/ports";
import type { User } from "../core/records";
import type { Refusal, Result } from "../core/result";
import { refused } from "../core/result";
import { AGAIN, untilSettled } from "../core/retry";
import { patchUser } from "../users/accounts";
import { validSession } from "../users/session-validity";
import { authTimeOf } from "../users/sessions";
import { usesSharedAccount, waysInTo } from "../users/ways-in";

// The one rule for changing a way in, the address included. It is asked when a change is requested, and again when it is made.

/** A stolen cookie should not be enough to give its thief a lasting way in. */
const RECENT_LOGIN_MS = 10 * 60_000;

const REFUSALS = ["unauthorized", "shared_account", "passkey_required", "login_too_old"] as const;
export type WayInChangeRefusal = (typeof REFUSALS)[number];

/** Who asks: the user as just read, and their session. */
export interface Changer {
  readonly user: User;
  readonly sessionId: string;
}

/** Give `passkeys` if they have just been read. */
export async function wayInChangeRefusal(
  context: Context,
  { user, sessionId }: Changer,
  passkeys?: readonly Passkey[],
): Promise<Refusal<WayInChangeRefusal> | undefined> {
  const session = await validSession(context, user, sessionId);
  if (!session) return refused("unauthorized");
  if (usesSharedAccount(context.config, user, session)) return refused("shared_account");
  // The session that added the first passkey goes on, but its own method is no longer accepted.
  if (await waysInTo(context, user, passkeys).refusalOf(session)) return refused("passkey_required");
  return context.now() - authTimeOf(session) < RECENT_LOGIN_MS ? undefined : refused("login_too_old");
}

/** Works out a patch from the user as just read, or says why there is none. */
type OwnChange<Reason extends string> = (
  user: User,
) => Promise<Result<{ readonly patch: UserPatch }, Reason>>;
export type OwnChangeResult<Reason extends string> = Result<
  { readonly user: User },
  WayInChangeRefusal | "taken" | Reason
>;

/** Writes a change to the user's own ways in, if the rule holds for the very state that the write replaces. */
export function changeOwnWaysIn<Reason extends string = never>(
  context: Context,
  { user: first, sessionId }: Changer,
  change: UserPatch | OwnChange<Reason>,
): Promise<OwnChangeResult<Reason>> {
  return untilSettled<OwnChangeResult<Reason>>("changing a way in", async (round) => {
    const user = round === 0 ? first : await context.store.users.findBy("id", first.id);
    if (!user) return refused("unauthorized");
    const refusal = await wayInChangeRefusal(context, { user, sessionId });
    if (refusal) return refusal;
    const changed =
      typeof change === "function" ? await change(user) : ({ ok: true, patch: change } as const);
    if (!changed.ok) return changed;
    const written = await patchUser(context, user, changed.patch, sessionId);
    if (written.ok) return written;
    return written.reason === "stale" ? AGAIN : refused("taken");
  });
}

export function isWayInChangeRefusal(reason: string): reason is WayInChangeRefusal {
  return (REFUSALS as readonly string[]).includes(reason);
}
