import type {
  Bar,
  CreatedUser,
  CreateUserOptions,
  FormerHolders,
  LoginWrite,
  Remains,
  SessionChanges,
  Taken,
  UpdatedUser,
  UserPatch,
  UserStore,
} from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import { type UniqueField, type User, uniqueValuesOf } from "../auth/core/records";
import type { PinnedState } from "../auth/core/requests";
import type { Refusal } from "../auth/core/result";
import { refused } from "../auth/core/result";
import { AGAIN, untilSettled } from "../auth/core/retry";
import { PREFIX } from "../contract/table";
import { Claims } from "./claims";
import { cursorOf, keyOfCursor } from "./cursors";
import { FormerHolderLog } from "./former-holders";
import { keyOf } from "./keys";
import type { Expressions } from "./table";
import { type Item, recordOf, type Table } from "./table";

/** An item with no `createdAt` only keeps the revision of an id whose creation was overtaken. */
export function userOf(item: Item | undefined): User | undefined {
  return item?.createdAt === undefined ? undefined : recordOf<User>(item);
}

/** Each session has its own path in the item, so a login cannot write back one that has just ended. */
function sessionPaths(sessionIds: readonly string[]): { paths: string[]; names: Record<string, string> } {
  return {
    paths: sessionIds.map((_, index) => `#sessions.#end${index}`),
    names: Object.fromEntries(sessionIds.map((id, index) => [`end${index}`, id])),
  };
}

/** What a write does besides changing whole fields. */
interface FurtherClauses extends Pick<Expressions, "names" | "values"> {
  readonly set?: readonly string[];
  readonly remove?: readonly string[];
  readonly conditions?: readonly string[];
}

const taken = (field: Taken["field"]): Taken => ({ ...refused("taken"), field });

export class DynamoUsers implements UserStore {
  private readonly claims: Claims;
  private readonly formerHolders: FormerHolderLog;

  constructor(
    private readonly table: Table,
    markExpiry: () => number,
  ) {
    this.claims = new Claims(table, markExpiry);
    this.formerHolders = new FormerHolderLog(table, (id) => this.findBy("id", id));
  }

  async findBy(field: UniqueField | "id", value: string): Promise<User | undefined> {
    return userOf(
      await (field === "id" ? this.table.get(keyOf.user(value)) : this.claims.holder({ field, value })),
    );
  }

  async scan({ cursor, items, group }: Parameters<UserStore["scan"]>[0]): ReturnType<UserStore["scan"]> {
    const filter = `begins_with(#pk, :user)${group === undefined ? "" : " AND contains(#groups, :group)"}`;
    const after = cursor === undefined ? undefined : keyOfCursor(cursor);
    const page = await this.table.page(
      "Scan",
      { filter, values: { user: PREFIX.user, group } },
      { after, limit: items },
    );
    return {
      users: page.items.flatMap((item) => userOf(item) ?? []),
      cursor: page.last && cursorOf(page.last),
    };
  }

  cursorAfter({ id }: User): string {
    return cursorOf(keyOf.user(id));
  }

  async lastRelease(email: string): Promise<string | undefined> {
    const [claim, former] = await Promise.all([
      this.claims.read({ field: "email", value: email }),
      this.formerHolders.entryAt(email),
    ]);
    // Release 0.2 leaves its mark only on the claim.
    return (claim?.released ?? former.released ?? claim?.earlierRelease) as string | undefined;
  }

  create(user: User, { signUp, idSeenFree }: CreateUserOptions = {}): Promise<CreatedUser> {
    const key = keyOf.user(user.id);
    return untilSettled<CreatedUser>("creating the user", async (round) => {
      const before = idSeenFree && round === 0 ? undefined : await this.table.get(key);
      const present = userOf(before);
      // The random epoch tells our own write, whose answer was lost, from a rival's.
      if (present) return present.linkEpoch === user.linkEpoch ? { ok: true, user: present } : taken("id");

      const blocked = await this.claimAll(user, user.id, round < 3, signUp);
      if (blocked) return blocked.reason === "stale" ? AGAIN : blocked;
      const created = { ...user, revision: Number(before?.revision ?? 0) + user.revision };
      const condition = before ? "#revision = :revision" : "attribute_not_exists(#pk)";
      const isWritten = await this.table.put(key, created, { condition, values: before });
      return isWritten ? { ok: true, user: created } : AGAIN;
    });
  }

  update(user: User, patch: UserPatch, { end = [], acting }: SessionChanges = {}): Promise<UpdatedUser> {
    const ended = sessionPaths(end);
    return this.write(
      user,
      { ...patch, revision: user.revision + 1 },
      {
        set: acting?.source ? ["#sessions.#acting.#source = :source"] : [],
        remove: ended.paths,
        conditions: acting ? ["attribute_exists(#sessions.#acting)"] : [],
        names: { ...ended.names, ...(acting && { acting: acting.id }) },
        values: { source: acting?.source },
      },
    );
  }

