import type { LoginMethod } from "../../../contract/events";
import { inDeniedGroup, type PolicyRefusal, requestRefusal } from "../../core/policy";
import type { LoginContext, MailQueue } from "../../core/ports";
import { openRecord } from "../../core/record-tokens";
import { currentSession, type SessionCredential } from "../../users/sessions";
import { askedInThisBrowser, newestRequest } from "../browser";
import { type Device, type Login, type SessionRefusal, startSession } from "../gate";
import { type ChangeRefusal, completeEmailChange } from "./change-email";
import { type CodeRefusal, checkCode } from "./codes";
import { type LoginLink, linkOfRequest, readLoginLink } from "./login-link";

export type Refusal =
  | SessionRefusal
  | CodeRefusal
  | PolicyRefusal
  | ChangeRefusal
  | "code_required"
  | "other_browser"
  | "no_request";

export interface Visitor extends Device {
  readonly browserToken?: string;
  /** The login that the request claims, by cookie or bearer. */
  readonly credential: SessionCredential;
}

/** What stands between whoever opened a link and the login. */
type Step = "submit" | "confirm" | "code" | "deny";

export type Landing =
  | {
      readonly step: Step;
      readonly email?: string;
      /** Another user, as whom the browser is logged in. */
      readonly current?: string;
      readonly changesEmail: boolean;
    }
  | { readonly step: "proceed"; readonly next?: string }
  | { readonly step: "refuse"; readonly refusal: Refusal };

async function stepFor(context: LoginContext, { request }: LoginLink, visitor: Visitor): Promise<Step> {
  if (!request?.browser) return "confirm";
  if (request.change)
    return (await currentSession(context, visitor.credential))?.sessionId === request.change.sessionId
      ? "confirm"
      : "deny";
  if (askedInThisBrowser(await context.v3(visitor.browserToken), request, visitor.browserToken))
    return "submit";
  return request.attach ? "deny" : context.config.otherBrowser;
}

export const denialOf = (changesEmail: boolean): "other_login" | "other_browser" =>
  changesEmail ? "other_login" : "other_browser";

async function refusalOf(
  context: LoginContext,
  link: LoginLink,
  { ip }: Visitor,
): Promise<Refusal | undefined> {
  const refusal = link.refusal(link.user) ?? (await requestRefusal(context, link.request, ip));
  // A directory may yet change the groups, so then only the login itself can tell.
  const goesByGroups = !link.request?.change && !context.config.hooks?.directoryArn;
  return refusal ?? (goesByGroups && inDeniedGroup(context.config, link.user) ? "group_denied" : undefined);
}

/** Decides what a GET of the link shows. It spends nothing: mail scanners open links too. */
export async function land(context: LoginContext, token: string, visitor: Visitor): Promise<Landing> {
  const link = await readLoginLink(context, token);
  if (typeof link === "string") return { step: "refuse", refusal: link };
  const { request } = link;
  const changesEmail = Boolean(request?.change);
  const current = (await currentSession(context, { kind: "cookie", text: visitor.sessionToken }))?.user;
  const isSameUser = current !== undefined && current.id === link.user?.id;
  const refusal = await refusalOf(context, link, visitor);
  if (isSameUser && !changesEmail && (refusal || !(request?.fresh || request?.attach)))
    return { step: "proceed", next: link.next };
  if (refusal) return { step: "refuse", refusal };
  const step = await stepFor(context, link, visitor);
  const other = isSameUser ? undefined : current;
  return {
    step: other && step === "submit" ? "confirm" : step,
    email: request?.email ?? link.user?.email,
    current: other && (other.email ?? other.id),
    changesEmail,
  };
}

function complete(
  context: LoginContext,
  queue: MailQueue,
  link: LoginLink,
  visitor: Visitor,
  method: LoginMethod,
): Promise<Login | Refusal> {
  return link.request?.change
    ? completeEmailChange(context, queue, link, link.request)
    : startSession(context, link, visitor, method);
}

export async function redeemLink(
  context: LoginContext,
  queue: MailQueue,
  token: string,
  code: string | undefined,
  visitor: Visitor,
): Promise<Login | Refusal> {
  const link = await readLoginLink(context, token);
  if (typeof link === "string") return link;
  const refusal = await refusalOf(context, link, visitor);
  if (refusal) return refusal;
  const step = await stepFor(context, link, visitor);
  if (step === "deny") return denialOf(Boolean(link.request?.change));
  if (step === "code") {
    if (!code || !link.request) return "code_required";
    const wrong = await checkCode(context, link.request, code, "linkGuesses");
    if (wrong) return wrong;
  }
  return complete(context, queue, link, visitor, "link");
}

export async function redeemCode(
  context: LoginContext,
  queue: MailQueue,
  code: string,
  visitor: Visitor,
): Promise<Login | Refusal> {
  if (!openRecord(await context.v3(visitor.browserToken), "browser", visitor.browserToken))
    return "no_request";
  const request = await newestRequest(context, visitor.browserToken);
  if (request?.handshake) return "no_request";
  if (!request || context.now() >= request.expiresAt) return "link_expired";
  // Nothing about the user is read before the code is right, or the answer would tell that there is one.
  const refusal =
    (await requestRefusal(context, request, visitor.ip)) ??
    (await checkCode(context, request, code, "codeGuesses"));
  if (refusal || !request.pin) return refusal ?? "wrong_code";
  const { userId } = request.pin;
  const link = await linkOfRequest(context, userId, request, await context.store.users.findBy("id", userId));
  if ((await stepFor(context, link, visitor)) === "deny") return denialOf(Boolean(request.change));
  return complete(context, queue, link, visitor, "code");
}
