import { scratchFile } from "../support/basics";
import { EXPORTS } from "../support/service-exports";
import { useExample } from "../support/stack";

const stack = useExample();
const run = (content, ...args) => stack.cli("users", "import", scratchFile(content), ...args);
const userOf = (id) => stack.context.store.users.findBy("id", id);

test.each(EXPORTS.map((entry, index) => ({ ...entry, tag: `t${index}-` })))(
  "after $title, its users log in or stay barred",
  async ({ service, content, tag }) => {
    const first = await run(content(tag));
    expect(first).toMatchObject({ code: 0, stdout: expect.stringContaining("3 created") });
    expect(first.stderr).toMatch(
      new RegExp(`export from ${service}.*1 address is marked as unverified`, "s"),
    );
    expect((await stack.logIn(`${tag}1@example.com`)).user.name).toBe("Ines Varga");
    await stack.client().post("/login", { email: `${tag}2@example.com` });
    await stack.drain();
    expect(stack.mailsTo(`${tag}2@example.com`)).toEqual([]);

    expect((await run(content(tag), "--trust-unverified")).stdout).toContain("1 given their missing address");
    expect((await stack.logIn(`${tag}3@example.com`)).user.id).toContain(`${tag}3`);
  },
);

test("a column that is not understood stops the import before any write", async () => {
  const content = "id,email,banned\nb1,b1@example.com,\nb2,b2@example.com,yes";
  expect(await run(content)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Nothing was imported"),
  });
  expect(await userOf("b1")).toBeUndefined();
  await run(content, "--map", "banned=disabled");
  expect([(await userOf("b1")).active, (await userOf("b2")).active]).toEqual([true, false]);
});

test("a repeat fills in an address, but not another person's, a taken one, or for a barred user who could then log in", async () => {
  await run("id,name\nm1,Ann\nm2,Bob\nm3,Cy\nm4,Di");
  const taken = (await stack.logIn()).email;
  const content = `id,name,email,blocked\nm1,Ann,m1@example.com,\nm2,Eve,m2@example.com,\nm3,Cy,${taken},\nm4,Di,m4@example.com,yes`;
  await run(content, "--dry-run");
  expect((await userOf("m1")).email).toBeUndefined();
  await run(content);
  const users = await Promise.all(["m1", "m2", "m3", "m4"].map(userOf));
  expect(users.map(({ email, active }) => [email, active])).toEqual([
    ["m1@example.com", true],
    [undefined, true],
    [undefined, true],
    ["m4@example.com", false],
  ]);
});

test("an address that an import has left out is named, and users show leads to its account", async () => {
  const rows = [{ id: "kept-7", email: "o'neil@example.com", email_verified: false }];
  const imported = await run(JSON.stringify(rows));
  expect(imported.stderr).toMatch(
    /gets a new account.*o'neil@example.com is not verified, so the user kept-7/s,
  );
  expect((await stack.cli("users", "show", rows[0].email)).stdout).toContain(
    `run: sesame users update kept-7 --email 'o'\\''neil@example.com' --local ${stack.dataDir}`,
  );
  await stack.cli("users", "update", "kept-7", "--email", "other@example.com");
  expect((await stack.cli("users", "show", rows[0].email)).stdout).not.toContain("kept-7");
});

test("a column that allows stops the import, and the advice keeps its disabled user out", async () => {
  const content = "id,mail,accountEnabled\ne1,e1@example.com,True\ne2,e2@example.com,False\nTotal: 2";
  const stopped = await run(content);
  expect([stopped.code, await userOf("e1")]).toEqual([1, undefined]);
  const [, advice] = /--map "(.*?)"/.exec(stopped.stderr);
  expect(await run(content, "--map", advice)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("2 created"),
    stderr: expect.stringContaining('Line 4: "Total: 2" was taken for a footer'),
  });
  expect([(await userOf("e1")).active, (await userOf("e2")).active]).toEqual([true, false]);
});
