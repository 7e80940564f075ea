import type { PasskeyList } from "../auth/core/passkey-records";
import type { PasskeyStore } from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import { keyOf, ttlAfter } from "./keys";
import { recordOf, type Table } from "./table";

// Each write accepts its own random mark, so that the SDK's retry of one that had succeeded is no lost race.

export class DynamoPasskeys implements PasskeyStore {
  constructor(private readonly table: Table) {}

  async get(handle: string): Promise<PasskeyList | undefined> {
    const item = await this.table.get(keyOf.passkeys(handle));
    return item && recordOf<PasskeyList>(item);
  }

  replace(before: PasskeyList | undefined, after: Omit<PasskeyList, "revision">): Promise<boolean> {
    const revision = newRecordId();
    const isUnchanged = before ? "#revision = :seen" : "attribute_not_exists(#pk)";
    return this.table.put(
      keyOf.passkeys(after.handle),
      { ...after, revision },
      { condition: `${isUnchanged} OR #revision = :revision`, values: { revision, seen: before?.revision } },
    );
  }

  async remove(handle: string): Promise<void> {
    await this.table.delete(keyOf.passkeys(handle));
  }

  spendChallenge(id: string, expiresAt: number): Promise<boolean> {
    const item = { attempt: newRecordId(), ttl: ttlAfter(expiresAt) };
    return this.table.put(keyOf.challenge(id), item, {
      condition: "attribute_not_exists(#pk) OR #attempt = :attempt",
      values: item,
    });
  }
}
