import type { CoreConfig } from "./config";

/**
 * The settings that decide whether a session holds, and what a folder is. A stack publishes them in Parameter Store, so
 * that another app follows a change of them without a deployment of its own.
 */
export type AccessRules = Pick<
  CoreConfig,
  "deniedGroups" | "passkeys" | "sms" | "waysIn" | "unclearSiteScopes"
>;

export function accessRulesOf(rules: AccessRules): AccessRules {
  const { deniedGroups, passkeys, sms, waysIn, unclearSiteScopes } = rules;
  return { deniedGroups, passkeys, sms, waysIn, unclearSiteScopes };
}

/** The other app knows the table, and so needs no further attribute. */
export const accessRulesName = (tableName: string): string => `/cdk-sesame/${tableName}/access-rules`;
