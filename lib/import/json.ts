import type { Cells } from "./problem";
import { MAX_ROW_LENGTH, type RawRow, rowTooLong, UnreadableFile } from "./problem";

/** `JSON.parse` would round a 64-bit id, so long whole numbers become text first. */
const STRING_OR_LONG_NUMBER = /"(?:[^"\\]|\\.)*"|(?<![\d.eE+-])(-?\d{16,})(?![\d.eE])/g;

function rowOf(line: number, text: string): RawRow {
  let value: unknown;
  try {
    value = JSON.parse(
      text.replace(STRING_OR_LONG_NUMBER, (token, digits) => (digits ? `"${digits}"` : token)),
    );
  } catch {
    // The parser's message would quote the row, which may hold a password hash.
    return { line, problem: "The row is not valid JSON." };
  }
  return typeof value === "object" && value !== null && !Array.isArray(value)
    ? { line, cells: Object.entries(value) }
    : { line, problem: 'The row is not an object such as {"email": "name@example.com"}.' };
}

export async function* jsonLinesRows(text: AsyncIterable<string>): AsyncGenerator<RawRow> {
  let line = 0;
  let rest = "";
  for await (const chunk of text) {
    const lines = (rest + chunk).split("\n");
    const long = lines.findIndex(({ length }) => length > MAX_ROW_LENGTH);
    if (long >= 0) throw rowTooLong(line + long + 1);
    rest = lines.pop() ?? "";
    for (const row of lines) {
      line++;
      if (row.trim()) yield rowOf(line, row);
    }
  }
  if (rest.trim()) yield rowOf(line + 1, rest);
}

/** Follows JSON text one character at a time, to know where in it one is. */
class Position {
  line = 1;
  depth = 0;
  quoted = false;
  private escaped = false;

  pass(character: string): void {
    if (character === "\n") this.line++;
    if (character === '"' && !this.escaped) this.quoted = !this.quoted;
    this.escaped = this.quoted && character === "\\" && !this.escaped;
    if (this.quoted) return;
    if (character === "{" || character === "[") this.depth++;
    if (character === "}" || character === "]") this.depth--;
  }
}

interface Element {
  /** The name of the list that it is in. It is empty if the whole file is that list. */
  readonly list: string;
  line: number;
  text: string;
}

/** Cuts the lists into their elements, holding one at a time. With `{`, the lists are the members of an object. */
async function* elementsOf(text: AsyncIterable<string>, opening: "[" | "{"): AsyncGenerator<Element> {
  const listDepth = opening === "[" ? 1 : 2;
  const at = new Position();
  let outside = "";
  let element: Element | undefined;
  for await (const chunk of text) {
    for (const character of chunk) {
      const endsElement = at.depth === listDepth && !at.quoted && (character === "," || character === "]");
      if (at.depth === 0 && character !== opening && /\S/.test(character))
        throw new UnreadableFile("There is text after the end of the list.", at.line);
      if (!element) {
        const opensList = character === "[" && !at.quoted && at.depth === listDepth - 1;
        if (opensList) element = { list: /"([^"]*)":$/.exec(outside)?.[1] ?? "", line: at.line, text: "" };
        else if (/\S/.test(character)) outside = (outside + character).slice(-200);
      } else if (endsElement) {
        if (element.text) yield element;
        element = character === "," ? { list: element.list, line: at.line, text: "" } : undefined;
      } else if (element.text || /\S/.test(character)) {
        if (!element.text) element.line = at.line;
        element.text += character;
        if (element.text.length > MAX_ROW_LENGTH) throw rowTooLong(element.line);
      }
      at.pass(character);
      // A stray brace spoils its own row, and must not end the list.
      if (element) at.depth = Math.max(at.depth, listDepth);
    }
  }
  if (at.depth > 0)
    throw new UnreadableFile(
      "The list is not closed. Is the file cut short, or a quote missing?",
      element?.line ?? at.line,
    );
}

export async function* jsonListRows(text: AsyncIterable<string>): AsyncGenerator<RawRow> {
  for await (const element of elementsOf(text, "[")) yield rowOf(element.line, element.text);
}

export async function* wrappedListRows(text: AsyncIterable<string>, list: string): AsyncGenerator<RawRow> {
  for await (const element of elementsOf(text, "{"))
    if (element.list === list) yield rowOf(element.line, element.text);
}

/** The first row of each list of objects in a file that is one object. */
export async function firstRowsOfLists(text: AsyncIterable<string>): Promise<Map<string, Cells>> {
  const firstRows = new Map<string, Cells>();
  for await (const element of elementsOf(text, "{")) {
    const row = firstRows.has(element.list) ? undefined : rowOf(element.line, element.text);
    if (row && "cells" in row) firstRows.set(element.list, row.cells);
  }
  return firstRows;
}

export function cellsOfJson(text: string): Cells | undefined {
  const row = rowOf(1, text);
  return "cells" in row ? row.cells : undefined;
}
