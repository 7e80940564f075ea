import { writeDevFile } from "../../lib/cli/dev/dev-file";
import { createProgram } from "../../lib/cli/program";
import { eventually, newAddress, scratchFolder } from "../support/basics";
import { callCli } from "../support/cli";
import { useExample } from "../support/stack";

const stack = useExample({ signUp: "closed", resendInterval: 30, linkPolicy: { deniedGroups: ["admin"] } });
const add = (...args) => stack.cliJson("users", "add", newAddress(), ...args);
const show = (name) => stack.cliJson("users", "show", name);

test("a user is added, named by address or id, updated and listed", async () => {
  const user = await add("--name", "Zoë", "--groups", "a, b", "--id", "u@1");
  expect(user).toMatchObject({ id: "u@1", name: "Zoë", groups: ["a", "b"], active: true });
  expect(await stack.cli("users", "add", user.email.toUpperCase())).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("already has that email"),
  });
  const email = newAddress();
  await stack.cliJson("users", "update", user.email, "--email", email, "--groups", "b");
  expect(await stack.cliJson("users", "update", "u@1", "--name", "")).toEqual({
    ...user,
    email,
    groups: ["b"],
    name: undefined,
  });
  await add();
  expect((await stack.cliJson("users", "list", "--group", "b")).map(({ id }) => id)).toEqual(["u@1"]);
  expect((await stack.cli("users", "list")).stdout).toMatch(new RegExp(`u@1 +${email} +active +\\[b\\]`));
  expect(stack.runtime.mails).toEqual([]);
});

test.each([
  ["logout", [401, 200]],
  ["disable", [401, 403]],
  ["revoke-links", [200, 403]],
  ["bump-stamp", [401, 403]],
  ["delete", [401, 403]],
])("%s leaves the login and a share link with %j", async (command, statuses) => {
  const browser = await stack.logIn((await add()).email);
  const { id } = (await browser.post("/bookings", { name: "Room" })).json;
  const { url } = (await browser.post(`/bookings/${id}/links`)).json;
  const current = async () => [(await browser.get("/me")).status, (await stack.client().get(url)).status];
  const asks = !["logout", "disable"].includes(command);
  const unconfirmed = await stack.cli("users", command, browser.email);
  if (asks) {
    expect([unconfirmed.code, unconfirmed.stderr, await current()]).toEqual([
      1,
      expect.stringContaining("--yes"),
      [200, 200],
    ]);
    await stack.cliJson("users", command, browser.email, "--yes");
  }
  expect(await current()).toEqual(statuses);
});

test("delete leaves nothing that names the user", async () => {
  const browser = await stack.logIn((await add("--name", "Unique Name")).email);
  await stack.cliJson("links", "share", browser.email, "--scope", "a", "--url", "/a");
  await stack.ask(stack.client(), browser.email);
  await stack.drain();
  await stack.cliJson("users", "delete", browser.user.id, "-y");
  expect(JSON.stringify(await stack.items())).not.toMatch(
    new RegExp(`${browser.email}|${browser.user.id}|Unique Name`),
  );
  const { code, stdout } = await stack.cli("users", "show", browser.email, "--json");
  expect([code, JSON.parse(stdout)]).toEqual([
    1,
    expect.objectContaining({ exists: false, lastMail: null, limitsHit: [] }),
  ]);
});

