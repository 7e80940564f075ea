import { Readable } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { parse as parseText } from "csv-parse/sync";
import { parseAddress } from "../auth/core/address";
import { type Column, type Columns, mayRepeat, twinsMessage } from "./columns";
import { Footer } from "./footer";
import { MAX_ROW_LENGTH, type RawRow, rowTooLong, UnreadableFile } from "./problem";
import { FIREBASE_CSV_HEADER, isFirebaseCsvRow } from "./services";
import { isBlank as isBlankCell } from "./values";

interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly names: readonly string[];
}

const LINES_SEARCHED = 50;
const isBlank = (line: string): boolean => /^[\s,;|"]*$/.test(line);
const dialect = (delimiter: string) => ({
  delimiter,
  record_delimiter: "\n",
  relax_quotes: true,
  relax_column_count: true,
  ltrim: delimiter !== "\t",
});

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parseText(line, dialect(delimiter))[0] ?? [];
  } catch {
    return [];
  }
}

/** Of the lines above the first address, the one in which some delimiter gives the most known columns. */
function findHeader(lines: readonly string[], columns: Columns): Header {
  const first = lines.findIndex((line) => !isBlank(line));
  const firstCells = cellsOf(lines[first]?.slice(0, MAX_ROW_LENGTH) ?? "", ",");
  if (isFirebaseCsvRow(firstCells)) {
    // Newer exporters add further providers at the end.
    const unnamed = Array<string>(Math.max(firstCells.length - FIREBASE_CSV_HEADER.length, 0)).fill("");
    return { line: 0, delimiter: ",", names: [...FIREBASE_CSV_HEADER, ...unnamed] };
  }
  const stated = /^"?sep=(.)/i.exec(lines[0] ?? "")?.[1];
  let best: (Header & { readonly score: number }) | undefined;
  for (const [index, text] of lines.entries()) {
    if (text.length > MAX_ROW_LENGTH) throw rowTooLong(index + 1);
    if (best && text.includes("@")) break;
    for (const delimiter of stated ? [stated] : ["|", "\t", ";", ","]) {
      const names = cellsOf(text, delimiter).map((name) => name.trim());
      const known = columns.of(names).filter((column) => column !== undefined);
      const score = known.length + names.length / 1e5;
      const namesUsers = known.some((column) => ["email", "id", "username"].includes(column));
      if (namesUsers && score >= (best?.score ?? 0)) best = { line: index + 1, delimiter, names, score };
    }
  }
  if (best) return best;
  if (first < 0) throw new UnreadableFile("The file is empty.");
  throw new UnreadableFile(
    'There is no header with an "email" column. Add one, such as email,name,active, or name the column with --map COLUMN=email.',
    first + 1,
  );
}

/** Gives a check for each row, which throws once two columns that mean the same have both had a value. */
function twinsCheck({ names, line }: Header, columns: Columns): (values: readonly string[]) => void {
  const meanings = columns.of(names);
  const firstFilled = new Map<Column, number>();
  return (values) => {
    for (const [index, column] of meanings.entries()) {
      if (!column || mayRepeat(column) || isBlankCell(values[index])) continue;
      const first = firstFilled.get(column) ?? index;
      if (first !== index)
        throw new UnreadableFile(`The columns ${twinsMessage(names[first], names[index])}`, line);
      firstFilled.set(column, index);
    }
  };
}

/** Undoes the apostrophe with which an export keeps a spreadsheet from running a cell. */
const unguarded = (cell: string): string => cell.trim().replace(/^'(?='*[=+\-@])/, "");

async function* below(line: number, text: AsyncIterable<string>): AsyncGenerator<string> {
  let toSkip = line;
  let length = 0;
  let current = 1;
  for await (const chunk of text) {
    // The parser's own limit does not count delimiters.
    const lines = chunk.split("\n");
    if (length + (lines[0]?.length ?? 0) > MAX_ROW_LENGTH) throw rowTooLong(current);
    length = (lines.length > 1 ? 0 : length) + (lines.at(-1)?.length ?? 0);
    current += lines.length - 1;
    const skipped = Math.min(toSkip, lines.length - 1);
    toSkip -= skipped;
    if (toSkip === 0) yield skipped > 0 ? lines.slice(skipped).join("\n") : chunk;
  }
}

function rowOf(line: number, values: readonly string[], { names, delimiter }: Header): RawRow {
  const looksLikeRow = (text: string): boolean =>
    text.split(delimiter).some((cell) => parseAddress(cell.replaceAll('"', "")).ok) &&
    text.includes(delimiter);
  if (values.some((value) => value.split("\n").slice(1).some(looksLikeRow)))
    return { line, problem: "A quoted cell runs on over further lines with addresses. Is a quote missing?" };
  if (values.slice(names.length).some(Boolean)) {
    const counts = `${values.length} cells, and the header ${names.length}`;
    return { line, problem: `The row has ${counts}. Put quotes around a value that holds the delimiter.` };
  }
  const cells = names.map((name, index) => [name || `column ${index + 1}`, values[index] ?? ""] as const);
  return { line, cells: cells.filter(([, value], index) => value || names[index]) };
}

/** `start` is the beginning of the text, in which the header is looked for. */
export async function* csvRows(
  start: string,
  text: AsyncIterable<string>,
  columns: Columns,
): AsyncGenerator<RawRow> {
  const lines = start.split("\n", LINES_SEARCHED);
  const header = findHeader(lines, columns);
  const checkTwins = twinsCheck(header, columns);
  // Firebase's CSV, the only one without a header, begins with the id.
  const footer = new Footer(
    header.names.length,
    header.line === 0 ? 0 : columns.of(header.names).indexOf("id"),
  );
  for (const [index, above] of lines.slice(0, Math.max(header.line - 1, 0)).entries()) {
    if (isBlank(above) || /^"?sep=/i.test(above)) continue;
    const message = `It stands above the header on line ${header.line}, and was not read.`;
    yield cellsOf(above, header.delimiter).some((cell) => parseAddress(cell).ok)
      ? { line: index + 1, problem: message }
      : { line: index + 1, notice: message };
  }

  // Counted as the parser goes, since it drops the rows that it holds when it fails.
  let next = header.line + 1;
  const parser = parse({
    ...dialect(header.delimiter),
    max_record_size: MAX_ROW_LENGTH,
    on_record(values: string[], { lines: read }) {
      const line = next;
      next = header.line + read + 1;
      return [String(line), ...values];
    },
  });
  const source = Readable.from(below(header.line, text)).on("error", (error) => parser.destroy(error));
  try {
    for await (const [lineText, ...raw] of source.pipe(parser) as AsyncIterable<string[]>) {
      const line = Number(lineText);
      const values = raw.map(unguarded);
      if (!values.some(Boolean)) continue;
      for (const row of footer.next(rowOf(line, values, header), values)) {
        if ("cells" in row) checkTwins(values);
        yield row;
      }
    }
    yield* footer.end();
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === "CSV_MAX_RECORD_SIZE") throw rowTooLong(next);
    // The parser's message would quote the row, which may hold a password hash.
    throw new UnreadableFile("A quote is not closed, or stands where none can be.", next);
  } finally {
    source.destroy();
  }
}
