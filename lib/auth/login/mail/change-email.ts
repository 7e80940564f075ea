import { addressAllowed } from "../../core/policy";
import type { LoginContext, MailQueue } from "../../core/ports";
import type { LoginRequest, User } from "../../core/records";
import { AGAIN, untilSettled } from "../../core/retry";
import { CHANGES } from "../../users/accounts";
import type { Login } from "../gate";
import type { LoginLink } from "./login-link";
import type { LinkRefusal } from "./pins";

export type ChangeRefusal = LinkRefusal | "email_taken" | "other_login";

/** Moves the user to the address that the link proves. The caller has checked that the session is the one that asked. */
export async function completeEmailChange(
  context: LoginContext,
  queue: MailQueue,
  link: LoginLink,
  { id: requestId, email, change }: LoginRequest,
): Promise<Login | ChangeRefusal> {
  const { config, store, log } = context;
  if (!email || !change || !config.emailChange || !addressAllowed(config, email)) return "link_invalid";
  const outcome = await untilSettled<User | ChangeRefusal>("changing the address", async (round) => {
    const user = round === 0 ? link.user : await store.users.findBy("id", link.userId);
    // The SDK retried a write that had succeeded.
    if (round > 0 && user?.email === email) return user;
    const refusal = link.refusal(user);
    if (refusal || !user) return refusal ?? "link_invalid";
    if (!user.sessions[change.sessionId]) return "other_login";
    const result = await store.users.update(user, CHANGES.edit({ email })(user));
    if (result.ok) return result.user;
    return result.reason === "stale" ? AGAIN : "email_taken";
  });
  if (typeof outcome === "string") return outcome;

  const { oldEmail } = change;
  await context.emit({ type: "email.changed", userId: outcome.id, email, oldEmail });
  if (oldEmail) {
    await queue.send({ requestId, notice: true }).catch((error) => {
      log.error("the old address was not told", error, { requestId });
      return context.emit({ type: "mail.failed", requestId, email: oldEmail, reason: "not_queued" });
    });
  }
  return { user: outcome, next: link.next };
}
