/** Editors on Windows save with a byte-order mark, and PowerShell writes UTF-16. */
function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff || bytes[1] === 0) return "utf-16le";
  return bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
}

/** The text of a settings or template file. */
export function decodeUnicode(bytes: Buffer): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new Error("It is not UTF-8. Save it as UTF-8.");
  }
}
