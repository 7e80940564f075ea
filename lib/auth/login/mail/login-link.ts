import type { CoreConfig } from "../../../contract/config";
import type { LoginContext } from "../../core/ports";
import { openRecord } from "../../core/record-tokens";
import type { Invitation, User } from "../../core/records";
import { identityField } from "../../core/records";
import type { LinkRequest, MailedRequest } from "../../core/requests";
import { asLinkRequest, asMailedRequest, providerOf } from "../../core/requests";
import { refused } from "../../core/result";
import { wasGivenUpSince } from "../../users/given-up-addresses";
import { wasDetached } from "../../users/identities";
import { waitingInvitation } from "../../users/invitation-state";
import type { NewAccount, Proof, StaffAccess } from "../proof";
import { destinationOf } from "../requests/destination";
import type { FailedToken } from "../stateless-token";
import { proofOfStatelessToken } from "../stateless-token";
import { linkRefusal, signUpWayOf, spentAt } from "./link-state";

/** A login link whose signature holds. Its proof may have ended. */
export interface LoginLink {
  readonly proof: Proof;
  /** Absent for a stateless token, and once the table has dropped an expired request. */
  readonly request?: LinkRequest;
}

export type ReadLink = ({ readonly ok: true } & LoginLink) | FailedToken;

function newAccountOf(request: MailedRequest | undefined): NewAccount | undefined {
  if (!request?.pin?.signUp) return undefined;
  const { released, fromDirectory } = request.pin;
  const fields = request.kind === "signUp" ? request.signUp : {};
  return { ...fields, email: request.email, way: signUpWayOf(request), released, fromDirectory };
}

function staffAccessOf({ waysIn }: CoreConfig, request: MailedRequest | undefined): StaffAccess | undefined {
  if (request?.kind !== "staff") return undefined;
  // Release 0.2 did not note the rules.
  const { provider, group, sharedAccountId, ownLinks, rules = waysIn?.providers[provider] } = request.staff;
  return { person: request.email, group, rules, ownLinks, isShared: sharedAccountId !== undefined };
}

/** The invitation that the mail has named, for as long as it holds. */
async function invitationOfSignUp(
  context: LoginContext,
  request: MailedRequest | undefined,
): Promise<Invitation | undefined> {
  if (!request?.pin?.signUp || !request.pin.invitationId) return undefined;
  const invitation = await waitingInvitation(context, request.email, undefined);
  return invitation?.id === request.pin.invitationId ? invitation : undefined;
}

/** A link that works again may come from a browser's history, and shows nothing about the present. */
function mayHaveBeenUsed(request: LinkRequest, user: User | undefined): boolean {
  if (request.kind === "backend") return request.reusable === true;
  return (user?.loginCount ?? 0) > (request.pin?.loginCount ?? 0);
}

/** A link with uses left must not bring back an identity that it has attached, and that has been unlinked since. */
function wouldAttachAgain(request: LinkRequest, user: User | undefined): boolean {
  if (request.kind !== "attach" || !user || !mayHaveBeenUsed(request, user)) return false;
  const { attach } = request;
  return wasDetached(user, attach) && user[identityField(attach.provider)] !== attach.identity;
}

/** What the link or the code of a stored request proves. */
export async function proofOfRequest(
  context: LoginContext,
  method: "link" | "code",
  request: LinkRequest | undefined,
  { userId, user }: Pick<Proof, "userId" | "user">,
): Promise<Proof> {
  const mailed = asMailedRequest(request);
  const invitation = user ? undefined : await invitationOfSignUp(context, mailed);
  const isOvertaken =
    mailed?.pin?.signUp && (await wasGivenUpSince(context, mailed.email, mailed.pin.released));
  return {
    invitation,
    mayBeInvited: mailed?.pin?.invitationId !== undefined,
    userId,
    user,
    newAccount: newAccountOf(mailed),
    method,
    authTime: request && mayHaveBeenUsed(request, user) ? request.createdAt : context.now(),
    provider: providerOf(mailed),
    attach: mailed?.kind === "attach" ? mailed.attach : undefined,
    staff: staffAccessOf(context.config, mailed),
    spentAt: request?.pin && spentAt(context.config, request, request.pin),
    isByOwnMailbox: mailed !== undefined && mailed.email === user?.email,
    refundsRequest: mailed?.countedAsStranger && mailed.maxUses === undefined,
    next: await destinationOf(context, request),
    endedFor(current) {
      // Only the table's TTL removes a request, and only after it has expired.
      if (!request) return refused("link_expired");
      if (request.pin?.userId !== userId) return refused("link_invalid");
      return (
        linkRefusal(context, request, request.pin, current) ??
        (isOvertaken || wouldAttachAgain(request, current) ? refused("link_used") : undefined)
      );
    },
  };
}

/** Reads whatever token the landing page was given, without spending it. */
export async function readLoginLink(context: LoginContext, token: string): Promise<ReadLink> {
  const record = openRecord(await context.v3(token), "loginLink", token);
  if (!record) return proofOfStatelessToken(context, token);
  const found = await context.store.lookup({ requestId: record.id, userIds: [record.subject] });
  const request = asLinkRequest(found.request);
  // Another link for the same new address may have made the account, under another id.
  const newAddress = newAccountOf(asMailedRequest(request))?.email;
  const user =
    found.users.get(record.subject) ??
    (newAddress ? await context.store.users.findBy("email", newAddress) : undefined);
  return {
    ok: true,
    request,
    proof: await proofOfRequest(context, "link", request, { userId: record.subject, user }),
  };
}
