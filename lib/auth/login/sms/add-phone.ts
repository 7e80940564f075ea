import { numberLimit, phoneProofLimit, smsIpLimit } from "../../core/limits";
import type { LoginContext, MailingContext } from "../../core/ports";
import type { Refusal, Result } from "../../core/result";
import { refused } from "../../core/result";
import type { CurrentSession } from "../../users/sessions";
import { waysInTo } from "../../users/ways-in";
import { tellOfWayIn } from "../notices";
import { addToSeries, liveInSeries } from "../requests/code-series";
import type { CodeRefusal } from "../requests/codes";
import { matchCode } from "../requests/codes";
import { withinLimits } from "../requests/limited";
import type { StartRefusal } from "../start";
import { mayStartLogin } from "../start";
import type { WayInChangeRefusal } from "../way-in-changes";
import { changeOwnWaysIn } from "../way-in-changes";

// A user who has just logged in adds a number, and proves it by a code.

/** The revision is part of it, so the codes end once the number is added, or anything else about the account changes. */
const seriesOf = ({ user, sessionId }: CurrentSession): string => `${sessionId} ${user.revision} ${user.id}`;

/** The number that the session is waiting to prove. */
export async function pendingPhone(
  context: LoginContext,
  loggedIn: CurrentSession,
): Promise<string | undefined> {
  return (await liveInSeries(context, "phoneProof", seriesOf(loggedIn)))[0]?.phone;
}

/** It sends the text even if another account has the number, or the answer would tell whose numbers have accounts. */
export async function requestPhoneProof(
  context: MailingContext,
  loggedIn: CurrentSession,
  { phone, ip, language }: { readonly phone: string; readonly ip: string; readonly language: string },
): Promise<{ readonly ok: true } | StartRefusal | Refusal<"group_denied">> {
  const { config } = context;
  const userId = loggedIn.user.id;
  if (!(await mayStartLogin(context, ip))) return refused("ip_not_allowed");
  const refusal = await waysInTo(context, loggedIn.user).refusalOf({ method: "sms" });
  if (refusal?.reason === "group_denied") return refused(refusal.reason);
  return withinLimits(
    context,
    // The tightest comes last, so that asking again too soon does not use it up.
    [smsIpLimit(config, ip), numberLimit(config, phone), phoneProofLimit(userId)],
    async () => {
      const id = await addToSeries(context, seriesOf(loggedIn), {
        kind: "phoneProof",
        phone,
        userId,
        language,
      });
      await context.queue.send({ text: { id } });
    },
  );
}

export async function confirmPhone(
  context: MailingContext,
  loggedIn: CurrentSession,
  code: string,
  from: { readonly ip: string; readonly language: string },
): Promise<Result<object, CodeRefusal | "code_expired" | "taken" | WayInChangeRefusal>> {
  const requests = await liveInSeries(context, "phoneProof", seriesOf(loggedIn));
  if (requests.length === 0) return refused("code_expired");
  const matched = await matchCode(context, requests, code, "codeGuesses");
  if (!matched.ok) return matched;
  const { phone } = matched.request;
  const tellOwner = () => tellOfWayIn(context, loggedIn.user, { purpose: "phone_added", phone, ...from });
  const set = await changeOwnWaysIn(context, loggedIn, { phone }).catch(async (error: unknown) => {
    // It may have been stored all the same, and a needless warning is better than a missing one.
    await tellOwner();
    throw error;
  });
  if (set.ok)
    await Promise.all([
      tellOwner(),
      context.store.limits
        .endInterval(numberLimit(context.config, phone))
        .catch((error) => context.log.error("the wait was not ended", error)),
    ]);
  return set;
}
