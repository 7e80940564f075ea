import type { CoreConfig, LoginConfig } from "../../contract/config";
import { inRanges, networkOf } from "./ip";
import type { LoginContext } from "./ports";
import type { LoginRequest, User } from "./records";

export type PolicyRefusal = "ip_not_allowed" | "other_ip" | "link_replaced" | "group_denied";

/** Whether a new account may have this address, or a user move to it. */
export function addressAllowed({ allowedDomains, blockedDomains }: LoginConfig, address: string): boolean {
  return !covers(blockedDomains, address) && (!allowedDomains || covers(allowedDomains, address));
}

/** Each entry is a domain with its subdomains, or one address. */
export function covers(entries: readonly string[], address: string): boolean {
  return entries.some((entry) =>
    entry.includes("@") ? address === entry : address.endsWith(`@${entry}`) || address.endsWith(`.${entry}`),
  );
}

export type SignUpWish = Pick<LoginRequest, "email" | "signUp" | "attach">;

export function maySignUp(config: LoginConfig, { email = "", signUp, attach }: SignUpWish): boolean {
  // A provider stands in for the form, unless the form has a field that must be filled in.
  const hasFields =
    signUp !== undefined ||
    (attach !== undefined && !Object.values(config.signUpFields).includes("required"));
  return (
    (config.signUp === "open" || (config.signUp === "form" && hasFields)) && addressAllowed(config, email)
  );
}

export function inDeniedGroup({ deniedGroups }: CoreConfig, user: Pick<User, "groups"> | undefined): boolean {
  return deniedGroups.some((group) => user?.groups.includes(group));
}

export function networkAllowed({ allowedIps, blockedIps }: LoginConfig, ip: string): boolean {
  return (!allowedIps || inRanges(ip, allowedIps)) && !inRanges(ip, blockedIps);
}

/** Starting a login also asks the operators' list, which costs a read. */
export async function mayStartLogin({ config, store }: LoginContext, ip: string): Promise<boolean> {
  return networkAllowed(config, ip) && !inRanges(ip, await store.blocks.list());
}

/** The policies that do not depend on whether there is an account. */
export async function requestRefusal(
  context: LoginContext,
  request: LoginRequest | undefined,
  ip: string,
): Promise<PolicyRefusal | undefined> {
  const { config } = context;
  if (!networkAllowed(config, ip)) return "ip_not_allowed";
  if (config.sameIp && request?.ip && networkOf(request.ip) !== networkOf(ip)) return "other_ip";
  return request && (await isReplaced(context, request)) ? "link_replaced" : undefined;
}

export async function isReplaced(
  { config, store }: LoginContext,
  { id, email }: LoginRequest,
): Promise<boolean> {
  return (
    config.newestLinkOnly && email !== undefined && ((await store.requests.newestId(email)) ?? id) !== id
  );
}
