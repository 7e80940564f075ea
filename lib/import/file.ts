import type { Columns } from "./columns";
import { csvRows } from "./csv";
import { cellsOfJson, firstRowsOfLists, jsonLinesRows, jsonListRows, wrappedListRows } from "./json";
import { withNestedFields } from "./nested";
import type { Cells } from "./problem";
import { MAX_ROW_LENGTH, type RawRow, UnreadableFile } from "./problem";
import { serviceOf } from "./services";
import { textOf } from "./text";

async function startOf(file: string, encoding: string): Promise<string> {
  let start = "";
  for await (const chunk of textOf(file, encoding)) {
    start += chunk;
    if (start.length > 2 * MAX_ROW_LENGTH) break;
  }
  return start;
}

function describesUser(cells: Cells, columns: Columns): boolean {
  const headers = withNestedFields(cells, columns).map(([header]) => header);
  return columns.of(headers).includes("email") || serviceOf([cells]) !== undefined;
}

/** Whether the file is an object around a list, and not one user on each line. */
function isWrapped(start: string, columns: Columns): boolean {
  const [firstLine = ""] = start.trimStart().split("\n", 1);
  const cells = firstLine.length <= 2 * MAX_ROW_LENGTH ? cellsOfJson(firstLine) : undefined;
  // The object goes on in further lines, or beyond what has been read.
  if (!cells) return /^\{(\s*$|.*\[\s*(\{|$))|,\s*$/.test(firstLine);
  if (describesUser(cells, columns)) return false;
  const isUserList = ([name, value]: Cells[number]): boolean =>
    Array.isArray(value) && (/^users$/i.test(name) || describesUser(Object.entries(value[0] ?? {}), columns));
  return cells.some(isUserList);
}

async function nameOfUserList(text: AsyncIterable<string>, start: string, columns: Columns): Promise<string> {
  const lists = [...(await firstRowsOfLists(text))];
  const ofUsers = lists.filter(([name, cells]) => /^users$/i.test(name) || describesUser(cells, columns));
  const [only, second] = (ofUsers.length > 0 ? ofUsers : lists).map(([name]) => name);
  if (second !== undefined)
    throw new UnreadableFile(
      `The file has several lists that could be the users: "${only}" and "${second}". Keep one.`,
    );
  if (only !== undefined) return only;
  if (/"users"\s*:\s*\[\s*\]/i.test(start)) return "users";
  throw new UnreadableFile(
    "The file is one JSON object, with no list of users in it. Give a list, or one user on each line.",
    1,
  );
}

/** Tells the kind of a file by its content, and gives a function that reads its rows from the top. */
export async function openRows(
  file: string,
  encoding: string,
  columns: Columns,
): Promise<() => AsyncGenerator<RawRow>> {
  const start = await startOf(file, encoding);
  const text = () => textOf(file, encoding);
  if (/^\s*\[\s*["{[\]]/.test(start)) return () => jsonListRows(text());
  if (!/^\s*\{/.test(start)) return () => csvRows(start, text(), columns);
  if (!isWrapped(start, columns)) return () => jsonLinesRows(text());
  const list = await nameOfUserList(text(), start, columns);
  return () => wrappedListRows(text(), list);
}
