/** The most characters that one row may have. */
export const MAX_ROW_LENGTH = 65_536;

/** A file that cannot be read as a whole. It is found before anything is written. */
export class UnreadableFile extends Error {
  readonly code = "unreadable_file";

  constructor(cause: string, line?: number) {
    super(`${line === undefined ? "" : `Line ${line}: `}${cause} Nothing was imported.`);
  }
}

export function rowTooLong(line: number): UnreadableFile {
  return new UnreadableFile(
    "The row is longer than 64 KB (65,536 characters). Is a quote or a line break missing?",
    line,
  );
}

export type Cells = readonly (readonly [column: string, value: unknown])[];

/** One row as the file has it, or why it could not be read. */
export type RawRow =
  | { readonly line: number; readonly cells: Cells }
  | { readonly line: number; readonly problem: string }
  | { readonly line: number; readonly notice: string };
