import iconv from "iconv-lite";
import { survey } from "../support/import-files";

const saved = (name, encoding) =>
  iconv.encode(`email,name\na@example.com,Ann\nb@example.com,${name}`, encoding);

test.each([
  ["Иван Петров", "windows-1251"],
  ["Ян", "koi8-r"],
  ["Ольга", "cp866"],
  ["王伟", "gbk"],
  ["陳大文", "big5"],
  ["山田 太郎", "shift_jis"],
  ["山本", "shift_jis"],
  ["山口", "shift_jis"],
  ["鈴木", "shift_jis"],
  ["さくら", "euc-jp"],
  ["김민준", "euc-kr"],
  ["Νίκος", "windows-1253"],
  ["Michał Wałęsa", "windows-1250"],
])("%s in %s stops the import until the encoding is named", async (name, encoding) => {
  await expect(survey(saved(name, encoding))).rejects.toThrow(/^Line 3: .*--encoding/);
  expect((await survey(saved(name, encoding), { encoding })).users[1].name).toBe(name);
});

test.each([
  "Þórður Guðríðarson",
  "Päivi Jääskeläinen",
  "Mª Conceição",
  "Seán Ó hÉigeartaigh",
  "FRANÇOIS D’HÔTEL",
  "Jörg „Größe“ Weiß",
  "Acme® – Nº 5 £",
  "O´Brien",
])("%s is Western", async (name) => {
  expect((await survey(saved(name, "windows-1252"))).users[1].name).toBe(name);
});

const TABLE = "id,email,name\nu1,a@example.com,Ann\nu2,b@example.com,Bob\n";

test.each([
  "Total: 2",
  "Total,2,",
  "(2 rows)",
  "Exported by,admin@example.com",
  "Stand vom 25.03.2024,,",
  "Confidential",
  "2024-03-25,,",
  "2",
  "\nAcme Ltd,,\nConfidential,,",
])("the footer %j is reported, and is no user", async (footer) => {
  const { users, entries } = await survey(TABLE + footer);
  expect(users.map(({ id }) => id)).toEqual(["u1", "u2"]);
  expect(entries.at(-1).notice).toContain("taken for a footer");
});

test.each([
  ["u3", ["u3"]],
  ["Printed On Demand,c@example.com,", ["Printed On Demand"]],
  ["kiosk,,", ["kiosk"]],
  ["sum,,Sum Lee", ["sum"]],
  ["front desk,c@example.com,", ["front desk"]],
  ["front desk,,\nu3,,", ["front desk", "u3"]],
])("the last rows %j are users", async (rows, ids) => {
  expect((await survey(TABLE + rows)).users.map(({ id }) => id)).toEqual(["u1", "u2", ...ids]);
});

test("an id that a spreadsheet may have given a decimal is kept, and reported", async () => {
  const [{ row }] = (await survey("id,email\n12.0,a@example.com")).entries;
  expect([row.fields.id, row.notices]).toEqual(["12.0", [expect.stringContaining('added the ".0"')]]);
});
