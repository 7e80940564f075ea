import { randomInt } from "node:crypto";
import type { User } from "../core/records";

export function newUser(fields: Pick<User, "id"> & Partial<User>, now: number): User {
  const linkEpoch = randomInt(1, 2 ** 47);
  return {
    groups: [],
    active: true,
    createdAt: now,
    loginCount: 0,
    // Both start at random, so that nothing meant for a deleted user fits a new one with the same id.
    revision: randomInt(1, 2 ** 47),
    linkEpoch,
    firstLinkEpoch: linkEpoch,
    credentialStamp: 0,
    emailVersion: 0,
    sessions: {},
    ...(fields.phone && { unprovedEmail: fields.email }),
    ...fields,
  };
}
