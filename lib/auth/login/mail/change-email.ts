import type { MailingContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { AGAIN, untilSettled } from "../../core/retry";
import { movedTo } from "../../users/changes";
import { afterOwnMove } from "../../users/former-addresses";
import { passkeysOf } from "../../users/passkeys";
import type { Login } from "../gate/gate";
import { queueNotice } from "../notices";
import type { Proof, ProofEnded } from "../proof";
import type { ChangeRequest, PendingChangeRefusal } from "./address-change-rule";
import { pendingChangeRefusal } from "./address-change-rule";

export type ChangeRefusal = ProofEnded | PendingChangeRefusal | "email_taken";

type Moved = Result<{ readonly user: User }, ChangeRefusal>;

function moveUser(context: MailingContext, proof: Proof, request: ChangeRequest): Promise<Moved> {
  const { id, email } = request;
  const { users } = context.store;
  return untilSettled<Moved>("changing the address", async (round) => {
    const user = round === 0 ? proof.user : await users.findBy("id", proof.userId);
    // The SDK retried a write that had succeeded.
    if (round > 0 && user?.email === email) return { ok: true, user };
    const ended = proof.endedFor(user);
    if (ended || !user) return ended ?? refused("link_invalid");
    const refusal = await pendingChangeRefusal(context, request, user);
    if (refusal) return refusal;
    const hadPasskey = context.config.passkeys && (await passkeysOf(context, user)).length > 0;
    const result = await users
      .update(
        user,
        {
          ...movedTo(user, email),
          ...afterOwnMove(user, email, { requestId: id, hadPasskey }, context.now()),
        },
        { acting: { id: request.change.sessionId } },
      )
      .catch(async (error: unknown) => {
        // The write may have happened all the same, and then the old address has to be told.
        const current = await users.findBy("id", user.id);
        if (current?.email === email) return { ok: true, user: current } as const;
        throw error;
      });
    if (result.ok) return result;
    return result.reason === "stale" ? AGAIN : refused("email_taken");
  });
}

/** Moves the user to the address that the link proves. The caller has checked that the session is the one that asked. */
export async function completeEmailChange(
  context: MailingContext,
  proof: Proof,
  request: ChangeRequest,
): Promise<Result<Login, ChangeRefusal>> {
  const { id: requestId, email } = request;
  const moved = await moveUser(context, proof, request);
  if (!moved.ok) return moved;

  const { oldEmail } = request.change;
  await context.emit({ type: "email.changed", userId: moved.user.id, email, oldEmail });
  if (oldEmail) await queueNotice(context, { requestId, notice: true }, oldEmail);
  return { ok: true, user: moved.user, next: proof.next };
}
