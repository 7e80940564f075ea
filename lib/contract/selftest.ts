const SIMULATOR = "simulator.amazonses.com";
const LABEL = "sesame-selftest";

/** An address of SES's mailbox simulator, for a user that `sesame selftest` makes. */
export function selftestAddress(scenario: "success" | "bounce", runId: string): string {
  return `${scenario}+${LABEL}-${runId}@${SIMULATOR}`;
}

/** What happens to mail for these addresses counts towards no alarm. It reaches no person, and SES does not rate it. */
export function isSelftestAddress(address: string): boolean {
  return address.endsWith(`@${SIMULATOR}`) && address.includes(`+${LABEL}-`);
}

/** The SES sandbox takes one mail a second. The self-test waits for the next try only after such an error. */
export const asksForPause = (errorName = ""): boolean => /Throttl|TooMany/.test(errorName);
