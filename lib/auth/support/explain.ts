import { packers } from "../../tokens/packers";
import { unverifiedKeyId, unverifiedKind, type V3 } from "../../tokens/v3";
import { iso } from "../core/iso";
import { tidyToken } from "../core/link-token";
import type { LoginContext } from "../core/ports";
import { openRecord } from "../core/record-tokens";
import type { Epochs, ShareLink, User } from "../core/records";
import type { LinkRequest } from "../core/requests";
import { refused } from "../core/result";
import { checkPass, isRecipientShutOut } from "../guests/check-pass";
import { canBeUsed, findTicket } from "../guests/tickets";
import { checkShareLink } from "../links/share-links";
import { readStatelessToken } from "../links/stateless-tokens";
import { accountRefusal, admitPerson, wayRefusal } from "../login/gate/admission";
import { readInvitation } from "../login/invitation-link";
import { pendingChangeRefusal } from "../login/mail/address-change-rule";
import { isReplaced } from "../login/mail/link-policy";
import type { LoginLink } from "../login/mail/login-link";
import { readLoginLink } from "../login/mail/login-link";
import type { Proof } from "../login/proof";
import { accountOf } from "../login/proof";
import type { InvitationRefusal } from "../users/invitation-state";
import { invitationRefusal } from "../users/invitation-state";
import type { WayRefusal } from "../users/ways-in";
import { readUndoLink } from "./undo-link";

export interface Explanation {
  readonly valid: boolean;
  readonly reason: string;
  readonly message: string;
  readonly kind?: "login link" | "share link" | "ticket" | "recovery link" | "invitation link" | "token";
  readonly userId?: string;
  readonly linkId?: string;
  readonly scope?: string;
  /** ISO 8601. */
  readonly expiresAt?: string;
}

const no = (reason: string, message: string): Explanation => ({ valid: false, reason, message });
const yes = (message: string): Explanation => ({ valid: true, reason: "valid", message });

const CHANGED = no("bad_signature", "The signature does not match: the link was changed or cut short.");
const NO_RECORD = no(
  "no_record",
  "No such link is stored. It was changed, it ended some time ago, or its owner has been deleted.",
);
const NOT_ACCEPTED: Record<WayRefusal, string> = {
  group_denied: "Its user is in a group that may not log in this way.",
  passkey_required: "Its user has to log in by passkey.",
  login_refused: "Its provider or its staff rule has changed, or the person is shut out.",
};

/** What the gate would say of a proof that has not ended, apart from the visitor's network. */
async function gateProblem(context: LoginContext, proof: Proof): Promise<Explanation | undefined> {
  const person = await admitPerson(context, proof);
  const refusal = !person.ok ? person : await wayRefusal(context, proof, accountOf(proof, context.now()));
  const remark = context.config.hooks?.directoryArn
    ? " The directory may change the groups at the login."
    : "";
  return refusal && no(refusal.reason, NOT_ACCEPTED[refusal.reason] + remark);
}

const BY_REASON: Readonly<Record<string, Explanation | undefined>> = {
  unknown_user: no("unknown_user", "Its user does not exist, or has been deleted."),
  inactive_user: no("inactive_user", "Its user is disabled."),
};

function userProblem(user: User | undefined, pinned: Epochs): Explanation | undefined {
  if (!user?.active) return BY_REASON[user ? "inactive_user" : "unknown_user"];
  if (user.linkEpoch !== pinned.linkEpoch)
    return no(
      "revoked",
      "All of its user's links were revoked, or the user was disabled, after it was made.",
    );
  if (user.credentialStamp !== pinned.credentialStamp)
    return no("revoked", "Its user's credential stamp was bumped after it was made.");
  return user.emailVersion === pinned.emailVersion
    ? undefined
    : no("revoked", "Its user's address changed after it was made.");
}

