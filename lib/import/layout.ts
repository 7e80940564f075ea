import { SesameError } from "../auth/core/errors";
import type { ColumnChoices } from "./columns";
import { Columns, looksAsIfItBars } from "./columns";
import type { DateOrder } from "./dates";
import { DateOrders } from "./dates";
import { openRows } from "./file";
import type { Cells, RawRow } from "./problem";
import { UnreadableFile } from "./problem";
import { dumpedEntry, isDjangoUser } from "./row";
import type { Service } from "./services";
import { fieldsFor, hasApostrophes, serviceOf, withoutApostrophes } from "./services";

// What has to be known of the whole file before any row can be read.

export interface LayoutOptions extends ColumnChoices {
  readonly dateOrder?: DateOrder;
}

export interface Layout {
  /** The service whose export this is. */
  readonly service?: string;
  readonly columns: Columns;
  readonly dates: DateOrders;
  /** Some row says whether its address is verified. A row that does not say so then counts as unverified. */
  readonly marksVerified: boolean;
  /** The same for numbers. */
  readonly marksPhonesVerified: boolean;
  /** The rows, with the service's peculiarities undone. */
  rows(): AsyncGenerator<RawRow>;
}

type Marks = "marksVerified" | "marksPhonesVerified";

const ROWS_SAMPLED = 100;
const MAX_HEADERS = 2000;
const HOLDS_ADDRESS = /[^\s@"]@[^\s@".]+\.\w/;

async function sampleOf(rows: AsyncIterable<RawRow>): Promise<Cells[]> {
  const sample: Cells[] = [];
  for await (const row of rows) if ("cells" in row && sample.push(row.cells) === ROWS_SAMPLED) break;
  return sample;
}

function tidied(row: RawRow, service: Service | undefined, stripsApostrophes: boolean): RawRow {
  if (!("cells" in row)) return row;
  const cells = stripsApostrophes ? withoutApostrophes(row.cells) : row.cells;
  if (!service?.flatten) return { ...row, cells };
  try {
    return { ...row, cells: Object.entries(service.flatten(fieldsFor(service, cells))) };
  } catch (error) {
    if (error instanceof SesameError) return { line: row.line, problem: error.message };
    throw error;
  }
}

/** A dump of Django has entries of other models too, whose columns are not a user's. */
function userCellsOf(row: RawRow): Cells {
  if (!("cells" in row)) return [];
  const dumped = dumpedEntry(row.cells);
  if (!dumped) return row.cells;
  return isDjangoUser(dumped.cells) ? dumped.cells : [];
}

/** Reads every row once. It throws for what would otherwise be stored wrongly without a word. */
async function inspect({ rows, columns, dates }: Omit<Layout, Marks>): Promise<Pick<Layout, Marks>> {
  const headers = new Set<string>();
  const unknown = new Set<string>();
  let someoneHasAddress = false;
  let columnWithAddresses: string | undefined;
  for await (const row of rows()) {
    const cells = userCellsOf(row);
    const meanings = columns.of(cells.map(([header]) => header));
    for (const [index, [header, value]] of cells.entries()) {
      const column = meanings[index];
      if (headers.size < MAX_HEADERS) headers.add(header);
      if (!column && !columns.isSettled(header) && looksAsIfItBars(header, value)) unknown.add(header);
      if (column && typeof value === "string") dates.note(header, value.trim());
      if (column === "email") someoneHasAddress ||= Boolean(value);
      else if (
        !someoneHasAddress &&
        !columns.isChosen(header) &&
        HOLDS_ADDRESS.test(JSON.stringify(value) ?? "")
      )
        columnWithAddresses ??= header;
    }
  }

  const missing = columns.firstMissingFrom(headers);
  if (missing !== undefined && headers.size > 0)
    throw new UnreadableFile(
      `The file has no column "${missing}". It has: ${[...headers].slice(0, 60).join(", ")}.`,
    );
  const [barring] = unknown;
  if (barring !== undefined) {
    const names = [...unknown]
      .slice(0, 10)
      .map((header) => `"${header}"`)
      .join(", ");
    throw new UnreadableFile(
      `Some people may be barred by ${names}, which the import does not understand. If a yes, a date or such a word there bars the user, give --map "${barring}=disabled". Otherwise give --ignore "${barring}".`,
    );
  }
  if (!someoneHasAddress && columnWithAddresses !== undefined)
    throw new UnreadableFile(
      `Nobody would get an address, but the column "${columnWithAddresses}" holds addresses. Give --map "${columnWithAddresses}=email", or --ignore "${columnWithAddresses}".`,
    );
  const found = columns.of([...headers]);
  return { marksVerified: found.includes("verified"), marksPhonesVerified: found.includes("phoneVerified") };
}

export async function layoutOf(path: string, encoding: string, options: LayoutOptions): Promise<Layout> {
  const chosen = new Columns(options);
  const rawRows = await openRows(path, encoding, chosen);
  const sample = await sampleOf(rawRows());
  const service = serviceOf(sample);
  const columns = chosen.forService(service?.columns ?? {});
  const stripsApostrophes = hasApostrophes(sample, columns);
  const layout = {
    service: service?.name ?? (stripsApostrophes ? "Auth0" : undefined),
    columns,
    dates: new DateOrders(options.dateOrder),
    async *rows(): AsyncGenerator<RawRow> {
      for await (const row of rawRows()) yield tidied(row, service, stripsApostrophes);
    },
  };
  return { ...layout, ...(await inspect(layout)) };
}
