import { hash } from "node:crypto";
import { PREFIX } from "../contract/table";

export type Key = { readonly pk: string; readonly sk: string };

/** Addresses and scopes are hashed: any length fits a key, and none can run into a neighbouring field. */
const digest = (text: string): string => hash("sha256", text, "base64url");
const only = (pk: string): Key => ({ pk, sk: "#" });

export const keyOf = {
  user: (id: string): Key => only(PREFIX.user + id),
  claim: (field: string, value: string): Key => only(`${PREFIX.claim}${field}#${digest(value)}`),
  request: (id: string): Key => only(PREFIX.request + id),
  newestRequest: (series: string): Key => only(`${PREFIX.request}newest#${digest(series)}`),
  mail: (address: string, sk: "last" | "suppression" | "withheld"): Key => ({
    pk: PREFIX.mail + digest(address),
    sk,
  }),
  blockList: (): Key => only(`${PREFIX.block}ips`),
  limit: (name: string, subject: string): Key => only(`${PREFIX.limit}${name}#${digest(subject)}`),
  link: (ownerId: string, id: string): Key => ({ pk: PREFIX.links + ownerId, sk: id }),
  pass: (holderId: string, scope: string): Key => ({ pk: PREFIX.pass + holderId, sk: digest(scope) }),
  invitation: (slot: string): Key => ({ pk: PREFIX.invitations, sk: slot }),
  passkeys: (handle: string): Key => only(PREFIX.passkeys + handle),
  challenge: (id: string): Key => only(`${PREFIX.request}challenge#${id}`),
  scope: (scope: string): Key => only(PREFIX.scope + digest(scope)),
};

/** A day's grace keeps the table's own clock out of every decision; expiry is checked in code. */
export function ttlAfter(expiresAt: number): number {
  return Math.ceil(expiresAt / 1000) + 86_400;
}
