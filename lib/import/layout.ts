import { SesameError } from "../auth/core/errors";
import type { ColumnChoices } from "./columns";
import { Columns } from "./columns";
import type { DateOrder } from "./dates";
import { DateOrders } from "./dates";
import { openRows } from "./file";
import { type Findings, inspect } from "./inspect";
import { withNestedFields } from "./nested";
import type { Cells, RawRow } from "./problem";
import { dumpedEntry } from "./row";
import type { Service } from "./services";
import { fieldsFor, hasApostrophes, serviceOf, withoutApostrophes } from "./services";

// What has to be known of the whole file before any row can be read.

export interface LayoutOptions extends ColumnChoices {
  readonly dateOrder?: DateOrder;
}

export interface Layout extends Findings {
  /** The service whose export this is. */
  readonly service?: string;
  readonly columns: Columns;
  readonly dates: DateOrders;
  /** The rows, with the service's peculiarities undone. */
  rows(): AsyncGenerator<RawRow>;
}

const ROWS_SAMPLED = 100;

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

function unnested(row: RawRow, columns: Columns): RawRow {
  if (!("cells" in row) || dumpedEntry(row.cells)) return row;
  return { ...row, cells: withNestedFields(row.cells, columns) };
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
      for await (const row of rawRows()) yield unnested(tidied(row, service, stripsApostrophes), columns);
    },
  };
  return { ...layout, ...(await inspect(layout.rows(), columns, layout.dates)) };
}