function conditionsOn({ config }: LoginContext, request: LinkRequest): string[] {
  if (request.kind === "backend") return [];
  const where =
    request.kind === "changeEmail"
      ? "It changes an address, and works only in the session that asked."
      : `Outside the browser that asked, otherBrowser is "${config.otherBrowser}".`;
  return config.sameIp ? [where, `It works only from ${request.ip}.`] : [where];
}

async function loginLinkVerdict(context: LoginContext, { proof, request }: LoginLink): Promise<Explanation> {
  const { user } = proof;
  if (!request?.pin) return no("expired", "It has expired, or its user has been deleted.");
  const reason = accountRefusal(context.config, proof, user)?.reason;
  if (reason === "link_expired") return no("expired", `It expired at ${iso(request.expiresAt)}.`);
  if (reason === "link_used") {
    const when = user?.lastLoginAt ? `, last at ${iso(user.lastLoginAt)}` : "";
    return no("used", `It has been used, or its user has logged in since it was made${when}.`);
  }
  if (reason) {
    const wouldMakeAccount = request.pin.signUp && !user;
    const problem = wouldMakeAccount ? undefined : userProblem(user, request.pin);
    return problem ?? no("sign_up_closed", "It would make an account that the settings no longer allow.");
  }
  if (request.kind !== "backend" && (await isReplaced(context, request)))
    return no("replaced", "A newer link was asked for, and only the newest counts.");
  if (request.kind === "changeEmail") {
    const refusal = user && (await pendingChangeRefusal(context, request, user));
    if (refusal)
      return no(refusal.reason, "The session that asked has ended, or may no longer change the address.");
  } else {
    const problem = await gateProblem(context, proof);
    if (problem) return problem;
  }
  return yes([`It is valid until ${iso(request.expiresAt)}.`, ...conditionsOn(context, request)].join(" "));
}

async function explainLoginLink(context: LoginContext, v3: V3, token: string): Promise<Explanation> {
  const link = openRecord(v3, "loginLink", token) && (await readLoginLink(context, token));
  if (!link?.ok) return CHANGED;
  return {
    ...(await loginLinkVerdict(context, link)),
    kind: "login link",
    userId: link.proof.userId,
    expiresAt: link.request && iso(link.request.expiresAt),
  };
}

async function shareVerdict(
  context: LoginContext,
  link: ShareLink,
  owner: User | undefined,
  scopeEpoch: number,
): Promise<Explanation> {
  const checked = await checkShareLink(context, link, owner, scopeEpoch);
  const refusal = checked.ok ? undefined : checked.reason;
  const facts = [
    link.maxUses !== undefined && `${link.uses?.size ?? 0} of its ${link.maxUses} uses are spent.`,
    link.recipient ? `It opens only for ${link.recipient}.` : link.sealedUrl && "It asks first.",
    link.lastOpenedAt && `It was last opened at ${iso(link.lastOpenedAt)}.`,
  ].filter(Boolean);
  const until = `It is valid until ${iso(link.expiresAt)}, on routes whose scope is "${link.scope}".`;
  if (!refusal && (await isRecipientShutOut(context, link)))
    return no("inactive_user", `It is for ${link.recipient}, whose account has been disabled.`);
  if (!refusal) return yes([until, ...facts].join(" "));
  if (refusal === "expired") return no(refusal, `It expired at ${iso(link.expiresAt)}.`);
  if (refusal === "used_up")
    return no(
      refusal,
      [
        link.firstOpenedAt
          ? "It is used up, but goes on working in the browsers that have its pass."
          : "It is used up.",
        ...facts,
      ].join(" "),
    );
  if (link.revokedAt) return no("revoked", `It was revoked at ${iso(link.revokedAt)}.`);
  if (link.scopeEpoch !== scopeEpoch)
    return no("revoked", `Every link for "${link.scope}" was revoked after it was made.`);
  return userProblem(owner, link) ?? no(refusal, "It was revoked.");
}

