import { newRecordId } from "../auth/core/record-tokens";
import type { PinnedState } from "../auth/core/requests";
import { STORAGE_FORMAT } from "../contract/table";
import { keyOf, ttlAfter } from "./keys";
import type { Item, Table } from "./table";

export interface Claim {
  readonly field: string;
  readonly value: string;
}

/**
 * Keeps addresses and usernames unique without transactions. A writer reads the user's revision, claims the
 * value, and then writes the user on condition of that revision. A claim counts only while its user agrees.
 */
export class Claims {
  /** `markExpiry` gives the time after which no login link or invitation that exists now is still valid. */
  constructor(
    private readonly table: Table,
    private readonly markExpiry: () => number,
  ) {}

  read({ field, value }: Claim): Promise<Item | undefined> {
    return this.table.get(keyOf.claim(field, value));
  }

  /** The user item that holds the value, if one does. */
  async holder(claim: Claim): Promise<Item | undefined> {
    const userId = (await this.read(claim))?.userId;
    const user = typeof userId === "string" ? await this.table.get(keyOf.user(userId)) : undefined;
    return user?.[claim.field] === claim.value ? user : undefined;
  }

  /** With `patient`, another's unconfirmed claim is left a moment, since its writer is probably at work. */
  async take(
    claim: Claim,
    userId: string,
    patient: boolean,
    signUp?: Pick<PinnedState, "released">,
  ): Promise<"held" | "taken" | "contested"> {
    const key = keyOf.claim(claim.field, claim.value);
    const mine = { userId, nonce: newRecordId() };
    // The claim keeps the mark that it replaces, which release 0.2 leaves nowhere else.
    const claimOver = (released = ""): Promise<boolean> =>
      this.table.put(
        key,
        { ...mine, earlierRelease: released || undefined },
        {
          condition: "attribute_not_exists(#pk) OR #userId = :userId OR #released = :released",
          values: { userId, released },
        },
      );
    if (await claimOver(signUp?.released)) return "held";

    const other = await this.read(claim);
    if (signUp && other?.released) return "taken";
    if (other?.released) return (await claimOver(String(other.released))) ? "held" : "contested";
    if (typeof other?.userId !== "string") return "contested";
    const otherKey = keyOf.user(other.userId);
    if ((await this.table.get(otherKey))?.[claim.field] === claim.value) return "taken";
    if (patient) return "contested";

    // Raising the other's revision makes the write that it may still have in flight fail.
    const fenced = await this.table.update(otherKey, {
      update: "SET #v = if_not_exists(#v, :v) ADD #revision :one",
      condition: "attribute_not_exists(#field) OR #field <> :value",
      names: { field: claim.field },
      values: { v: STORAGE_FORMAT, one: 1, value: claim.value },
    });
    const replaced =
      fenced && (await this.table.put(key, mine, { condition: "#nonce = :nonce", values: other }));
    return replaced ? "held" : "contested";
  }

  /**
   * Call this before the user gives the values up, and the result afterwards. A claim made anew in between
   * has another nonce, and stays.
   */
  async prepareRelease(
    claims: readonly Claim[],
    userId: string,
    released: string,
  ): Promise<() => Promise<unknown>> {
    const seen = await Promise.all(claims.map((claim) => this.read(claim)));
    // A mark takes the claim's place for a while, or an older sign-up link would make the account again.
    const mark = { released, ttl: ttlAfter(this.markExpiry()) };
    // The user's write has happened, so it must not be reported as failed. A claim that is left counts for nothing.
    return () =>
      Promise.allSettled(
        claims.map(({ field, value }, index) =>
          seen[index]?.userId === userId
            ? this.table.put(keyOf.claim(field, value), mark, {
                condition: "#nonce = :nonce",
                values: seen[index],
              })
            : undefined,
        ),
      );
  }
}
