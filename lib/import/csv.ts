import { Readable } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { parse as parseText } from "csv-parse/sync";
import { parseAddress } from "../auth/core/address";
import { type Columns, mayRepeat, twinsMessage } from "./columns";
import { MAX_ROW_LENGTH, type RawRow, rowTooLong, UnreadableFile } from "./problem";
import { FIREBASE_CSV_HEADER, isFirebaseCsvRow } from "./services";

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

function checkColumns({ names, line }: Header, columns: Columns): void {
  const meanings = columns.of(names);
  const repeat = meanings.findIndex(
    (column, index) => column && !mayRepeat(column) && meanings.indexOf(column) < index,
  );
  if (repeat >= 0)
    throw new UnreadableFile(
      `The columns ${twinsMessage(names[meanings.indexOf(meanings[repeat])], names[repeat])}`,
      line,
    );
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

/** `start` is the beginning of the text, in which the header is looked for. */
export async function* csvRows(
  start: string,
  text: AsyncIterable<string>,
  columns: Columns,
): AsyncGenerator<RawRow> {
  const lines = start.split("\n", LINES_SEARCHED);
  const header = findHeader(lines, columns);
  checkColumns(header, columns);
  for (const [index, above] of lines.slice(0, Math.max(header.line - 1, 0)).entries()) {
    if (isBlank(above) || /^"?sep=/i.test(above)) continue;
    const message = `It stands above the header on line ${header.line}, and was not read.`;
    yield cellsOf(above, header.delimiter).some((cell) => parseAddress(cell).ok)
      ? { line: index + 1, problem: message }
      : { line: index + 1, notice: message };
  }

  const looksLikeRow = (text: string): boolean =>
    text.split(header.delimiter).some((cell) => parseAddress(cell.replaceAll('"', "")).ok) &&
    text.includes(header.delimiter);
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
      if (values.some((value) => value.split("\n").slice(1).some(looksLikeRow))) {
        yield {
          line,
          problem: "A quoted cell runs on over further lines with addresses. Is a quote missing?",
        };
      } else if (values.slice(header.names.length).some(Boolean)) {
        const counts = `${values.length} cells, and the header ${header.names.length}`;
        yield { line, problem: `The row has ${counts}. Put quotes around a value that holds the delimiter.` };
      } else {
        const cells = header.names.map(
          (name, index) => [name || `column ${index + 1}`, values[index] ?? ""] as const,
        );
        yield { line, cells: cells.filter(([, value], index) => value || header.names[index]) };
      }
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === "CSV_MAX_RECORD_SIZE") throw rowTooLong(next);
    // The parser's message would quote the row, which may hold a password hash.
    throw new UnreadableFile("A quote is not closed, or stands where none can be.", next);
  } finally {
    source.destroy();
  }
}