/** The scope is signed but not carried, so the record has to be found before the signature can be checked. */
async function explainShareLink(
  context: LoginContext,
  v3: V3,
  token: string,
  wanted: string | undefined,
): Promise<Explanation> {
  const claims = v3.unverifiedClaims(token);
  const ownerId = claims && packers.auto.unpack(claims.user)?.id;
  if (!claims || !ownerId) return CHANGED;
  const { link } = await context.store.lookup({ link: { ownerId, id: claims.reference } });
  if (!link) return NO_RECORD;
  const signed = openRecord(v3, "shareLink", token, link.scope) ?? openRecord(v3, "askingLink", token);
  if (!signed) return CHANGED;
  const { users, scopeEpoch } = await context.store.lookup({ userIds: [ownerId], scope: link.scope });
  const verdict =
    wanted !== undefined && wanted !== link.scope
      ? no("wrong_scope", `It is for "${link.scope}", not "${wanted}".`)
      : await shareVerdict(context, link, users.get(ownerId), scopeEpoch);
  return {
    ...verdict,
    kind: "share link",
    userId: ownerId,
    linkId: link.id,
    scope: link.scope,
    expiresAt: iso(link.expiresAt),
  };
}

async function explainTicket(context: LoginContext, text: string): Promise<Explanation> {
  const found = await findTicket(context, text);
  if (!found) return NO_RECORD;
  const { token, record } = found;
  const facts = { kind: "ticket", userId: record.ownerId, linkId: token.id, scope: record.scope } as const;
  const checked = record.linkId === token.id ? await checkPass(context, record) : refused("pass_ended");
  if (!checked.ok)
    return { ...no(checked.reason, "Its link has ended, or its recipient has logged out."), ...facts };
  const verdict = canBeUsed(context, token, record, "in_address_bar")
    ? yes("It is the address to which a link that asks first has led. It works for an hour at most.")
    : no("used", "It has been used or is too old. Its link still works.");
  return { ...verdict, ...facts };
}

async function explainStatelessToken(
  context: LoginContext,
  token: string,
  scope: string | undefined,
): Promise<Explanation> {
  const { loginScope = "", loginMaxAge } = context.config.django ?? {};
  const asDjangos = { scope, maxAge: (scope ?? "") === loginScope ? loginMaxAge : undefined };
  const { readings, isExpired } = await readStatelessToken(context, token, { scope }, asDjangos);
  if (isExpired) return no("expired", "It has expired, unless the route gives it a longer maxAge.");
  const { users, scopeEpoch } = await context.store.lookup({
    userIds: readings.map(({ userId }) => userId),
    scope,
  });
  const verdicts = readings.map((reading) => {
    const checked = reading.check(users.get(reading.userId), scopeEpoch);
    return { ...reading, reason: checked.ok ? undefined : checked.reason };
  });
  const best = verdicts.find(({ reason }) => !reason) ?? verdicts[0];
  const hint = scope ? `it is not for "${scope}"` : "it has a scope, which --scope must give";
  if (!best)
    return unverifiedKind(token)
      ? no("bad_signature", `The signature does not match: it was changed, or ${hint}.`)
      : no("malformed", "It is not a token of this stack. It may have been cut short.");
  const { reason, userId, singleUse } = best;
  const facts = { kind: "token", userId, scope } as const;
  const user = reason || scope ? undefined : users.get(userId);
  const problem =
    user && (await gateProblem(context, { userId, user, method: "token", endedFor: () => undefined }));
  if (problem) return { ...problem, ...facts };
  if (!reason) return { ...yes(singleUse ? "It is valid for one use." : "It is valid."), ...facts };
  const ended = `its user's links, or its scope, were revoked${singleUse ? ", or the user has logged in since" : ""}`;
  const message =
    { expired: "It has expired.", revoked: `It has ended: ${ended}.` }[reason as string] ??
    `Django's signature does not match: it was changed, ${hint}, or ${ended}.`;
  return { ...(BY_REASON[reason] ?? no(reason, message)), ...facts };
}

