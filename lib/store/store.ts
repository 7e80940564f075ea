import type { Found, Lookup, Store } from "../auth/core/ports";
import type { Pass, ShareLink, User } from "../auth/core/records";
import { DynamoBlocks } from "./block-store";
import { DynamoInvitations } from "./invitation-store";
import { type Key, keyOf } from "./keys";
import { DynamoLimits } from "./limit-store";
import { DynamoLinks } from "./link-store";
import { DynamoMail } from "./mail-store";
import { DynamoPasskeys } from "./passkey-store";
import { DynamoRequests, requestOf } from "./request-store";
import { epochOf, keysOfEpoch } from "./scope-epochs";
import { recordOf, type Table } from "./table";
import { DynamoUsers, userOf } from "./user-store";

async function lookup(table: Table, query: Lookup): Promise<Found> {
  const { userIds = [], requestId, link, scope, passHolderIds = [] } = query;
  const requestKey = requestId === undefined ? undefined : keyOf.request(requestId);
  const linkKey = link && keyOf.link(link.ownerId, link.id);
  const scopeKeys = scope ? keysOfEpoch(scope) : [];
  const passKeys = passHolderIds.map((holderId) => keyOf.pass(holderId, scope ?? ""));
  const keys = [...userIds.map(keyOf.user), ...passKeys, requestKey, linkKey, ...scopeKeys];
  const itemAt = await table.getMany(keys.filter((key) => key !== undefined));
  const recordAt = <Shape>(key: Key | undefined): Shape | undefined => {
    const item = key && itemAt(key);
    return item && recordOf<Shape>(item);
  };

  const users = new Map<string, User>();
  for (const id of userIds) {
    const user = userOf(itemAt(keyOf.user(id)));
    if (user) users.set(id, user);
  }
  const passes = passKeys.flatMap((key) => recordAt<Pass>(key) ?? []);
  return {
    users,
    passes: new Map(passes.map((pass) => [pass.holderId, pass])),
    request: requestOf(requestKey && itemAt(requestKey)),
    link: recordAt<ShareLink>(linkKey),
    scopeEpoch: scope ? epochOf(scope, itemAt) : 0,
  };
}

export function dynamoStore(table: Table, markExpiry: () => number): Store {
  return {
    lookup: (query) => lookup(table, query),
    users: new DynamoUsers(table, markExpiry),
    requests: new DynamoRequests(table),
    links: new DynamoLinks(table),
    invitations: new DynamoInvitations(table),
    passkeys: new DynamoPasskeys(table),
    limits: new DynamoLimits(table),
    mail: new DynamoMail(table),
    blocks: new DynamoBlocks(table),
  };
}
