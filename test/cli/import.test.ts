import { readFileSync } from "node:fs";
import path from "node:path";
import { awsAnswer, awsError } from "../../lib/local/services/aws-endpoint";
import { newAddress, ROOT, scratchFile, scratchFolder } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample({ signUp: "closed" });
const target = useExample({ signUp: "closed" });
const run = async (content, ...args) => {
  const { code, stdout } = await stack.cli("users", "import", scratchFile(content), "--json", ...args);
  return { code, ...JSON.parse(stdout) };
};
const byId = (users) => users.sort((a, b) => (a.id < b.id ? -1 : 1));
const exported = async (from = stack) => byId(await from.cliJson("users", "export"));
const manyRows = (count) => `email\n${Array.from({ length: count }, newAddress).join("\n")}`;

test("an import sends no mail, and a repeat from any of the samples changes nothing", async () => {
  const sample = (name) => readFileSync(path.join(ROOT, "test/fixtures/import", name));
  expect(await run(sample("excel-unicode-text.txt"), "--dry-run")).toMatchObject({ code: 0, created: 3 });
  expect(await exported()).toEqual([]);
  expect(await run(sample("excel-semicolon-1252.csv"))).toMatchObject({ code: 0, created: 3 });
  const first = await exported();
  expect(first).toContainEqual(
    expect.objectContaining({
      id: expect.any(String),
      email: "zoe.muller@example.org",
      name: "Zoë Müller",
      active: true,
      groups: [],
    }),
  );
  for (const name of ["clean.csv", "title-and-blank-rows.csv"])
    expect(await run(sample(name))).toMatchObject({ code: 0, created: 0, unchanged: 3 });
  expect([await exported(), stack.runtime.mails]).toEqual([first, []]);
});

test("a repeat undoes no later disable, revocation or change of address", async () => {
  const [a, b] = [newAddress(), newAddress()];
  const file = `email,active\n${a},yes\n${b},yes\n`;
  await stack.cliJson("users", "add", b);
  await run(file);
  const { url } = await stack.cliJson("links", "share", b, "--scope", "a", "--url", "/a");
  await stack.cliJson("users", "disable", a);
  await stack.cliJson("users", "revoke-links", b, "--yes");
  await stack.cliJson("users", "update", b, "--email", newAddress());
  const before = await exported();
  expect(await run(file)).toMatchObject({
    code: 0,
    unchanged: 2,
    messages: [{ line: 2, message: expect.stringContaining("differs in: active") }, { line: 3 }],
  });
  expect([await exported(), (await stack.cliJson("links", "explain", url)).valid]).toEqual([before, false]);
});

test("bad and conflicting rows are reported by line, and the others go in", async () => {
  const [held, good] = [newAddress(), newAddress()];
  await stack.cliJson("users", "add", held, "--id", "held");
  const rows = [
    `1,${good},yes,x`,
    "2,nobody,yes,x",
    `3,${good.toUpperCase()},no,x`,
    `4,${held},yes,x`,
    `held,${newAddress()},yes,x`,
    `5,${newAddress()},maybe,x`,
  ];
  const file = `ID,Email,Active,Phone\n${rows.join("\n")}`;
  const refusals = [
    [3, /@ sign/],
    [4, /repeated: line 2/],
    [5, /Another user has the address/],
    [6, /"held" belongs to/],
    [7, /"Active" is "maybe"/],
  ];
  const messages = [
    { message: "Ignored columns: Phone." },
    ...refusals.map(([line, text]) => ({ line, refused: true, message: expect.stringMatching(text) })),
  ];
  for (const args of [["--dry-run"], []])
    expect(await run(file, ...args)).toMatchObject({ code: 1, created: 1, refused: 5, messages });
  expect((await stack.cli("users", "import", scratchFile(file))).stderr).toContain(
    "Line 3 refused: An email address needs",
  );
});

test("a file that cannot be read to its end writes nothing", async () => {
  const before = await exported();
  expect(await run(`${manyRows(150)}\n"unclosed`)).toMatchObject({
    code: 1,
    message: expect.stringMatching(/^Line 152: A quote/),
  });
  expect(await exported()).toEqual(before);
});

test("an import that was cut short is finished by a repeat, with no duplicates", async () => {
  const [file, before] = [manyRows(150), (await exported()).length];
  let writes = 0;
  stack.fault = (call) =>
    call.operation === "PutItem" && ++writes > 101
      ? Promise.resolve(awsError("AccessDeniedException", "Stop."))
      : undefined;
  expect((await run(file)).code).toBe(1);
  stack.fault = undefined;
  const { code, created, unchanged } = await run(file);
  expect([code, created + unchanged, unchanged > 0, (await exported()).length]).toEqual([
    0,
    150,
    true,
    before + 150,
  ]);
});

test("throttling that outlasts the SDK's retries is waited out", async () => {
  const left = { PutItem: 40, BatchGetItem: 2 };
  stack.fault = ({ operation, input }) => {
    if (!(left[operation]-- > 0)) return undefined;
    return Promise.resolve(
      operation === "PutItem"
        ? awsError("ProvisionedThroughputExceededException", "Slow down.")
        : awsAnswer({ UnprocessedKeys: input.RequestItems }),
    );
  };
  expect(await run(manyRows(5))).toMatchObject({ code: 0, created: 5 });
});

test.each(["users.csv", "users.json"])(
  "an export to %s and an import elsewhere lose nothing",
  async (name) => {
    const odd = [
      {
        name: "=1+1",
        groups: ["a,b", "-c"],
        attributes: { plan: 'say "hi"' },
        identities: { google: `https://accounts.google.com ${name}` },
      },
      {
        name: "'=x; y",
        groups: ["@a", "b"],
        username: `zoë.${name}`,
        active: false,
        lastLogin: "2026-01-02T03:04:05.678Z",
      },
      { id: `007${name}`, email: null, name: "NULL", groups: ["[x]"] },
    ];
    expect(
      await run(JSON.stringify(odd.map((fields) => ({ email: newAddress(), ...fields })))),
    ).toMatchObject({ code: 0, created: 3 });
    const file = path.join(scratchFolder(), name);
    await stack.cli("users", "export", file);
    expect((await target.cli("users", "import", file)).code).toBe(0);
    expect(await exported(target)).toEqual(await exported());
    expect(await exported(target)).toEqual(
      expect.arrayContaining(odd.map((fields) => expect.objectContaining(fields))),
    );
    const csv = (await stack.cli("users", "export")).stdout;
    expect(csv).toContain(",'=1+1,");
    expect(csv).not.toMatch(/(^|,)"?[=+@-]/m);
  },
);