  async remove(user: User, remains: Remains): Promise<boolean> {
    const mark = newRecordId();
    const release = await this.claims.prepareRelease(uniqueValuesOf(user), user.id, mark);
    await this.formerHolders.noteDeletion(user, remains, mark);
    const isDeleted = await this.table.delete(keyOf.user(user.id), {
      condition: "attribute_not_exists(#pk) OR #revision = :revision",
      values: { revision: user.revision },
    });
    if (isDeleted) await release();
    return isDeleted;
  }

  recordLogin(
    user: User,
    { sessionId, session, endSessions, spentAt, changes }: LoginWrite,
  ): Promise<UpdatedUser> {
    // A login alone leaves the revision, so that the uses of a link with several do not get in each other's way.
    const revision = Object.keys(changes).length > 0 ? user.revision + 1 : undefined;
    const ended = sessionPaths(endSessions);
    return this.write(
      user,
      { ...changes, revision, lastLoginAt: session.createdAt },
      {
        set: ["#sessions.#new = :session", "#loginCount = #loginCount + :one"],
        remove: ended.paths,
        conditions: [
          "attribute_not_exists(#sessions.#new)",
          ...(spentAt === undefined ? [] : ["#loginCount < :spentAt"]),
        ],
        names: { ...ended.names, new: sessionId },
        values: { session, one: 1, spentAt },
      },
    );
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
    const { paths, names } = sessionPaths(sessionIds);
    const update = `REMOVE ${paths.join(", ")}`;
    const condition = paths.map((path) => `attribute_exists(${path})`).join(" OR ");
    return (await this.table.update(keyOf.user(userId), { update, condition, names })) !== undefined;
  }

  async noteImport(rowId: string, userId: string): Promise<void> {
    await this.table.put(keyOf.claim("import", rowId), { importedAs: userId });
  }

  async importedAs(rowIds: readonly string[]): Promise<ReadonlyMap<string, string>> {
    const itemAt = await this.table.getMany(rowIds.map((id) => keyOf.claim("import", id)));
    return new Map(rowIds.map((id) => [id, String(itemAt(keyOf.claim("import", id))?.importedAs ?? id)]));
  }

  formerHoldersOf(address: string): Promise<FormerHolders> {
    return this.formerHolders.holdersOf(address);
  }

  barAddress(address: string, bar: Bar): Promise<void> {
    return this.formerHolders.bar(address, bar);
  }

  clearAddressOf(user: User, now: number): Promise<void> {
    return this.formerHolders.clearFor(user, now);
  }

  async touchSession(userId: string, sessionId: string, at: number): Promise<void> {
    await this.table.update(keyOf.user(userId), {
      update: "SET #sessions.#id.#seenAt = :at",
      condition: "#sessions.#id.#seenAt < :at",
      names: { id: sessionId },
      values: { at },
    });
  }

  /** Claims the new unique values, writes if the user's revision is the one read, and then releases the old values. */
  private async write(
    user: User,
    patch: UserPatch & { readonly revision?: number },
    { set = [], remove = [], conditions = [], names, values }: FurtherClauses = {},
  ): Promise<UpdatedUser> {
    const blocked = await this.claimAll(patch, user.id, false);
    if (blocked) return blocked;
    const givenUp = uniqueValuesOf(user).filter(
      ({ field, value }) => patch[field] !== undefined && patch[field] !== value,
    );
    const mark = newRecordId();
    const release = await this.claims.prepareRelease(givenUp, user.id, mark);
    const oldAddress = givenUp.find(({ field }) => field === "email")?.value;
    if (oldAddress) await this.formerHolders.noteMove(oldAddress, user, mark);

    const changes = Object.entries(patch).filter(([, value]) => value !== undefined);
    const assigned = changes.filter(([, value]) => value !== null).map(([field]) => `#${field} = :${field}`);
    const removed = [
      ...remove,
      ...changes.filter(([, value]) => value === null).map(([field]) => `#${field}`),
    ];
    const item = await this.table.update(keyOf.user(user.id), {
      update: `SET ${[...set, ...assigned].join(", ")}${removed.length > 0 ? ` REMOVE ${removed.join(", ")}` : ""}`,
      condition: ["#revision = :seen", ...conditions].join(" AND "),
      names,
      values: { ...Object.fromEntries(changes), ...values, seen: user.revision },
    });
    if (!item) return refused("stale");
    await release();
    return { ok: true, user: recordOf<User>(item) };
  }

  /** `stale` means that another writer is claiming one of the values at this moment. */
  private async claimAll(
    fields: UserPatch,
    userId: string,
    patient: boolean,
    signUp?: Pick<PinnedState, "released">,
  ): Promise<Taken | Refusal<"stale"> | undefined> {
    for (const claim of uniqueValuesOf(fields)) {
      const result = await this.claims.take(
        claim,
        userId,
        patient,
        claim.field === "email" ? signUp : undefined,
      );
      if (result !== "held") return result === "taken" ? taken(claim.field) : refused("stale");
    }
    return undefined;
  }
}
