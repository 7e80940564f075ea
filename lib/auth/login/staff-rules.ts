import type { StaffRule } from "../../contract/providers";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";
import type { CurrentSession } from "../users/sessions";

export const DEFAULT_STAFF_GROUP = "staff";

export function matchesStaffRule({ domain, pattern }: StaffRule, address: string): boolean {
  return domain ? address.endsWith(`@${domain}`) : new RegExp(`^(?:${pattern})$`).test(address);
}

/**
 * Staff rules know a person by their address. A member who changed theirs would be locked out, and one who was then
 * disabled would still get the shared accounts. That holds whichever way they have logged in this time.
 */
export function emailChangeRefusal(
  rules: readonly StaffRule[],
  { user, session }: CurrentSession,
): Refusal<"shared_account" | "staff_account"> | undefined {
  if (session.person) return refused("shared_account");
  const letsUserIn = (rule: StaffRule): boolean =>
    user.email !== undefined &&
    matchesStaffRule(rule, user.email) &&
    (rule.account !== undefined || user.groups.includes(rule.group ?? DEFAULT_STAFF_GROUP));
  return session.isStaff || rules.some(letsUserIn) ? refused("staff_account") : undefined;
}
