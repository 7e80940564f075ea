import type { LoginConfig } from "../../contract/config";
import { inRanges } from "./ip";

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

/** Whether the settings let this address make an account, when it has come this way. */
export function maySignUp(config: LoginConfig, email: string, way: "login" | "form" | "provider"): boolean {
  if (config.signUp === "closed" || !addressAllowed(config, email)) return false;
  if (config.signUp === "open" || way === "form") return true;
  // A provider stands in for the form, unless the form has a field that must be filled in.
  return way === "provider" && !Object.values(config.signUpFields).includes("required");
}

export function networkAllowed({ allowedIps, blockedIps }: LoginConfig, ip: string): boolean {
  return (!allowedIps || inRanges(ip, allowedIps)) && !inRanges(ip, blockedIps);
}
