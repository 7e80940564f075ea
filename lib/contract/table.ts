/** How items are keyed. The constructs grant access by these prefixes, so each role reaches only its own. */
export const PREFIX = {
  user: "USER#",
  claim: "CLAIM#",
  request: "REQUEST#",
  limit: "LIMIT#",
  links: "LINKS#",
  scope: "SCOPE#",
  pass: "PASS#",
  passkeys: "PASSKEYS#",
  invitations: "INVITATIONS#",
  mail: "MAIL#",
  block: "BLOCK#",
} as const;

export type ItemFamily = keyof typeof PREFIX;

export const PARTITION_KEY = "pk";
export const SORT_KEY = "sk";
export const TTL_ATTRIBUTE = "ttl";

/** Written as `v` on every item, and as `format` in the key ring. */
export const STORAGE_FORMAT = 1;

/**
 * Finds a scope's links, whoever owns them. Its keys are two attributes that links have always had, so DynamoDB adds those
 * of earlier releases by itself: the scope's epoch, and the link's id, which starts with a hash of the scope. The scope
 * itself would not do, since it can be longer than a key may be.
 */
export const LINKS_INDEX = { name: "LinksByScope", partitionKey: "scopeEpoch", sortKey: SORT_KEY } as const;
