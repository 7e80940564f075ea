import type { Context } from "../core/ports";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";
import type { CurrentSession } from "../users/sessions";
import { authTimeOf } from "../users/sessions";

/** A stolen cookie should not be enough to give its thief a lasting way in. */
const RECENT_LOGIN_MS = 10 * 60_000;

export type WayInRefusal = "login_too_old" | "shared_account";

/** Why this session may not add or remove a way in to its account. */
export function wayInChangeRefusal(
  context: Context,
  { session }: CurrentSession,
): Refusal<WayInRefusal> | undefined {
  // What someone added to a shared account would still let them in after they had left.
  if (session.person) return refused("shared_account");
  return context.now() - authTimeOf(session) < RECENT_LOGIN_MS ? undefined : refused("login_too_old");
}
