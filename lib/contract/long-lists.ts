import type { LoginConfig } from "./config";

/** Beside a function's code, if the lists of domains and IP ranges do not fit into its environment. */
export const LISTS_FILE = "lists.json";

export type Lists = Pick<LoginConfig, "allowedDomains" | "blockedDomains" | "allowedIps" | "blockedIps">;

export function listsOf({ allowedDomains, blockedDomains, allowedIps, blockedIps }: LoginConfig): Lists {
  return { allowedDomains, blockedDomains, allowedIps, blockedIps };
}

/**
 * Keeps the start of each list. An update sets a function's environment before its code, and in between a missing
 * allow list would let everyone in.
 */
export function withShortLists<Config extends LoginConfig>(config: Config, entries: number): Config {
  const lists = Object.entries(listsOf(config)).map(([name, list]) => [name, list?.slice(0, entries)]);
  return { ...config, ...Object.fromEntries(lists), hasLongerLists: true };
}
