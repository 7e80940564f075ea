import type { InvitationStore } from "../auth/core/ports";
import type { Invitation } from "../auth/core/records";
import { keyOf, ttlAfter } from "./keys";
import { recordOf, type Table } from "./table";

/** Someone who opens an expired invitation should still be told whom to ask. */
const EXPIRED_KEPT_MS = 90 * 86_400_000;

const STILL_WAITING = "#id = :seen AND attribute_not_exists(#acceptedAt)";

export class DynamoInvitations implements InvitationStore {
  constructor(private readonly table: Table) {}

  async get(slot: string): Promise<Invitation | undefined> {
    const item = await this.table.get(keyOf.invitation(slot));
    return item && recordOf<Invitation>(item);
  }

  put(invitation: Invitation, replacing?: Invitation): Promise<boolean> {
    const item = { ...invitation, ttl: ttlAfter(invitation.expiresAt + EXPIRED_KEPT_MS) };
    const condition = replacing && `(${STILL_WAITING}) OR #id = :id`;
    return this.table.put(keyOf.invitation(invitation.slot), item, {
      condition,
      values: { id: invitation.id, seen: replacing?.id },
    });
  }

  withdraw({ slot, id }: Invitation): Promise<boolean> {
    return this.table.delete(keyOf.invitation(slot), {
      condition: `(${STILL_WAITING}) OR attribute_not_exists(#pk)`,
      values: { seen: id },
    });
  }

  async markAccepted({ slot, id, expiresAt }: Invitation, now: number): Promise<void> {
    await this.table.update(keyOf.invitation(slot), {
      update: "SET #acceptedAt = :now, #ttl = :ttl",
      condition: "#id = :id",
      values: { id, now, ttl: ttlAfter(expiresAt) },
    });
  }

  async remove(slot: string): Promise<void> {
    await this.table.delete(keyOf.invitation(slot));
  }

  async list({ after, limit }: Parameters<InvitationStore["list"]>[0]): ReturnType<InvitationStore["list"]> {
    const { items, last } = await this.table.page(
      "Query",
      { keys: "#pk = :pk", filter: "attribute_not_exists(#acceptedAt)", values: keyOf.invitation("") },
      { after: after === undefined ? undefined : keyOf.invitation(after), limit },
    );
    return { invitations: items.map((item) => recordOf<Invitation>(item)), last: last?.sk };
  }
}
