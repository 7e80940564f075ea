import type { CreateUserOptions, LoginWrite, Taken, UserPatch, UserStore } from "../auth/core/ports";
import { type Pin, type UniqueField, type User, uniqueValuesOf } from "../auth/core/records";
import { AGAIN, untilSettled } from "../auth/core/retry";
import { Claims } from "./claims";
import { keyOf } from "./keys";
import { type Item, recordOf, type Table } from "./table";

/** An item with no `createdAt` only keeps the revision of an id whose creation was overtaken. */
export function userOf(item: Item | undefined): User | undefined {
  return item?.createdAt === undefined ? undefined : recordOf<User>(item);
}

/** `REMOVE` for some sessions. Each has its own path, so a login cannot write back one that has just ended. */
function removal(sessionIds: readonly string[]): { clause: string; names: Record<string, string> } {
  const paths = sessionIds.map((_, index) => `#sessions.#end${index}`);
  return {
    clause: paths.length > 0 ? `REMOVE ${paths.join(", ")}` : "",
    names: Object.fromEntries(sessionIds.map((id, index) => [`end${index}`, id])),
  };
}

export class DynamoUsers implements UserStore {
  private readonly claims: Claims;

  constructor(
    private readonly table: Table,
    markExpiry: () => number,
  ) {
    this.claims = new Claims(table, markExpiry);
  }

  async findBy(field: UniqueField | "id", value: string): Promise<User | undefined> {
    return userOf(
      await (field === "id" ? this.table.get(keyOf.user(value)) : this.claims.holder({ field, value })),
    );
  }

  async releaseMark(email: string): Promise<string | undefined> {
    return (await this.claims.read({ field: "email", value: email }))?.released as string | undefined;
  }

  create(user: User, { signUp, idSeenFree }: CreateUserOptions = {}): Promise<User | Taken> {
    const key = keyOf.user(user.id);
    return untilSettled<User | Taken>("creating the user", async (round) => {
      const before = idSeenFree && round === 0 ? undefined : await this.table.get(key);
      const present = userOf(before);
      // The random epoch tells our own write, whose answer was lost, from a rival's.
      if (present) return present.linkEpoch === user.linkEpoch ? present : { taken: "id" };

      const blocked = await this.claimAll(user, user.id, round < 3, signUp);
      if (blocked) return blocked === "contested" ? AGAIN : blocked;
      const created = { ...user, revision: Number(before?.revision ?? 0) + user.revision };
      const condition = before ? "#revision = :revision" : "attribute_not_exists(#pk)";
      return (await this.table.put(key, created, { condition, values: before })) ? created : AGAIN;
    });
  }

  async update(user: User, patch: UserPatch): Promise<User | Taken | "stale"> {
    const blocked = await this.claimAll(patch, user.id, false);
    if (blocked) return blocked === "contested" ? "stale" : blocked;
    const givenUp = uniqueValuesOf(user).filter(
      ({ field, value }) => patch[field] !== undefined && patch[field] !== value,
    );
    const release = await this.claims.prepareRelease(givenUp, user.id);

    const changes = Object.entries({ ...patch, revision: user.revision + 1 }).filter(
      ([, v]) => v !== undefined,
    );
    const set = changes.filter(([, value]) => value !== null).map(([field]) => `#${field} = :${field}`);
    const remove = changes.filter(([, value]) => value === null).map(([field]) => `#${field}`);
    const item = await this.table.update(keyOf.user(user.id), {
      update: `SET ${set.join(", ")}${remove.length > 0 ? ` REMOVE ${remove.join(", ")}` : ""}`,
      condition: "#revision = :seen",
      values: { ...Object.fromEntries(changes), seen: user.revision },
    });
    if (!item) return "stale";
    await release();
    return recordOf<User>(item);
  }

  async remove(user: User): Promise<boolean> {
    const release = await this.claims.prepareRelease(uniqueValuesOf(user), user.id);
    await release();
    return this.table.delete(keyOf.user(user.id), {
      condition: "#revision = :revision",
      values: { revision: user.revision },
    });
  }

  async recordLogin(
    user: User,
    { sessionId, session, endSessions, spentAt }: LoginWrite,
  ): Promise<User | undefined> {
    const { clause, names } = removal(endSessions);
    const unspent = spentAt === undefined ? "" : " AND #loginCount < :spentAt";
    const item = await this.table.update(keyOf.user(user.id), {
      update: `SET #sessions.#new = :session, #lastLoginAt = :at ADD #loginCount :one ${clause}`.trim(),
      condition: `#revision = :revision AND attribute_not_exists(#sessions.#new)${unspent}`,
      names: { ...names, new: sessionId },
      values: { session, at: session.createdAt, one: 1, revision: user.revision, spentAt },
    });
    return userOf(item);
  }

  async raiseLoginCount(
    user: User,
    { attempt, at, singleUse }: Parameters<UserStore["raiseLoginCount"]>[1],
  ): Promise<boolean> {
    const item = await this.table.update(keyOf.user(user.id), {
      update: `SET #lastSpend = :attempt${at === undefined ? "" : ", #lastLoginAt = :at"} ADD #loginCount :one`,
      condition: singleUse
        ? "#revision = :revision AND #loginCount = :loginCount"
        : "attribute_exists(#createdAt)",
      values: { attempt, at, one: 1, revision: user.revision, loginCount: user.loginCount },
    });
    return item !== undefined;
  }

  async endSessions(userId: string, sessionIds: readonly string[]): Promise<boolean> {
    if (sessionIds.length === 0) return false;
    const { clause, names } = removal(sessionIds);
    const condition = Object.keys(names)
      .map((name) => `attribute_exists(#sessions.#${name})`)
      .join(" OR ");
    return (await this.table.update(keyOf.user(userId), { update: clause, condition, names })) !== undefined;
  }

  async noteImport(rowId: string, userId: string): Promise<void> {
    await this.table.put(keyOf.claim("import", rowId), { importedAs: userId });
  }

  async importedAs(rowIds: readonly string[]): Promise<ReadonlyMap<string, string>> {
    const itemAt = await this.table.getMany(rowIds.map((id) => keyOf.claim("import", id)));
    return new Map(rowIds.map((id) => [id, String(itemAt(keyOf.claim("import", id))?.importedAs ?? id)]));
  }

  async touchSession(userId: string, sessionId: string, at: number): Promise<void> {
    await this.table.update(keyOf.user(userId), {
      update: "SET #sessions.#id.#seenAt = :at",
      condition: "#sessions.#id.#seenAt < :at",
      names: { id: sessionId },
      values: { at },
    });
  }

  private async claimAll(
    fields: UserPatch,
    userId: string,
    patient: boolean,
    signUp?: Pick<Pin, "released">,
  ): Promise<Taken | "contested" | undefined> {
    for (const claim of uniqueValuesOf(fields)) {
      const result = await this.claims.take(
        claim,
        userId,
        patient,
        claim.field === "email" ? signUp : undefined,
      );
      if (result !== "held") return result === "taken" ? { taken: claim.field } : result;
    }
    return undefined;
  }
}
