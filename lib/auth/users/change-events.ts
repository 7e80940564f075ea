import type { Happening } from "../../contract/events";
import type { UserPatch } from "../core/ports";
import type { User } from "../core/records";

const REPORTED_FIELDS = /^(email|username|phone|name|groups|attributes|credentialStamp|identity_\w+)$/;

/** It goes by what was asked for, and not by what differs: a write whose answer was lost is made again, and then changes nothing. */
export function happeningsOf(before: User, patch: UserPatch): Happening[] {
  const userId = before.id;
  const happenings: Happening[] = [];
  if (patch.sessions) happenings.push({ type: "logout", userId, everywhere: true });
  if (patch.linkEpoch) happenings.push({ type: "link.revoked", ownerId: userId });
  if (patch.email && patch.email !== before.email)
    happenings.push({ type: "email.changed", userId, email: patch.email, oldEmail: before.email });
  if (typeof patch.active === "boolean")
    happenings.push({ type: patch.active ? "user.enabled" : "user.disabled", userId });
  const fields = Object.entries(patch).flatMap(([field, value]) =>
    value !== undefined && REPORTED_FIELDS.test(field) ? field : [],
  );
  if (patch.recoveredAt) happenings.push({ type: "user.recovered", userId });
  else if (fields.length > 0)
    happenings.push({ type: "user.updated", userId, fields, groups: patch.groups ?? undefined });
  return happenings;
}
