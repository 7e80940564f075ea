import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { open, stat } from "node:fs/promises";
import iconv from "iconv-lite";
import { UnreadableFile } from "./problem";
import { LEGACY_ENCODING, WesternWords } from "./western";

const MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

async function firstBytes(file: string): Promise<Buffer> {
  const info = await stat(file).catch((error: NodeJS.ErrnoException) => {
    throw new UnreadableFile(
      `Cannot read ${file}: ${error.code === "ENOENT" ? "there is no such file" : error.message}.`,
    );
  });
  if (!info.isFile())
    throw new UnreadableFile(`${file} is not a plain file. The import reads it twice, so save it first.`);
  const handle = await open(file);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(1024)).finally(() => handle.close());
  return buffer.subarray(0, bytesRead);
}

const UNFINISHED = /(\r|(?<=[^a-zA-Z\x80-\xff])[a-zA-Z\x80-\xff]+|[\xc0-\xff][\x80-\xbf]{0,3})$/;

/** UTF-8 if all of the file is, and Windows-1252 if none of it is and it reads as Western text. */
async function utf8OrLegacy(file: string): Promise<string> {
  let line = 1;
  let rest = "";
  const first: { utf8?: number; legacy?: number } = {};
  const words = new WesternWords();
  function judge(bytes: string): void {
    for (const text of bytes.split(/\r\n?|\n/)) {
      if (/\P{ASCII}/u.test(text)) {
        const encoding = isUtf8(Buffer.from(text, "latin1")) ? "utf8" : "legacy";
        first[encoding] ??= line;
        if (encoding === "legacy") words.note(text, line);
      }
      // An accented letter in UTF-8, beside a stray byte. Real Windows-1252 text has no such pair.
      if (/\xc3[\x80-\xbf]/.test(text)) first.utf8 ??= line;
      line++;
    }
    line--;
  }
  for await (const chunk of createReadStream(file, "latin1")) {
    // Cut where no word, character or CRLF is split.
    const bytes = rest + chunk;
    const cut = bytes.length - (UNFINISHED.exec(bytes.slice(-100))?.[0].length ?? 0);
    judge(bytes.slice(0, cut));
    rest = bytes.slice(cut);
  }
  judge(rest);
  if (!first.legacy) return "utf-8";
  if (!first.utf8) {
    words.check();
    return LEGACY_ENCODING;
  }
  throw new UnreadableFile(
    `This line is not UTF-8, but ${first.utf8 === first.legacy ? "part of it" : `line ${first.utf8}`} is. Save the file as UTF-8, or give --encoding.`,
    first.legacy,
  );
}

export async function encodingOf(file: string, given: string | undefined): Promise<string> {
  const start = await firstBytes(file);
  const hex = start.toString("hex", 0, 4);
  if (/^(504b0304|d0cf11e0|1f8b)/.test(hex))
    throw new UnreadableFile(`${file} is a workbook or an archive. Save or unpack it as CSV.`);
  if (given !== undefined) {
    if (!iconv.encodingExists(given))
      throw new UnreadableFile(`"${given}" is no known encoding. Try utf-8 or windows-1252.`);
    return given;
  }
  const marked = MARKS.find(([mark]) => hex.startsWith(mark))?.[1];
  if (marked) return marked;
  const zerosAt = (parity: number): number =>
    start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(0) + zerosAt(1) > start.length / 8) return zerosAt(1) > zerosAt(0) ? "utf-16le" : "utf-16be";
  return utf8OrLegacy(file);
}

/** The file in pieces, with no byte-order mark and with "\n" for every kind of line ending. */
export async function* textOf(file: string, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  let held = "";
  for await (const chunk of createReadStream(file)) {
    const text = held + decoder.write(chunk);
    held = text.endsWith("\r") ? "\r" : "";
    yield text.slice(0, text.length - held.length).replace(/\r\n?/g, "\n");
  }
  yield (held + (decoder.end() ?? "")).replace(/\r\n?/g, "\n");
}
