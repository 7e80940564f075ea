import type { LoginConfig } from "../../contract/config";
import type { StaffRule } from "../../contract/staff-rules";
import type { Changer } from "./way-in-changes";

export const DEFAULT_STAFF_GROUP = "staff";

export function matchesStaffRule({ domain, pattern }: StaffRule, address: string): boolean {
  return domain ? address.endsWith(`@${domain}`) : new RegExp(`^(?:${pattern})$`).test(address);
}

/** Whether the user has come in as staff, or could. */
export function isMemberOfStaff({ staffRules = [] }: LoginConfig, { user, sessionId }: Changer): boolean {
  const letsUserIn = (rule: StaffRule): boolean =>
    user.email !== undefined &&
    matchesStaffRule(rule, user.email) &&
    (rule.account !== undefined || user.groups.includes(rule.group ?? DEFAULT_STAFF_GROUP));
  return user.sessions[sessionId]?.isStaff === true || staffRules.some(letsUserIn);
}
