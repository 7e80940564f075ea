import fc from "fast-check";
import { UnreadableFile } from "../../lib/import/problem";
import { read } from "../support/import-files";

test("any bytes give rows, problems or a message about the file, and nothing else", () => {
  const pieces = fc.constantFrom(
    "email",
    "id",
    "name",
    "groups",
    "attributes",
    "a@example.com",
    ",",
    ";",
    "\t",
    '"',
    "\n",
    "\r",
    "[",
    "]",
    "{",
    "}",
    ":",
    "\\",
    "null",
    "sep=",
    "1",
    "é",
    "\0",
    '{"email":',
  );
  const files = fc.oneof(
    fc.uint8Array(),
    fc.array(pieces, { maxLength: 40, size: "max" }).map((parts) => parts.join("")),
    fc.array(fc.dictionary(pieces, fc.jsonValue())).map((rows) => JSON.stringify(rows)),
  );
  return fc.assert(
    fc.asyncProperty(files, async (content) => {
      const entries = await read(content).catch((error) =>
        error instanceof UnreadableFile ? [] : Promise.reject(error),
      );
      for (const { line } of entries) expect(line).toBeGreaterThan(0);
    }),
    { seed: 20261218, numRuns: 1500 },
  );
});
