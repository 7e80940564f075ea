import type { LoginContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { LinkRequest } from "../../core/requests";
import { asMailedRequest, providerOf } from "../../core/requests";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";
import { currentSession } from "../../users/sessions";
import type { AdmissionRefusal } from "../gate/admission";
import { admissionRefusal, networkRefusal } from "../gate/admission";
import type { Proof } from "../proof";
import { askedInThisBrowser } from "../requests/browser";
import type { Visitor } from "../visitor";
import type { ChangeRequest, PendingChangeRefusal } from "./address-change-rule";
import { pendingChangeRefusal } from "./address-change-rule";
import { bearerPageFor } from "./bearer-pages";
import type { LinkPolicyRefusal } from "./link-policy";
import { linkPolicyRefusal } from "./link-policy";
import type { LoginLink } from "./login-link";
import { readLoginLink } from "./login-link";

/** What the person who opened a link has to do before it logs them in. */
export type LandingStep = "submit" | "confirm" | "code" | "deny";

export type LinkUseRefusal = AdmissionRefusal | LinkPolicyRefusal | PendingChangeRefusal;

export type Landing =
  | {
      readonly ok: true;
      readonly step: LandingStep;
      readonly email?: string;
      /** Another user, as whom the browser is logged in. */
      readonly current?: string;
      readonly changesEmail: boolean;
    }
  /** The person is logged in already, and goes on to the destination. */
  | { readonly ok: true; readonly step: "proceed"; readonly next?: string }
  /** The page that asked for the link takes it from here, and also explains a link that has ended. */
  | { readonly ok: true; readonly step: "page"; readonly page: string }
  | Refusal<LinkUseRefusal>;

export async function chooseLandingStep(
  context: LoginContext,
  request: LinkRequest | undefined,
  visitor: Visitor,
): Promise<LandingStep> {
  if (!request || request.kind === "backend") return "confirm";
  if (request.kind === "changeEmail") {
    const current = await currentSession(context, visitor.credential);
    return current?.sessionId === request.change.sessionId ? "confirm" : "deny";
  }
  if (askedInThisBrowser(request, visitor.askingBrowser)) return "submit";
  if (providerOf(request)) return "deny";
  const { otherBrowser } = context.config;
  // A page's script sends the link back with no press of a button, in a scanner's browser too.
  return request.sealedPage && otherBrowser === "confirm" ? "code" : otherBrowser;
}

/** A link whose session has ended is explained by `chooseLandingStep`, as one that is opened in another browser is. */
async function changeLinkRefusal(
  context: LoginContext,
  { user, endedFor }: Proof,
  request: ChangeRequest,
): Promise<Refusal<LinkUseRefusal> | undefined> {
  const refusal = endedFor(user) ?? (user && (await pendingChangeRefusal(context, request, user)));
  return refusal?.reason === "other_login" ? undefined : refusal;
}

/** Why the link is of no use to this visitor, as far as that can be told without spending it. */
export async function linkUseRefusal(
  context: LoginContext,
  { proof, request }: LoginLink,
  { ip }: Visitor,
): Promise<Refusal<LinkUseRefusal> | undefined> {
  const mailed = asMailedRequest(request);
  // A change of address logs nobody in, so the gate has no say in it.
  const refusal =
    mailed?.kind === "changeEmail"
      ? (networkRefusal(context.config, ip) ?? (await changeLinkRefusal(context, proof, mailed)))
      : await admissionRefusal(context, proof, ip);
  return refusal ?? (mailed && linkPolicyRefusal(context, mailed, ip));
}

/** What `authenticate({ permanent })` adds to a link that it passes on. A mailed link has neither. */
export interface FromPage {
  /** The token was on the URL of a page, to which the person can go back. */
  readonly comesFromPage: boolean;
  /** The person's session is too old for that page. */
  readonly fresh: boolean;
}

/** Decides what a GET of the link shows. It spends nothing, because mail scanners open links too. */
export async function openLink(
  context: LoginContext,
  token: string,
  visitor: Visitor,
  { comesFromPage, fresh }: FromPage,
): Promise<Landing> {
  const link = await readLoginLink(context, token);
  const current = (await currentSession(context, { kind: "cookie", tokens: visitor.carried.cookie }))?.user;
  const refuseOrSendOn = (refusal: Refusal<LinkUseRefusal>): Landing =>
    current && comesFromPage ? { ok: true, step: "proceed" } : refused(refusal.reason);
  if (!link.ok)
    return current && current.id === link.unverifiedUserId
      ? { ok: true, step: "proceed" }
      : refuseOrSendOn(link);

  const { proof, request } = link;
  const mailed = asMailedRequest(request);
  const page = await bearerPageFor(context, mailed);
  if (page) return { ok: true, step: "page", page };
  const changesEmail = mailed?.kind === "changeEmail";
  const isSameUser = current !== undefined && current.id === proof.user?.id;
  const refusal = await linkUseRefusal(context, link, visitor);
  const needsNewSession = !refusal && (fresh || mailed?.fresh || providerOf(mailed));
  if (isSameUser && !changesEmail && !needsNewSession) return { ok: true, step: "proceed", next: proof.next };
  if (refusal) return refuseOrSendOn(refusal);

  const step = await chooseLandingStep(context, request, visitor);
  const otherUser = isSameUser ? undefined : current;
  return {
    ok: true,
    step: otherUser && step === "submit" ? "confirm" : step,
    email: mailed?.email ?? proof.user?.email,
    current: otherUser && (otherUser.email ?? otherUser.id),
    changesEmail,
  };
}

/** Whether being logged in as this user is all that the link was for, and if so where it leads. */
export async function destinationForUser(
  context: LoginContext,
  token: string,
  user: User,
): Promise<{ readonly isSatisfied: boolean; readonly next?: string }> {
  const link = await readLoginLink(context, token);
  if (!link.ok) return { isSatisfied: link.unverifiedUserId === user.id };
  const { proof, request } = link;
  const isUnmadeChange = request?.kind === "changeEmail" && request.email !== user.email;
  return proof.user?.id === user.id && !isUnmadeChange
    ? { isSatisfied: true, next: proof.next }
    : { isSatisfied: false };
}