async function explainUndoLink(context: LoginContext, token: string): Promise<Explanation> {
  const link = await readUndoLink(context, token);
  if (!link.ok && link.reason === "link_invalid") return CHANGED;
  const kind = "recovery link";
  if (!link.ok)
    return { ...no("ended", "It has been used or has expired, or the account was recovered."), kind };
  const expiresAt = iso(link.entry.expiresAt);
  const message = `Until ${expiresAt}, it gives the account back to ${link.entry.email}.`;
  return { ...yes(message), kind, userId: link.user.id, expiresAt };
}

const ENDED_INVITATION: Record<InvitationRefusal, Explanation> = {
  invitation_used: no("used", "It has been accepted."),
  invitation_expired: no("expired", "It has expired. Send it again."),
  invitation_ended: no(
    "revoked",
    "It was withdrawn or sent again, or its account or its sender was disabled, recovered or changed.",
  ),
};

async function explainInvitation(context: LoginContext, token: string): Promise<Explanation> {
  const kind = "invitation link";
  const found = await readInvitation(context, token);
  if (!found) return { ...ENDED_INVITATION.invitation_ended, kind };
  const { invitation, user } = found;
  const ended = await invitationRefusal(context, invitation, user);
  const denied = ended
    ? undefined
    : await gateProblem(context, {
        userId: user?.id ?? "",
        user,
        invitation,
        method: "link",
        endedFor: () => undefined,
      });
  const expiresAt = iso(invitation.expiresAt);
  const until = `${invitation.email} can accept it until ${expiresAt}.`;
  const needsPasskey = denied?.reason === "passkey_required";
  const verdict = ended
    ? ENDED_INVITATION[ended.reason]
    : needsPasskey
      ? yes(`${until} They have to log in by passkey first.`)
      : (denied ?? yes(until));
  return { ...verdict, kind, userId: user?.id, expiresAt };
}

/** Says why a token is or is not valid. It only reads. */
async function explainToken(context: LoginContext, token: string, scope?: string): Promise<Explanation> {
  const v3 = await context.v3();
  const kind = unverifiedKind(token);
  const keyId = unverifiedKeyId(token);
  const isKnownKey = keyId !== undefined && v3.ring.withId(keyId) !== undefined;
  if (kind && isKnownKey) {
    if (kind === "loginLink") return explainLoginLink(context, v3, token);
    if (kind === "shareLink" || kind === "askingLink") return explainShareLink(context, v3, token, scope);
    if (kind === "invitation") return v3.open(token).ok ? explainInvitation(context, token) : CHANGED;
    if (kind === "undoLink") return explainUndoLink(context, token);
    if (kind === "passTicket") return explainTicket(context, token);
    if (!kind.endsWith("Token"))
      return v3.open(token).ok
        ? no("not_a_link", "It is a cookie or a bearer credential, not a link.")
        : CHANGED;
  }
  const explanation = await explainStatelessToken(context, token, scope);
  return kind && !isKnownKey && !explanation.userId
    ? no(
        "unknown_key",
        "Its key is not in the ring: the key was retired, the link is another stack's, or it was changed.",
      )
    : explanation;
}

/** `link` is a URL or a bare token, as it was pasted. */
export async function explainLink(context: LoginContext, link: string, scope?: string): Promise<Explanation> {
  const { parameterName } = context.config.tokens;
  const text = link.trim().replace(/^<(.*)>$/, "$1");
  if (!/[/?]/.test(text)) return explainToken(context, text, scope);
  const [token, second] = new URLSearchParams(/\?([^#]*)/.exec(text)?.[1]).getAll(parameterName);
  if (token !== undefined && second === undefined) return explainToken(context, tidyToken(token), scope);
  return {
    valid: false,
    reason: "malformed",
    message: `The URL has ${token === undefined ? "no" : "more than one"} "${parameterName}" parameter.`,
  };
}
