import type { BlockStore } from "../auth/core/ports";
import { STORAGE_FORMAT } from "../contract/table";
import { keyOf } from "./keys";
import type { Table } from "./table";

/** One item, since a range cannot be looked up by an address within it. */
export class DynamoBlocks implements BlockStore {
  constructor(private readonly table: Table) {}

  async list(): Promise<readonly string[]> {
    return [...(((await this.table.get(keyOf.blockList()))?.ranges as Set<string> | undefined) ?? [])].sort();
  }

  add(ranges: readonly string[]): Promise<void> {
    return this.change("ADD", ranges);
  }

  remove(ranges: readonly string[]): Promise<void> {
    return this.change("DELETE", ranges);
  }

  private async change(verb: "ADD" | "DELETE", ranges: readonly string[]): Promise<void> {
    await this.table.update(keyOf.blockList(), {
      update: `SET #v = if_not_exists(#v, :v) ${verb} #ranges :ranges`,
      values: { v: STORAGE_FORMAT, ranges: new Set(ranges) },
    });
  }
}
