import type { MailingContext } from "../../core/ports";
import type { MailedRequest, PinnedState } from "../../core/requests";
import { asMailedRequest } from "../../core/requests";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import type { GateRefusal, Login } from "../gate/gate";
import { logIn } from "../gate/gate";
import type { CodeRefusal } from "../requests/codes";
import { matchCode } from "../requests/codes";
import type { Visitor } from "../visitor";
import type { ChangeRefusal } from "./change-email";
import { completeEmailChange } from "./change-email";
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

/** For a mail whose code the person has entered, in the browser that asked. */
export async function redeemMailedCode(
  context: MailingContext,
  request: MailedRequest,
  pin: PinnedState,
  visitor: Visitor,
): Promise<Redeemed> {
  const refusal = await linkPolicyRefusal(context, request, visitor.ip);
  if (refusal) return refusal;
  const { userId } = pin;
  const user = await context.store.users.findBy("id", userId);
  const proof = await proofOfRequest(context, "code", request, { userId, user });
  const step = await chooseLandingStep(context, request, visitor);
  if (step === "deny") return refused(denialOf(request.kind === "changeEmail"));
  return complete(context, { proof, request }, visitor);
}
