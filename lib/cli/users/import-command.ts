import { setFlagsFromString } from "node:v8";
import { type Command, Option } from "commander";
import { DATE_ORDERS } from "../../import/dates";
import type { ImportOptions, Message } from "../../import/run";
import { action, printable } from "../action";
import type { Shell } from "../shell";

const BAR_WIDTH = 30;
const CLEAR_LINE = "\r\x1b[K";

function showProgress({ stderr }: Shell, done: number, total: number): void {
  if (!stderr.isTTY) return;
  const bar = "#".repeat(Math.floor((BAR_WIDTH * done) / Math.max(total, 1))).padEnd(BAR_WIDTH, "-");
  stderr.write(CLEAR_LINE + (done < total ? `[${bar}] ${done} of ${total}` : ""));
}

function showMessage({ stderr }: Shell, { line, refused, message }: Message): void {
  const place = line === undefined ? "" : `Line ${line}${refused ? " refused" : ""}: `;
  stderr.write(`${stderr.isTTY ? CLEAR_LINE : ""}${place}${printable(message)}\n`);
}

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addImportCommand(users: Command): void {
  users
    .command("import <file>")
    .description(
      "add users from CSV, TSV, JSON, JSON Lines, Django's dumpdata, or an export of Auth0, Clerk, Cognito, Firebase, Okta or Supabase; sends no mail, and can be run again",
    )
    .option("--dry-run", "report what would happen, and write nothing")
    .option("--encoding <name>", "for a file that is not UTF-8, UTF-16 or Windows-1252, such as shift_jis")
    .option(
      "--map <column=field>",
      "read a column as this field, such as profile.contact=email, banned=disabled or approved=active",
      repeatable,
    )
    .option("--ignore <column>", "leave a column out", repeatable)
    .option("--trust-unverified", "import addresses that the file marks as unverified")
    .addOption(
      new Option("--date-order <order>", "whether the day or the month comes first in 01/02/2024").choices(
        DATE_ORDERS,
      ),
    )
    .action(
      action<Partial<ImportOptions>>(async ({ context, args: [file = ""], options, shell }) => {
        // With memory to spare, V8 would let garbage grow to several times what is in use.
        setFlagsFromString("--heap-growing-percent=30");
        const { importUsers } = await import("../../import/run");
        const { dryRun = false, json } = options;
        const messages: Message[] = [];
        const onMessage = (message: Message) => (json ? messages.push(message) : showMessage(shell, message));
        const summary = await importUsers(context, file, {
          ...options,
          dryRun,
          onMessage,
          onProgress: (done, total) => showProgress(shell, done, total),
        });
        const { created, refreshed, completed, unchanged, refused } = summary;
        const django = refreshed > 0 ? `, ${refreshed} with their Django state refreshed` : "";
        const addressed = completed > 0 ? `, ${completed} given their missing address` : "";
        const counts = `${created} created${django}${addressed}, ${unchanged} already there, ${refused} refused.`;
        return {
          json: { dryRun, ...summary, messages },
          text: dryRun ? `Dry run, nothing was written: ${counts}` : counts,
          failed: refused > 0,
        };
      }),
    );
}
