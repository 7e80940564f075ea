import { randomBytes } from "node:crypto";
import type { Key } from "./keys";
import type { Table } from "./table";

/**
 * Adds a random mark to a set unless the set is full or the item is gone. Unlike adding to a number, this can
 * be retried: the SDK's second try finds its own mark, succeeds, and counts nothing twice.
 */
export async function addMark(
  table: Table,
  key: Key,
  attribute: string,
  max: number,
  mark = randomBytes(6).toString("base64url"),
): Promise<boolean> {
  const item = await table
    .update(key, {
      update: "ADD #marks :added",
      condition:
        "attribute_exists(#pk) AND (attribute_not_exists(#marks) OR size(#marks) < :max OR contains(#marks, :mark))",
      names: { marks: attribute },
      values: { added: new Set([mark]), mark, max },
    })
    .catch(async (error: unknown) => {
      // Every answer may have been lost after the write happened, and the use would then be spent on nothing.
      const current = await table.get(key).catch(() => undefined);
      if ((current?.[attribute] as Set<string> | undefined)?.has(mark)) return current;
      throw error;
    });
  return item !== undefined;
}
