import pMap from "p-map";
import type { Context, LoginContext } from "../auth/core/ports";
import type { User } from "../auth/core/records";
import type { LayoutOptions } from "./layout";
import { layoutOf } from "./layout";
import { lossOf, type UserRow } from "./row";
import { type Entry, IDENTIFYING_FIELDS, UserFile } from "./survey";
import { encodingOf } from "./text";
import { LEGACY_ENCODING } from "./western";
import { idFor, type Outcome, writeRow } from "./write";

export interface Message {
  /** Absent for a message about the whole file. */
  readonly line?: number;
  /** Whether the row was left out. */
  readonly refused: boolean;
  readonly message: string;
}

export interface ImportOptions extends LayoutOptions {
  readonly dryRun: boolean;
  readonly encoding?: string;
  readonly trustUnverified?: boolean;
  onMessage(message: Message): void;
  onProgress(done: number, total: number): void;
}

export type ImportSummary = Record<Outcome["result"], number> & {
  readonly ignoredColumns: readonly string[];
  /** The service whose export was recognised. */
  readonly service?: string;
  /** How many active users have an address that the file marks as not verified. */
  readonly unverified: number;
};

const BATCH_SIZE = 100;
const CONCURRENCY = 16;

function remarkOnUnverified({ config }: LoginContext, count: number, isTrusted = false): string {
  const start = `${count} ${count === 1 ? "address is" : "addresses are"} marked as unverified`;
  if (isTrusted) return `${start}, and imported all the same.`;
  const ifOpen =
    config.signUp === "closed"
      ? ""
      : " Sign-up is not closed, so whoever uses such an address gets a new account, with a new id.";
  return `${start}. Those users are imported without an address, and cannot log in by mail.${ifOpen} If the addresses are right, import again with --trust-unverified.`;
}

function remarksOn(file: UserFile, encoding: string | undefined, { config }: Context): string[] {
  const { fromDjango, lostMicroseconds } = file.counts;
  const models = [...file.otherModels].map(([model, count]) => `${model} (${count})`);
  return [
    encoding === LEGACY_ENCODING &&
      "The file is not UTF-8, and was read as Windows-1252. If it is in another encoding, give --encoding.",
    file.ignoredColumns.size > 0 && `Ignored columns: ${[...file.ignoredColumns].join(", ")}.`,
    models.length > 0 && `Ignored entries that are not users: ${models.join(", ")}.`,
    fromDjango > 0 &&
      !config.django &&
      'These users are from Django, but the stack has no "django" settings. To keep their links alive, add those and import again.',
    config.django?.oneTime &&
      lostMicroseconds > 0 &&
      `For ${lostMicroseconds} of the users the last login is cut to milliseconds, as dumpdata does. Single-use tokens depend on the microseconds, so theirs will not open. Import a CSV of the user table instead.`,
  ].filter((remark) => typeof remark === "string");
}

/** Takes from a Django user what others in the file have too, and says why any other clash refuses the row. */
function withoutClashes(file: UserFile, line: number, row: UserRow): UserRow | string {
  let { fields, notices } = row;
  for (const field of IDENTIFYING_FIELDS) {
    const loss = lossOf(field, row);
    // Nothing says which of the accounts that share an address is meant, so none of them gets it.
    const other = loss ? file.otherLine(field, fields, line) : file.earlierLine(field, fields, line);
    if (other === undefined) continue;
    const clash = `The ${field} "${fields[field]}" is repeated: line ${other} has it too.`;
    if (!loss) return clash;
    fields = { ...fields, [field]: undefined };
    notices = [...notices, `${clash} ${loss}`];
  }
  return { ...row, fields, notices };
}

/** Gives the user that each row has led to before, if there is one. */
async function usersOf(
  context: Context,
  rows: readonly UserRow[],
): Promise<(row: UserRow) => User | undefined> {
  const { store } = context;
  const idOf = ({ fields }: UserRow): string => idFor(context, fields);
  const matched = await store.users.importedAs(rows.filter(({ fields }) => !fields.id).map(idOf));
  const { users } = await store.lookup({ userIds: [...rows.map(idOf), ...matched.values()] });
  return (row) => users.get(idOf(row)) ?? users.get(matched.get(idOf(row)) ?? "");
}

async function* batchesOf(entries: AsyncIterable<Entry>): AsyncGenerator<Entry[]> {
  let batch: Entry[] = [];
  for await (const entry of entries) {
    if (batch.push(entry) < BATCH_SIZE) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}

/** Reads the whole file before it writes anything, and never holds more of it than one batch. */
export async function importUsers(
  context: LoginContext,
  path: string,
  options: ImportOptions,
): Promise<ImportSummary> {
  const { dryRun, onMessage } = options;
  const encoding = await encodingOf(path, options.encoding);
  const layout = await layoutOf(path, encoding, {
    ...options,
    readsPhones: context.config.sms !== undefined,
  });
  const { service } = layout;
  const file = new UserFile(layout, {
    django: context.config.django,
    sms: context.config.sms,
    trustUnverified: options.trustUnverified,
  });
  await file.survey();
  const { unverified } = file.counts;
  const remarks = [
    ...(service ? [`The file was recognised as an export from ${service}.`] : []),
    ...remarksOn(file, options.encoding ? undefined : encoding, context),
    ...(unverified > 0 ? [remarkOnUnverified(context, unverified, options.trustUnverified)] : []),
  ];
  for (const message of remarks) onMessage({ refused: false, message });

  const counts = { created: 0, refreshed: 0, completed: 0, unchanged: 0, refused: 0 };
  let done = 0;
  for await (const batch of batchesOf(file.entries())) {
    const presentFor = await usersOf(
      context,
      batch.flatMap((entry) => ("row" in entry ? entry.row : [])),
    );
    async function handle(entry: Entry): Promise<Partial<Outcome>> {
      if ("notice" in entry) return { messages: [entry.notice] };
      const row = "row" in entry ? withoutClashes(file, entry.line, entry.row) : entry.problem;
      if (typeof row === "string") return { result: "refused", messages: [row] };
      const { result, messages } = await writeRow(context, row, presentFor(row), dryRun);
      return { result, messages: result === "refused" ? messages : [...row.notices, ...messages] };
    }
    const outcomes = await pMap(batch, handle, { concurrency: CONCURRENCY });
    for (const [index, { result, messages = [] }] of outcomes.entries()) {
      for (const message of messages)
        onMessage({ line: batch[index]?.line, refused: result === "refused", message });
      if (!result) continue;
      counts[result]++;
      done++;
    }
    options.onProgress(done, file.counts.rows);
  }
  return { ...counts, service, unverified, ignoredColumns: [...file.ignoredColumns] };
}
