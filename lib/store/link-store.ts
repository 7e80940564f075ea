import type { LinkStore } from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import type { Pass, ShareLink } from "../auth/core/records";
import { LINKS_INDEX, STORAGE_FORMAT } from "../contract/table";
import type { Key } from "./keys";
import { keyOf, ttlAfter } from "./keys";
import { addMark } from "./marks";
import { epochOf, keysOfEpoch } from "./scope-epochs";
import { recordOf, type Table } from "./table";

const REVOKED_KEPT_MS = 30 * 86_400_000;

export class DynamoLinks implements LinkStore {
  constructor(private readonly table: Table) {}

  async put(link: ShareLink): Promise<void> {
    const item = { ...link, ttl: ttlAfter(link.expiresAt) };
    await this.table.put(keyOf.link(link.ownerId, link.id), item, { condition: "attribute_not_exists(#pk)" });
  }

  spend(link: ShareLink, mark?: string): Promise<boolean> {
    return addMark(this.table, keyOf.link(link.ownerId, link.id), "uses", link.maxUses ?? 0, mark);
  }

  async noteOpening({ ownerId, id, keyId }: ShareLink, now: number): Promise<void> {
    const key = keyId === undefined ? "" : ", #keyId = if_not_exists(#keyId, :keyId)";
    await this.table.update(keyOf.link(ownerId, id), {
      update: `SET #firstOpenedAt = if_not_exists(#firstOpenedAt, :now), #lastOpenedAt = :now${key}`,
      condition: "attribute_exists(#pk) AND (attribute_not_exists(#lastOpenedAt) OR #lastOpenedAt < :now)",
      values: { now, keyId },
    });
  }

  async putPass(pass: Pass): Promise<void> {
    await this.table.put(keyOf.pass(pass.holderId, pass.scope), { ...pass, ttl: ttlAfter(pass.expiresAt) });
  }

  spendTicket(ticket: Pass): Promise<boolean> {
    // The SDK's retry of a write that had succeeded finds its own attempt.
    const attempt = newRecordId();
    return this.table.put(
      keyOf.pass(ticket.holderId, ticket.scope),
      { ...ticket, attempt, ttl: ttlAfter(ticket.expiresAt) },
      {
        condition: "#ticket = :new OR #attempt = :attempt",
        values: { new: "new", attempt },
      },
    );
  }

  markOpened(pass: Pass): Promise<boolean> {
    const item = { ...pass, isUnopened: undefined, ttl: ttlAfter(pass.expiresAt) };
    return this.table.put(keyOf.pass(pass.holderId, pass.scope), item, {
      condition: "attribute_exists(#isUnopened)",
    });
  }

  async endOldPasses({ ownerId, id }: ShareLink): Promise<void> {
    await this.table.update(keyOf.link(ownerId, id), {
      update: "SET #endsOldPasses = :yes",
      condition: "attribute_exists(#pk)",
      values: { yes: true },
    });
  }

  async passesOf(holderId: string): Promise<Pass[]> {
    const passes: Pass[] = [];
    let after: Key | undefined;
    do {
      const page = await this.table.page(
        "Query",
        { keys: "#pk = :pk", values: keyOf.pass(holderId, "") },
        { after },
      );
      passes.push(...page.items.map((item) => recordOf<Pass>(item)));
      after = page.last;
    } while (after);
    return passes;
  }

  async removePass({ holderId, scope }: Pass): Promise<void> {
    await this.table.delete(keyOf.pass(holderId, scope));
  }

  async revoke({ ownerId, id, expiresAt }: ShareLink, now: number): Promise<void> {
    await this.table.update(keyOf.link(ownerId, id), {
      update: "SET #revokedAt = if_not_exists(#revokedAt, :now), #ttl = :ttl",
      condition: "attribute_exists(#pk)",
      values: { now, ttl: ttlAfter(Math.min(expiresAt, now + REVOKED_KEPT_MS)) },
    });
  }

  async remove(ownerId: string, id: string): Promise<void> {
    await this.table.delete(keyOf.link(ownerId, id));
  }

  async list(
    ownerId: string,
    { idPrefix, after, limit }: Parameters<LinkStore["list"]>[1],
  ): ReturnType<LinkStore["list"]> {
    const keys = idPrefix ? "#pk = :pk AND begins_with(#sk, :sk)" : "#pk = :pk";
    const { items, last } = await this.table.page(
      "Query",
      { keys, values: keyOf.link(ownerId, idPrefix) },
      { after: after === undefined ? undefined : keyOf.link(ownerId, after), limit },
    );
    return { links: items.map((item) => recordOf<ShareLink>(item)), last: last?.sk };
  }

  async listByEpoch(
    scopeEpoch: number,
    { idPrefix, after, limit }: Parameters<LinkStore["list"]>[1],
  ): ReturnType<LinkStore["list"]> {
    // An id has only hex digits, and all ids have one length.
    const values = { scopeEpoch, from: after ? `${after}0` : idPrefix, to: `${idPrefix}z` };
    const { items, last } = await this.table.page(
      "Query",
      { keys: "#scopeEpoch = :scopeEpoch AND #sk BETWEEN :from AND :to", values },
      { limit, index: LINKS_INDEX.name },
    );
    const keys = items.map(({ pk, sk }) => ({ pk: String(pk), sk: String(sk) }));
    const itemAt = await this.table.getMany(keys);
    const found = keys.map(itemAt).filter((item) => item !== undefined);
    return { links: found.map((item) => recordOf<ShareLink>(item)), last: last?.sk };
  }

  async scopeEpochs(scopes: readonly string[]): Promise<ReadonlyMap<string, number>> {
    const itemAt = await this.table.getMany(scopes.flatMap(keysOfEpoch));
    return new Map(scopes.map((scope) => [scope, epochOf(scope, itemAt)]));
  }

  async raiseScopeEpoch(scope: string): Promise<void> {
    await this.table.update(keyOf.scope(scope), {
      update: "SET #v = if_not_exists(#v, :v) ADD #epoch :one, #innerEpoch :one",
      values: { v: STORAGE_FORMAT, one: 1 },
    });
  }
}
