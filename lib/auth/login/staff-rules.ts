import type { StaffRule } from "../../contract/providers";

export const DEFAULT_STAFF_GROUP = "staff";

export function matchesStaffRule({ domain, pattern }: StaffRule, address: string): boolean {
  return domain ? address.endsWith(`@${domain}`) : new RegExp(`^(?:${pattern})$`).test(address);
}
