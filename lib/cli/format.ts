import { InvalidArgumentError } from "commander";

const UNITS: Readonly<Record<string, number>> = { "": 1, s: 1, m: 60, h: 3600, d: 86_400 };

export function secondsArgument(text: string): number {
  const [, amount, unit = ""] = /^(\d+)([smhd]?)$/.exec(text) ?? [];
  if (!amount) throw new InvalidArgumentError("Give seconds, or a time such as 10m, 12h or 400d.");
  return Number(amount) * (UNITS[unit] ?? 1);
}

export function countArgument(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

/** Rows with their cells lined up. */
export function columns(rows: readonly (readonly (string | undefined)[])[]): string {
  const widthOf = (index: number): number =>
    rows.reduce((widest, row) => Math.max(widest, row[index]?.length ?? 0), 0);
  const widths = rows[0]?.map((_, index) => widthOf(index)) ?? [];
  return rows
    .map((row) =>
      row
        .map((cell = "", index) => cell.padEnd(widths[index] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

export const groupsArgument = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(",").flatMap((name) => name.trim() || []),
];
