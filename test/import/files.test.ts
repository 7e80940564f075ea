import { readdirSync } from "node:fs";
import path from "node:path";
import { ROOT } from "../support/basics";
import { read, readFile } from "../support/import-files";

const usersIn = (entries) =>
  entries.flatMap(
    ({ row, problem }) => problem ?? (row ? [[row.fields.email, row.fields.name, row.fields.active]] : []),
  );

const USERS = [
  ["ana.lima@example.com", "Ana Lima", true],
  ["zoe.muller@example.org", "Zoë Müller", true],
  ["sam+trips@example.net", "Sam O'Neill", false],
];
const table = (delimiter, newline) =>
  [["email", "name", "active"], ...USERS].map((row) => row.join(delimiter)).join(newline);
const objects = USERS.map(([email, name, active]) => ({ email, name, active }));
const SAMPLES = path.join(ROOT, "test/fixtures/import");

test.each(readdirSync(SAMPLES))("%s holds the three users", async (name) => {
  expect(usersIn(await readFile(path.join(SAMPLES, name)))).toEqual(USERS);
});

test.each([
  ["tabs and old Mac line endings", table("\t", "\r")],
  ["Excel's sep= line", `sep=;\r\n${table(";", "\r\n")}`],
  ["a title that has an address", `Exported by admin@example.com\n\n${table(",", "\n")}\n\n`],
  ["quotes and spaces", table('", "', '"\n"').replace(/^|$/g, '"')],
  ["UTF-16BE with no mark", Buffer.from(table(",", "\n"), "utf16le").swap16()],
  ["a JSON list", `\ufeff${JSON.stringify(objects, null, 2)}`],
  [
    "JSON Lines in UTF-16",
    Buffer.from(`\ufeff${objects.map((user) => JSON.stringify(user)).join("\r\n\r\n")}`, "utf16le"),
  ],
])("so does a file with %s", async (_, content) => {
  expect(usersIn(await read(content))).toEqual(USERS);
});

test.each([
  [Buffer.from("email,name\na@example.com,O\x92Neill \x80", "latin1"), { name: "O’Neill €" }],
  [
    'email,first name,Surname,disabled\na@example.com,"Ada, B",Lovelace,Y',
    { name: "Ada, B Lovelace", active: false },
  ],
  [
    'email,groups,role\na@example.com,"{admin,""two words""}",x;y',
    { groups: ["admin", "two words", "x", "y"] },
  ],
  ["email,disabled\na@example.com,Disabled", { active: false }],
  ["email,blocked\na@example.com,active", { active: true }],
  ["email,name,surname\na@example.com,Ada,Lovelace", { name: "Ada Lovelace" }],
  ["email,name,surname\na@example.com,Ada Lovelace,Lovelace", { name: "Ada Lovelace" }],
  ["email,groups,name\na@example.com,\\N,\\N", { groups: [], name: undefined }],
  ['email,notes\na@example.com,"Call first.\nOr write to b@example.com"', { email: "a@example.com" }],
  [
    '[{"id": 9223372036854775807, "email": "a@example.com", "name": "]},\\"1234567890123456"}]',
    { id: "9223372036854775807", name: ']},"1234567890123456' },
  ],
])("%s is read exactly", async (content, fields) => {
  expect(await read(content)).toEqual([
    { line: expect.any(Number), row: expect.objectContaining({ fields: expect.objectContaining(fields) }) },
  ]);
});

test("another encoding can be named", async () => {
  const content = Buffer.concat([Buffer.from("email,name\na@example.com,"), Buffer.from("93fa967b", "hex")]);
  expect(usersIn(await read(content, "shift_jis"))).toEqual([["a@example.com", "日本", true]]);
});

test.each([
  ['email,name\r\na@example.com,"x"\r\n\r\nb@example.com,Doe, Jane', 4, /3 cells, and the header 2/],
  ['email,name\na@example.com,"Ann\nb@example.com,Bob"', 2, /Is a quote missing/],
  ["id,email\n1.23457E+17,a@example.com", 2, /spreadsheet has rounded it/],
  ["a@example.com\nemail\n", 1, /above the header/],
  ['{"email":"a@example.com"}\n{"email":\n', 2, /not valid JSON/],
  ['[\n{"email":"a@example.com"},\n7]', 3, /not an object/],
])("in %j, line %i is refused: %s", async (content, line, problem) => {
  expect(await read(content)).toContainEqual({ line, problem: expect.stringMatching(problem) });
});

const LONG = "x".repeat(70_000);

test.each([
  ["nothing", "", /is empty/],
  ["no header", "a@example.com,Ann", /Line 1: There is no header/],
  [
    "two address columns",
    "Email,E-mail address\na@example.com,\n,b@example.com",
    /"Email" and "E-mail address" mean the same/,
  ],
  [
    "two encodings",
    Buffer.concat([Buffer.from("email,name\na@example.com,Zoë\nb@example.com,"), Buffer.of(0xeb)]),
    /Line 3: This line is not UTF-8, but line 2 is/,
  ],
  [
    "two encodings in one line",
    Buffer.concat([Buffer.from("email,name\na@example.com,Zoë"), Buffer.of(0xeb)]),
    /part of it is/,
  ],
  ["a workbook", Buffer.from("504b0304", "hex"), /Save or unpack it as CSV/],
  ["a list cut short", '[{"email":"a@example.com"},\n{"em', /Line 2: The list is not closed/],
  ["a long CSV row", `email\na@example.com\n${LONG}`, /Line 3: The row is longer than 64 KB/],
  ["a long row of delimiters", `email\n${",".repeat(200_000)}`, /Line 2: The row is longer/],
  ["a long JSON element", `[\n{"name":"${LONG}"}]`, /Line 2: The row is longer/],
  ["a long JSON line", `{}\n{"name":"${LONG}"}`, /Line 2: The row is longer/],
])("a file with %s is refused as a whole", async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
