import type { MailingContext } from "../../core/ports";
import type { AskedRequest } from "../../core/requests";
import { asMailedRequest } from "../../core/requests";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { networkRefusal } from "../gate/admission";
import type { GateRefusal, Login } from "../gate/gate";
import { logIn } from "../gate/gate";
import type { Browser } from "../requests/browser";
import { recentRequests } from "../requests/browser";
import type { CodeRefusal } from "../requests/codes";
import { matchCode } from "../requests/codes";
import { proofOfSms } from "../sms/sms-login";
import type { Visitor } from "../visitor";
import type { ChangeRefusal } from "./change-email";
import { completeEmailChange } from "./change-email";
import { chooseLandingStep, linkUseRefusal } from "./landing";
import type { LinkPolicyRefusal } from "./link-policy";
import { isFromOtherIp, linkPolicyRefusal } from "./link-policy";
import type { LoginLink } from "./login-link";
import { proofOfRequest, readLoginLink } from "./login-link";

export type RedeemRefusal =
  | GateRefusal
  | CodeRefusal
  | LinkPolicyRefusal
  | ChangeRefusal
  | "code_required"
  | "other_browser"
  | "no_request";

export type Redeemed = Result<Login, RedeemRefusal>;

export const denialOf = (changesEmail: boolean): "other_login" | "other_browser" =>
  changesEmail ? "other_login" : "other_browser";

function complete(
  context: MailingContext,
  { proof, request }: LoginLink,
  visitor: Visitor,
): Promise<Redeemed> {
  return request?.kind === "changeEmail"
    ? completeEmailChange(context, proof, request)
    : logIn(context, proof, visitor);
}

export interface SubmittedLink {
  readonly token: string;
  readonly code?: string;
  /** A page's script has sent it, because it was in the page's URL. Anyone could have put it there. */
  readonly isAutomatic: boolean;
}

export async function redeemLink(
  context: MailingContext,
  { token, code, isAutomatic }: SubmittedLink,
  visitor: Visitor,
): Promise<Redeemed> {
  const link = await readLoginLink(context, token);
  if (!link.ok) return link;
  const refusal = await linkUseRefusal(context, link, visitor);
  if (refusal) return refusal;
  const step = await chooseLandingStep(context, link.request, visitor);
  if (step === "deny" || (step === "confirm" && isAutomatic))
    return refused(denialOf(link.request?.kind === "changeEmail"));
  if (step === "code") {
    const mailed = asMailedRequest(link.request);
    if (!code || !mailed) return refused("code_required");
    // The link's holder has tries of their own, which a stranger cannot use up.
    const matched = await matchCode(context, [mailed], code, "linkGuesses");
    if (!matched.ok) return matched;
  }
  return complete(context, link, visitor);
}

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
  if (request.kind === "text")
    return request.pin
      ? logIn(context, await proofOfSms(context, request, request.pin), visitor)
      : refused("wrong_code");
  const refusal = await linkPolicyRefusal(context, request, ip);
  if (refusal || !request.pin) return refusal ?? refused("wrong_code");

  const { userId } = request.pin;
  const user = await context.store.users.findBy("id", userId);
  const proof = await proofOfRequest(context, "code", request, { userId, user });
  const step = await chooseLandingStep(context, request, visitor);
  if (step === "deny") return refused(denialOf(request.kind === "changeEmail"));
  return complete(context, { proof, request }, visitor);
}
