import { randomUUID } from "node:crypto";
import type { CoreConfig } from "../../../contract/config";
import { PATHS } from "../../../contract/routes";
import type { SigningKey } from "../../../tokens/key-ring";
import type { V3 } from "../../../tokens/v3";
import { maySignUp, type SignUpWish } from "../../core/policy";
import type { Context, LoginContext } from "../../core/ports";
import { signRecord } from "../../core/record-tokens";
import { epochsOf, type LoginRequest, type Pin, type User } from "../../core/records";
import { lookUpInDirectory } from "../../users/directory";

export type LinkRefusal = "link_invalid" | "link_expired" | "link_used";

export function pinTo(user: User, key: SigningKey): Pin {
  return { userId: user.id, loginCount: user.loginCount, keyId: key.id, ...epochsOf(user) };
}

/** For an address with no account: what a first login would make, if the directory or the settings allow one. */
export async function pinForSignUp(
  context: LoginContext,
  email: string,
  wish: SignUpWish,
): Promise<Pin | undefined> {
  const listed = await lookUpInDirectory(context, email);
  if (listed === "conflict" || (!listed && !maySignUp(context.config, { ...wish, email }))) return undefined;
  const [{ ring }, released] = await Promise.all([context.v3(), context.store.users.releaseMark(email)]);
  const nothingYet = { loginCount: 0, linkEpoch: 0, credentialStamp: 0, emailVersion: 0 };
  return {
    userId: listed?.id ?? randomUUID(),
    keyId: ring.current.id,
    signUp: true,
    released,
    fromDirectory: listed?.fields,
    ...nothingYet,
  };
}

/** Why a pinned request cannot log this user in now, if there is a reason. */
export function pinRefusal(
  context: Context,
  request: LoginRequest,
  pin: Pin,
  user: User | undefined,
): LinkRefusal | undefined {
  if (context.now() >= request.expiresAt) return "link_expired";
  if (pin.signUp && !user) return undefined;
  if (!user?.active) return "link_invalid";
  if (pin.signUp && (user.id !== pin.userId || user.email !== request.email || !request.maxUses))
    return "link_used";
  if (user.linkEpoch !== (pin.signUp ? user.firstLinkEpoch : pin.linkEpoch)) return "link_invalid";
  if (user.emailVersion !== pin.emailVersion) return request.change ? "link_used" : "link_invalid";
  if (context.config.tokens.invalidateOnCredentialChange && user.credentialStamp !== pin.credentialStamp)
    return "link_invalid";
  return user.loginCount < (spentAt(request, pin) ?? Number.POSITIVE_INFINITY) ? undefined : "link_used";
}

/** The login count at which a link is spent. Every login takes one of its uses, so one write settles them all. */
export function spentAt(request: LoginRequest, pin: Pin): number | undefined {
  return request.reusable ? undefined : pin.loginCount + (request.maxUses ?? 1);
}

export function loginUrl(
  config: CoreConfig,
  v3: V3,
  request: LoginRequest,
  pin: Pin,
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