describe("show", () => {
  test("gives the state, the devices and the last mail", async () => {
    const { email } = await stack.logIn((await add()).email);
    await stack.drain();
    expect(await show(email)).toMatchObject({
      active: true,
      lastLogin: expect.any(String),
      devices: [{}],
      lastMail: { outcome: "sent" },
      problems: [],
    });
    expect((await stack.cli("users", "show", email)).stdout).toMatch(
      /State +active.*Device.*Last mail +sent.*Nothing here stands/s,
    );
  });

  test("names what keeps a person out, and each has a command that ends it", async () => {
    const email = "bounce+x@simulator.amazonses.com";
    await stack.cliJson("users", "add", email);
    await stack.ask(stack.client(), email);
    await eventually("the bounce", () =>
      stack.events("mail.failed").some(({ reason }) => reason === "bounce"),
    );
    await stack.cliJson("users", "disable", email);
    expect((await show(email)).problems).toEqual(
      [
        /disabled.*users enable/,
        /suppressed after a bounce.*unsuppress/,
        /limit on links holds until.*reset-limits/,
      ].map((text) => expect.stringMatching(text)),
    );
    for (const command of ["enable", "unsuppress", "reset-limits"])
      await stack.cliJson("users", command, email);
    expect((await show(email)).problems).toEqual([]);
    await stack.ask(stack.client(), email);

    expect((await show((await add("--groups", "admin")).id)).problems).toEqual([
      expect.stringContaining("deniedGroups"),
    ]);
    expect((await stack.cli("users", "show", newAddress())).stdout).toContain(
      "No account has this address. It cannot sign up",
    );
  });
});

test("the block list takes effect at once", async () => {
  const status = async () =>
    (
      await Object.assign(stack.client(), { localAddress: "127.0.5.5" }).post("/login", {
        email: newAddress(),
      })
    ).status;
  await stack.cliJson("blocks", "add", "127.0.5.0/24", "2001:DB8::1");
  expect((await stack.cliJson("blocks", "list")).map(({ range }) => range)).toEqual([
    "127.0.5.0/24",
    "2001:db8::1",
  ]);
  expect(await status()).toBe(403);
  for (const args of [
    ["add", "nonsense"],
    ["remove", "127.0.5.5"],
  ])
    expect((await stack.cli("blocks", ...args)).code).toBe(1);
  await stack.cliJson("blocks", "remove", "127.0.5.0/24");
  expect(await status()).toBe(202);
});

test.each([
  [["users", "list"], /either --stack NAME.*--local DIR/],
  [["users", "list", "--local", "nowhere"], /Nothing is running on nowhere/],
  [["users", "list", "--stack", "S"], /Cannot read the stack "S"/],
  [["users", "frobnicate"], /unknown command/],
])("%j fails with the cause", async (args, message) => {
  expect(await callCli(args)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

test("--construct chooses one of several logins by its whole name", async () => {
  const [[, config]] = Object.entries(stack.runtime.outputs).filter(([name]) =>
    name.includes("OperatorConfig"),
  );
  const folder = scratchFolder();
  writeDevFile(folder, {
    awsEndpoint: stack.runtime.aws.url,
    pid: process.pid,
    outputs: { AdminAuthOperatorConfig1: "broken", AuthOperatorConfig2: config },
  });
  const list = (...args) => callCli(["blocks", "list", "--local", folder, ...args]);
  expect((await list()).stderr).toContain("Choose one with --construct: AdminAuth, Auth.");
  expect((await list("--construct", "Auth")).code).toBe(0);
});

test("a failure with --json is JSON too", async () => {
  const { code, stdout } = await stack.cli("users", "disable", "nobody", "--json");
  expect([code, JSON.parse(stdout).error]).toEqual([1, "unknown_user"]);
});

test("every command's help describes it, and names the options that all share", () => {
  const leaves = (command) => (command.commands.length > 0 ? command.commands.flatMap(leaves) : [command]);
  for (const command of leaves(createProgram({}))) {
    expect(command.description()).not.toBe("");
    expect(command.helpInformation()).toMatch(/--stack.*--local.*--json/s);
  }
});

test("logout --all ends every session, after asking, and no share link", async () => {
  const browsers = [];
  for (const email of [newAddress(), newAddress()])
    browsers.push(await stack.logIn((await stack.cliJson("users", "add", email)).email));
  const { id } = (await browsers[0].post("/bookings", { name: "Room" })).json;
  const { url } = (await browsers[0].post(`/bookings/${id}/links`)).json;
  expect((await stack.cli("users", "logout", "--all")).stderr).toContain("Nothing was changed");
  expect((await stack.cliJson("users", "logout", "--all", "--yes")).users).toBeGreaterThanOrEqual(2);
  expect(await Promise.all(browsers.map((browser) => browser.whoAmI()))).toEqual([undefined, undefined]);
  expect((await stack.client().get(url)).status).toBe(200);
});
