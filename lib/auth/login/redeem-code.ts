import type { MailingContext } from "../core/ports";
import type { AskedRequest } from "../core/requests";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { networkRefusal } from "./gate/admission";
import { logIn } from "./gate/gate";
import type { Redeemed } from "./mail/redeem-link";
import { redeemMailedCode } from "./mail/redeem-link";
import type { Browser } from "./requests/browser";
import { isFromOtherIp, recentRequests } from "./requests/browser";
import { matchCode } from "./requests/codes";
import { proofOfSms } from "./sms/sms-login";
import type { Visitor } from "./visitor";

// One field takes the code of a mail and the code of an SMS.

/** The browser's recent requests whose codes could work now, from this network. */
async function candidatesFor(
  context: MailingContext,
  browser: Browser,
  ip: string,
): Promise<Result<{ readonly requests: AskedRequest[] }, "no_request" | "link_expired" | "other_ip">> {
  const recent = await recentRequests(context, browser);
  if (recent.length === 0) return refused("no_request");
  const live = recent.filter(({ expiresAt }) => context.now() < expiresAt);
  if (live.length === 0) return refused("link_expired");
  const requests = live.filter((request) => !isFromOtherIp(context, request, ip));
  return requests.length > 0 ? { ok: true, requests } : refused("other_ip");
}

export async function redeemCode(context: MailingContext, code: string, visitor: Visitor): Promise<Redeemed> {
  const { askingBrowser, ip } = visitor;
  if (!askingBrowser) return refused("no_request");
  const candidates = networkRefusal(context.config, ip) ?? (await candidatesFor(context, askingBrowser, ip));
  if (!candidates.ok) return candidates;
  // Nothing about the user is read before the code is right, or the answer would tell that there is one.
  const matched = await matchCode(context, candidates.requests, code, "codeGuesses");
  if (!matched.ok) return matched;
  const { request } = matched;
  const { pin } = request;
  if (!pin) return refused("wrong_code");
  return "phone" in request
    ? logIn(context, await proofOfSms(context, request, pin), visitor)
    : redeemMailedCode(context, request, pin, visitor);
}
