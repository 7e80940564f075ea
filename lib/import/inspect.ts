import { BarringColumns } from "./barring";
import { type Column, type Columns, columnOf, holdsStructure } from "./columns";
import { type DateOrders, isTime } from "./dates";
import { fieldsIn } from "./nested";
import { type Cells, type RawRow, UnreadableFile } from "./problem";
import { dumpedEntry, isDjangoUser } from "./row";
import { namesAnEnd, plainAnswer } from "./values";

export interface Findings {
  /** Some row says whether its address is verified. A row that does not say so then counts as unverified. */
  readonly marksVerified: boolean;
  /** The same for numbers. */
  readonly marksPhonesVerified: boolean;
  /** Columns such as `approved_at`, which say when a user was let in. Whoever has no date there never was. */
  readonly datesOfAdmission: ReadonlySet<string>;
}

const MAX_HEADERS = 2000;
const HOLDS_ADDRESS = /[^\s@"]@[^\s@".]+\.\w/;

/** A dump of Django has entries of other models too, whose columns are not a user's. */
function userCellsOf(row: RawRow): Cells {
  if (!("cells" in row)) return [];
  const dumped = dumpedEntry(row.cells);
  if (!dumped) return row.cells;
  return isDjangoUser(dumped.cells) ? dumped.cells : [];
}

/** The values in a cell that will not be imported, although nobody has decided so. */
function unreadFields(cell: Cells[number], column: Column | undefined, columns: Columns): Cells {
  const [header, value] = cell;
  const isRead = column !== undefined && (typeof value !== "object" || holdsStructure(column));
  if (isRead || (!column && columns.isChosen(header))) return [];
  const isChosen = (path: string): boolean => columns.isChosenPath(path);
  return fieldsIn(cell, isChosen).filter(([path]) => !isChosen(path));
}

/** Whether the field is beside a nested address and says that it was never proved, as `emails.0.verified` can. */
function deniesVerification([path, value]: Cells[number], addressPath = ""): boolean {
  const object = addressPath.slice(0, addressPath.lastIndexOf(".") + 1);
  const isBeside = object !== "" && path.startsWith(object);
  return isBeside && columnOf(path.slice(object.length)) === "verified" && plainAnswer(value) !== true;
}

/** Reads every row once. It throws for what would otherwise be stored wrongly without a word. */
export async function inspect(
  rows: AsyncIterable<RawRow>,
  columns: Columns,
  dates: DateOrders,
): Promise<Findings> {
  const headers = new Set<string>();
  const found = new Set<Column>();
  const datesOfAdmission = new Set<string>();
  const barring = new BarringColumns();
  let userCount = 0;
  let someoneHasAddress = false;
  let columnWithAddresses: string | undefined;
  let unreadVerification: string | undefined;
  for await (const row of rows) {
    const cells = userCellsOf(row);
    if (cells.length > 0) userCount++;
    const meanings = columns.of(cells.map(([header]) => header));
    const addressPath = cells[meanings.indexOf("email")]?.[0];
    for (const [index, cell] of cells.entries()) {
      const [header, value] = cell;
      const column = meanings[index];
      if (headers.size < MAX_HEADERS) headers.add(header);
      if (column) found.add(column);
      if (column && typeof value === "string") dates.note(header, value.trim());
      if (column === "active" && !namesAnEnd(header) && isTime(value)) datesOfAdmission.add(header);
      if (column === "email") someoneHasAddress ||= typeof value !== "object" && Boolean(value);
      else if (column && !someoneHasAddress && !columns.isChosen(header) && HOLDS_ADDRESS.test(String(value)))
        columnWithAddresses ??= header;
      for (const [path, field] of unreadFields(cell, column, columns)) {
        if (!someoneHasAddress && HOLDS_ADDRESS.test(String(field))) columnWithAddresses ??= path;
        if (deniesVerification([path, field], addressPath)) unreadVerification ??= path;
        // The elements of a list, such as subscriptions, have states of their own.
        const isInList = /^\.\d+(\.|$)/.test(path.slice(header.length));
        if (column || columns.isSettled(header)) continue;
        if (isInList) barring.note(header, field, true);
        else barring.note(path, field, path !== header);
      }
    }
  }

  const missing = columns.firstMissingFrom(headers);
  if (missing !== undefined && headers.size > 0)
    throw new UnreadableFile(
      `The file has no column "${missing}". It has: ${[...headers].slice(0, 60).join(", ")}.`,
    );
  barring.check(userCount);
  if (unreadVerification !== undefined && !found.has("verified"))
    throw new UnreadableFile(
      `"${unreadVerification}" may say that an address was never verified. Give --map "${unreadVerification}=verified", or --ignore "${unreadVerification}".`,
    );
  if (!someoneHasAddress && columnWithAddresses !== undefined)
    throw new UnreadableFile(
      `Nobody would get an address, but the column "${columnWithAddresses}" holds addresses. Give --map "${columnWithAddresses}=email", or --ignore "${columnWithAddresses}".`,
    );
  return {
    marksVerified: found.has("verified"),
    marksPhonesVerified: found.has("phoneVerified"),
    datesOfAdmission,
  };
}
