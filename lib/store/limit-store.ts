import type { Counter, Limit, LimitStore } from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import { AGAIN, untilSettled } from "../auth/core/retry";
import { STORAGE_FORMAT } from "../contract/table";
import { keyOf, ttlAfter } from "./keys";
import type { Item, Table } from "./table";

const IF_NEW = ["resetAt", "ttl", "v"]
  .map((name) => `#${name} = if_not_exists(#${name}, :${name})`)
  .join(", ");

function waitOf(item: Item | undefined, { max }: Limit, now: number): number {
  const full = Number(item?.count) >= max ? Number(item?.resetAt) : 0;
  return Math.max(full - now, Number(item?.nextAt ?? 0) - now, 0);
}

/** Counters whose window opens at the first use. */
export class DynamoLimits implements LimitStore {
  constructor(private readonly table: Table) {}

  take(limit: Limit, now: number): Promise<number> {
    const { name, subject, max, windowSeconds, intervalSeconds } = limit;
    const key = keyOf.limit(name, subject);
    const attempt = newRecordId();
    const resetAt = now + windowSeconds * 1000;
    const nextAt = intervalSeconds ? now + intervalSeconds * 1000 : 0;
    const values = { now, max, attempt, nextAt, resetAt, ttl: ttlAfter(resetAt), v: STORAGE_FORMAT, one: 1 };
    const count = () =>
      this.table.update(key, {
        update: `SET #attempt = :attempt, #nextAt = :nextAt, ${IF_NEW} ADD #count :one`,
        condition:
          "attribute_not_exists(#pk) OR (#resetAt > :now AND #nextAt <= :now AND #count < :max AND #attempt <> :attempt)",
        values,
      });
    const openWindow = () =>
      this.table.put(
        key,
        { count: 1, resetAt, nextAt, attempt, ttl: values.ttl },
        { condition: "attribute_not_exists(#pk) OR (#resetAt <= :now AND #nextAt <= :now)", values },
      );
    return untilSettled("counting a request", async () => {
      if ((await count()) || (await openWindow())) return 0;
      const item = await this.table.get(key);
      // The SDK retried a write that had succeeded.
      if (item?.attempt === attempt) return 0;
      return waitOf(item, limit, now) || AGAIN;
    });
  }

  async peek(limit: Limit, now: number): Promise<number> {
    return waitOf(await this.table.get(keyOf.limit(limit.name, limit.subject)), limit, now);
  }

  async giveBack({ name, subject }: Limit): Promise<void> {
    await this.table.update(keyOf.limit(name, subject), {
      update: "SET #attempt = :attempt, #nextAt = :zero ADD #count :minusOne",
      condition: "#count > :zero AND #attempt <> :attempt",
      values: { minusOne: -1, zero: 0, attempt: newRecordId() },
    });
  }

  async endInterval({ name, subject }: Counter): Promise<void> {
    await this.table.update(keyOf.limit(name, subject), {
      update: "SET #nextAt = :zero",
      condition: "attribute_exists(#pk)",
      values: { zero: 0 },
    });
  }

  async reset({ name, subject }: Counter): Promise<void> {
    await this.table.delete(keyOf.limit(name, subject));
  }
}
