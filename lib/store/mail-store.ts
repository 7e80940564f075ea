import type { MailStore } from "../auth/core/ports";
import type { MailOutcome, MailStatus } from "../auth/core/records";
import { isSelftestAddress } from "../contract/selftest";
import { keyOf, ttlAfter } from "./keys";
import type { Item, Table } from "./table";

const KEPT_MS = 90 * 86_400_000;
const WITHHELD_KEPT_MS = 400 * 86_400_000;

/** Within one request, what can follow what. Arrival order and clocks cannot be trusted to say. */
const STAGES: Partial<Record<MailOutcome["outcome"], number>> = {
  retrying: 0,
  sent: 2,
  soft_bounce: 3,
  bounce: 4,
  complaint: 5,
};

const orderOf = ({ requestedAt, outcome }: MailOutcome): number => requestedAt * 10 + (STAGES[outcome] ?? 1);
const UNLESS_OVERTAKEN = "attribute_not_exists(#pk) OR #order <= :order";
const outcomeIn = (item: Item | undefined): MailOutcome | undefined =>
  item?.outcome as MailOutcome | undefined;

/** A bounce can arrive after the self-test has cleared up. */
function selftestTtl(address: string, { at }: MailOutcome): number | undefined {
  return isSelftestAddress(address) ? ttlAfter(at) : undefined;
}

export class DynamoMail implements MailStore {
  constructor(private readonly table: Table) {}

  async status(address: string): Promise<MailStatus> {
    const keys = [keyOf.mail(address, "last"), keyOf.mail(address, "suppression")];
    const [last, suppression] = keys.map(await this.table.getMany(keys)).map(outcomeIn);
    return { last, suppression };
  }

  async record(address: string, outcome: MailOutcome): Promise<void> {
    const item = {
      outcome,
      order: orderOf(outcome),
      ttl: selftestTtl(address, outcome) ?? ttlAfter(outcome.at + KEPT_MS),
    };
    await this.table.put(keyOf.mail(address, "last"), item, { condition: UNLESS_OVERTAKEN, values: item });
  }

  async suppress(address: string, outcome: MailOutcome): Promise<void> {
    const item = { outcome, order: orderOf(outcome), ttl: selftestTtl(address, outcome) };
    await this.table.put(keyOf.mail(address, "suppression"), item, {
      condition: UNLESS_OVERTAKEN,
      values: item,
    });
  }

  async lift(address: string, now: number): Promise<void> {
    const key = keyOf.mail(address, "suppression");
    const order = Math.max(now * 10, Number((await this.table.get(key))?.order ?? 0) + 5);
    await this.table.put(key, { order, ttl: ttlAfter(now + KEPT_MS) });
  }

  async noteWithheld(address: string, userId: string, now: number): Promise<void> {
    await this.table.put(keyOf.mail(address, "withheld"), { userId, ttl: ttlAfter(now + WITHHELD_KEPT_MS) });
  }

  async withheldFrom(address: string): Promise<string | undefined> {
    return (await this.table.get(keyOf.mail(address, "withheld")))?.userId as string | undefined;
  }

  async forget(address: string): Promise<void> {
    await Promise.all(
      (["last", "suppression", "withheld"] as const).map((part) =>
        this.table.delete(keyOf.mail(address, part)),
      ),
    );
  }
}
