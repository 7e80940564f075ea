/** Give `domain` or `pattern`. */
export interface StaffRule {
  /** Every address at exactly this domain. */
  readonly domain?: string;
  /** A regular expression that the whole address, in lower case, must match. */
  readonly pattern?: string;
  /**
   * The address or id of a shared account.
   * @default the person's own account
   */
  readonly account?: string;
  /**
   * The group that the account must be in.
   * @default "staff"
   */
  readonly group?: string;
}

/** The file beside a function's code that holds the staff rules of all providers. */
export const STAFF_RULES_FILE = "staff.json";
