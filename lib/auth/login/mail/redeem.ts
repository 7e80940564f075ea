import type { MailingContext } from "../../core/ports";
import { asMailedRequest } from "../../core/requests";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { networkRefusal } from "../gate/admission";
import type { GateRefusal, Login } from "../gate/gate";
import { logIn } from "../gate/gate";
import type { Visitor } from "../visitor";
import type { ChangeRefusal } from "./change-email";
import { completeEmailChange } from "./change-email";
import type { CodeRefusal } from "./codes";
import { checkCode } from "./codes";
import { chooseLandingStep, linkUseRefusal } from "./landing";
import type { LinkPolicyRefusal } from "./link-policy";
import { linkPolicyRefusal } from "./link-policy";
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

export async function redeemLink(
  context: MailingContext,
  token: string,
  code: string | undefined,
  visitor: Visitor,
): Promise<Redeemed> {
  const link = await readLoginLink(context, token);
  if (!link.ok) return link;
  const refusal = await linkUseRefusal(context, link, visitor);
  if (refusal) return refusal;
  const step = await chooseLandingStep(context, link.request, visitor);
  if (step === "deny") return refused(denialOf(link.request?.kind === "changeEmail"));
  if (step === "code") {
    const mailed = asMailedRequest(link.request);
    if (!code || !mailed) return refused("code_required");
    const wrong = await checkCode(context, mailed, code, "linkGuesses");
    if (wrong) return wrong;
  }
  return complete(context, link, visitor);
}

export async function redeemCode(context: MailingContext, code: string, visitor: Visitor): Promise<Redeemed> {
  if (!visitor.askingBrowser) return refused("no_request");
  const { request: newest } = await context.store.lookup({ requestId: visitor.askingBrowser.requestId });
  if (newest?.kind === "handshake") return refused("no_request");
  const request = asMailedRequest(newest);
  if (!request || context.now() >= request.expiresAt) return refused("link_expired");
  // Nothing about the user is read before the code is right, or the answer would tell that there is one.
  const refusal =
    networkRefusal(context.config, visitor.ip) ??
    (await linkPolicyRefusal(context, request, visitor.ip)) ??
    (await checkCode(context, request, code, "codeGuesses"));
  if (refusal || !request.pin) return refusal ?? refused("wrong_code");

  const { userId } = request.pin;
  const user = await context.store.users.findBy("id", userId);
  const proof = await proofOfRequest(context, "code", request, { userId, user });
  if ((await chooseLandingStep(context, request, visitor)) === "deny")
    return refused(denialOf(request.kind === "changeEmail"));
  return complete(context, { proof, request }, visitor);
}
