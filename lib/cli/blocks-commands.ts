import type { Command } from "commander";
import { invalidArgument } from "../auth/core/errors";
import { parseRange } from "../auth/core/ip";
import { action } from "./action";

/** The list is one item, read for every request for a link. */
const MAX_RANGES = 1000;

function rangesOf(args: readonly string[]): string[] {
  return args.map((text) => {
    const range = parseRange(text);
    if (!range)
      throw invalidArgument(
        `"${text}" is no IP address or range. Write one as 203.0.113.7 or 203.0.113.0/24.`,
      );
    return range;
  });
}

export function addBlocksCommands(program: Command): void {
  const blocks = program
    .command("blocks")
    .description("manage the IP addresses and ranges that may not ask for links");

  blocks
    .command("list")
    .description("list them")
    .action(
      action(async ({ context: { store, config } }) => {
        const entries = [
          ...(await store.blocks.list()).map((range) => ({ range, source: "command" })),
          ...config.blockedIps.map((range) => ({ range, source: "settings" })),
        ];
        const lines = entries.map(({ range, source }) =>
          source === "settings" ? `${range} (from abuse.blockedIps)` : range,
        );
        if (config.hasLongerLists && config.blockedIps.length > 0)
          lines.push("abuse.blockedIps may have more, which only your app's settings list.");
        return { json: entries, text: lines.join("\n") || "Nothing is blocked." };
      }),
    );

  blocks
    .command("add <ranges...>")
    .description("block addresses or CIDR ranges, at once")
    .action(
      action(async ({ context: { store }, args }) => {
        const added = rangesOf(args);
        if (new Set([...(await store.blocks.list()), ...added]).size > MAX_RANGES)
          throw invalidArgument(`The list holds at most ${MAX_RANGES} entries. Use wider ranges.`);
        await store.blocks.add(added);
        return { json: { added }, text: `Blocked ${added.join(", ")}.` };
      }),
    );

  blocks
    .command("remove <ranges...>")
    .description("take entries off the list")
    .action(
      action(async ({ context: { store }, args }) => {
        const [removed, listed] = [rangesOf(args), await store.blocks.list()];
        const missing = removed.find((range) => !listed.includes(range));
        if (missing)
          throw invalidArgument(`${missing} was not added by "sesame blocks add". Nothing was changed.`);
        await store.blocks.remove(removed);
        return { json: { removed }, text: `Unblocked ${removed.join(", ")}.` };
      }),
    );
}
