import type { CoreConfig, LoginConfig } from "../../../contract/config";
import { PATHS } from "../../../contract/routes";
import type { SigningKey } from "../../../tokens/key-ring";
import type { V3 } from "../../../tokens/v3";
import type { LoginContext } from "../../core/ports";
import { signRecord } from "../../core/record-tokens";
import type { Invitation, User } from "../../core/records";
import type { LinkRequest, MailedRequest, PinnedState } from "../../core/requests";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";
import { mayCreate } from "../gate/admission";
import { proposeAccount } from "../new-account";
import type { NewAccount } from "../proof";
import { changeSincePin } from "../requests/pinned-state";

// When a login link is made, and when it ends.

export type LinkRefusal = "link_invalid" | "link_expired" | "link_used";

export function signUpWayOf({ kind }: MailedRequest): NewAccount["way"] {
  if (kind === "signUp") return "form";
  return kind === "attach" || kind === "staff" ? "provider" : "login";
}

/** For an address with no account. There is no pin, and so no mail, if the gate would not let it make one. */
export async function pinForSignUp(
  context: LoginContext,
  request: MailedRequest,
  key: SigningKey,
  invitation: Invitation | undefined,
): Promise<PinnedState | undefined> {
  const proposal = await proposeAccount(context, request.email, signUpWayOf(request));
  if (!proposal || !mayCreate(context.config, { ...proposal, invitation })) return undefined;
  const { released, fromDirectory } = proposal.newAccount;
  const nothingYet = { loginCount: 0, linkEpoch: 0, credentialStamp: 0, emailVersion: 0 };
  return { userId: proposal.userId, keyId: key.id, signUp: true, released, fromDirectory, ...nothingYet };
}

/** The login count at which a link is spent. Each login of the user counts as one use, whichever link it came by. */
export function spentAt(config: LoginConfig, request: LinkRequest, pin: PinnedState): number | undefined {
  if (request.kind !== "backend") return pin.loginCount + Math.min(request.maxUses ?? 1, config.usesPerLink);
  return request.reusable ? undefined : pin.loginCount + 1;
}

/** Whether this very link made the account, and has further uses. */
function madeAccountWithUsesLeft(request: LinkRequest, pin: PinnedState, user: User): boolean {
  return (
    request.kind !== "backend" &&
    request.maxUses !== undefined &&
    user.id === pin.userId &&
    user.email === request.email
  );
}

/** Why the link has ended, given its user as just read. */
export function linkRefusal(
  context: LoginContext,
  request: LinkRequest,
  pin: PinnedState,
  user: User | undefined,
): Refusal<LinkRefusal> | undefined {
  if (context.now() >= request.expiresAt) return refused("link_expired");
  if (pin.signUp && !user) return undefined;
  if (!user?.active) return refused("link_invalid");
  if (pin.signUp && !madeAccountWithUsesLeft(request, pin, user)) return refused("link_used");
  const change = changeSincePin(context.config, pin, user);
  if (change === "address" && request.kind === "changeEmail") return refused("link_used");
  if (change) return refused("link_invalid");
  // A change of address is no login, so a login on another device does not end it.
  if (request.kind === "changeEmail") return undefined;
  const isSpent = user.loginCount >= (spentAt(context.config, request, pin) ?? Number.POSITIVE_INFINITY);
  return isSpent ? refused("link_used") : undefined;
}

export function loginUrl(
  config: CoreConfig,
  v3: V3,
  request: LinkRequest,
  pin: PinnedState,
  key: SigningKey,
): string {
  const record = {
    kind: "loginLink",
    subject: pin.userId,
    id: request.id,
    issuedAt: request.createdAt,
  } as const;
  return `${config.url}${PATHS.auth}?${config.tokens.parameterName}=${signRecord(v3, record, "", key)}`;
}
