import type { CoreConfig } from "./config";

/**
 * The settings that decide whether a session holds. A stack publishes them in Parameter Store, so that a guard in another
 * app follows a change of them without a deployment of its own.
 */
export type AccessRules = Pick<CoreConfig, "deniedGroups" | "passkeys" | "sms" | "waysIn">;

export function accessRulesOf({ deniedGroups, passkeys, sms, waysIn }: AccessRules): AccessRules {
  return { deniedGroups, passkeys, sms, waysIn };
}

/** The other app knows the table, and so needs no further attribute. */
export const accessRulesName = (tableName: string): string => `/cdk-sesame/${tableName}/access-rules`;
