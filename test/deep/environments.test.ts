import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Stack, Stage } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { Sesame, SesameSite } from "cdk-sesame";
import { startSesame } from "cdk-sesame/testing";
import { writeDevFile } from "../../lib/cli/dev/dev-file";
import { eventually, ROOT, scratchFolder } from "../support/basics";
import { callCli } from "../support/cli";
import { Client } from "../support/client";
import { spawnDev, startDev } from "../support/dev-process";
import { filledFolder } from "../support/site";
import { newApp, PROPS } from "../support/user-app";

/** Calls that were meant for another machine. They are stopped here, and never made. */
const strayCalls = [];
beforeAll(() => {
  const realFetch = fetch;
  globalThis.fetch = (url, init) => {
    if (["localhost", "127.0.0.1"].includes(new URL(url).hostname)) return realFetch(url, init);
    strayCalls.push(String(url));
    return Promise.reject(new Error("Stopped by the test."));
  };
});
afterEach(() => expect(strayCalls.splice(0)).toEqual([]));

function synthesized(define) {
  const app = newApp();
  define(app);
  return app.synth().directory;
}

const addSesame = (scope, name, props = {}, id = "Auth") =>
  new Sesame(scope, id, {
    ...PROPS,
    publicUrl: `https://${name}.example.com`,
    branding: { productName: name },
    ...props,
  });

const pageOf = async (url) => (await fetch(url)).text();

describe("two stages", () => {
  let app;
  beforeAll(() => {
    app = synthesized((root) => {
      new Queue(new Stack(new Stage(root, "Network"), "Shared"), "Jobs");
      for (const name of ["Staging", "Production"])
        addSesame(new Stack(new Stage(root, name), "Portal"), name);
    });
  });

  test("the first with a login page runs, says so, and is the one that commands reach", async () => {
    const dataDir = scratchFolder();
    const dev = await startDev(dataDir, ["--app", app]);
    await eventually("the banner", () => dev.output.includes("Inbox"));
    expect(dev.output).toContain("Stage   Staging  (not running: Network, Production; choose with --stage)");
    expect([dev.stage, Object.keys(dev.apis).length]).toEqual(["Staging", 1]);
    expect(await pageOf(dev.loginUrl)).toContain("Staging");

    const add = ["users", "add", "ada@example.com", "--groups", "staff", "--local", dataDir];
    expect((await callCli(add)).code).toBe(0);
    const browser = await dev.logIn("ada@example.com");
    expect((await browser.get("/me")).json.groups).toEqual(["staff"]);
    expect((await callCli([...add, "--stack", "Production-Portal"])).stderr).toContain(
      'not running a stack "Production-Portal". It is running Staging-Portal',
    );
    await dev.stop();
  });

  test("startSesame runs the one that is named, and logs in on this machine", async () => {
    const sesame = await startSesame({ app, stage: "Production" });
    try {
      expect(await pageOf(`${sesame.url}/login`)).toContain("Production");
      const { headers } = await sesame.logIn("ada@example.com");
      expect((await fetch(`${sesame.url}/me`, { headers })).status).toBe(200);
    } finally {
      await sesame.stop();
    }
  });

  test("a wrong name is an error that lists the right ones", async () => {
    const dev = spawnDev(scratchFolder(), ["--app", app, "--stage", "Prod"]);
    expect(await dev.exited).toBe(1);
    expect(dev.output).toContain('There is no stage "Prod". Choose one of: Network, Staging, Production.');
  });
});

describe("several Sesame constructs", () => {
  const dataDir = scratchFolder();
  const devFile = () => JSON.parse(readFileSync(path.join(dataDir, "dev.json"), "utf8"));
  const cli = (...args) => callCli([...args, "--local", dataDir]);
  let sesame;
  beforeAll(async () => {
    const app = synthesized((root) => {
      addSesame(new Stack(root, "Shop"), "shop");
      // As for a second Region: the same stack name, and the same address.
      addSesame(new Stack(root, "ShopEu", { stackName: "Shop" }), "shop");
      const office = new Stack(root, "Office");
      addSesame(office, "staff", { publicUrl: "https://shop.example.com/staff" }, "Staff");
      const api = HttpApi.fromHttpApiAttributes(office, "Api", { httpApiId: "elsewhere" });
      addSesame(office, "partners", { api }, "Partners");
    });
    sesame = await startSesame({ app, dataDir });
  });
  afterAll(() => sesame?.stop());

  test("each has a local address of its own, which its mailed links use", async () => {
    const { logins, loginUrl, outputs } = devFile();
    const origins = logins.map((login) => /^(http:\/\/localhost:\d+)\/login$/.exec(login.loginUrl)[1]);
    expect(new Set(origins).size).toBe(4);
    expect(origins[0]).toBe(sesame.url);
    expect(Object.entries(outputs).find(([name]) => name.startsWith("AuthLoginUrl"))[1]).toBe(loginUrl);
    for (const origin of origins.slice(0, 3)) {
      await new Client(origin).post("/login", { email: "mailed@example.com" });
      expect(new URL((await sesame.nextMail("mailed@example.com")).link).origin).toBe(origin);
    }
    expect(sesame.output()).toContain(`${origins[1]}/login  (--stack ShopEu)`);
    expect(sesame.output()).toContain(`${origins[2]}/login  (--stack Office --construct Staff)`);
    expect(sesame.output()).toContain("the login page on elsewhere (an imported API)");
  });

  test("a command has to say which it means", async () => {
    expect((await cli("users", "list")).stderr).toContain("--stack: Shop, ShopEu, Office");
    expect((await cli("users", "list", "--stack", "Office")).stderr).toContain(
      "--construct: Staff, Partners",
    );
    await cli("users", "add", "eu@example.com", "--stack", "ShopEu");
    expect((await cli("users", "list", "--stack", "ShopEu")).stdout).toContain("eu@example.com");
    expect((await cli("users", "list", "--stack", "Shop")).stdout).not.toContain("eu@example.com");
    expect((await callCli(["users", "list", "--local", "", "--stack", "Shop"])).stderr).toContain("is empty");
  });

  test("selftest calls no route on another machine", async () => {
    const { stderr } = await cli("selftest", "--stack", "Shop", "--route", "https://shop.example.com/orders");
    expect(stderr).toContain("a URL on this machine");
  });

  test("logIn means the one at url, unless it is told another", async () => {
    const statuses = ({ headers }) =>
      Promise.all(
        devFile().logins.map(
          async ({ loginUrl }) => (await fetch(new URL("/me", loginUrl), { headers })).status,
        ),
      );
    expect(await statuses(await sesame.logIn("ada@example.com"))).toEqual([200, 401, 401, 404]);
    const staff = await sesame.logIn("ada@example.com", { construct: "Staff", groups: ["staff"] });
    expect(await statuses(staff)).toEqual([401, 401, 200, 404]);
    await expect(sesame.logIn("ada@example.com", { construct: "Partners" })).rejects.toThrow(/Not Found/);
  });

  test("commands still read a dev.json that has only outputs, as release 0.2 wrote it", async () => {
    const { stacks, logins: _, ...rest } = devFile();
    const old = scratchFolder();
    writeDevFile(old, { ...rest, outputs: stacks.Shop });
    expect((await callCli(["users", "add", "old@example.com", "--local", old])).code).toBe(0);
    expect((await cli("users", "list", "--stack", "Shop")).stdout).toContain("old@example.com");
  });
});

test("--watch ignores the errors of a stage that does not run", async () => {
  const project = scratchFolder();
  const write = (name, content) => writeFileSync(path.join(project, name), content);
  mkdirSync(path.join(project, "node_modules"));
  symlinkSync(path.join(ROOT, "node_modules/aws-cdk-lib"), path.join(project, "node_modules/aws-cdk-lib"));
  write("cdk.json", '{"app":"node app.js"}');
  const app = (version) => `const cdk = require("aws-cdk-lib"), app = new cdk.App();
    for (const name of ["Production", "Staging"]) {
      const stack = new cdk.Stack(new cdk.Stage(app, name), "Portal");
      new cdk.aws_apigatewayv2.HttpApi(stack, "Api");
      new cdk.CfnOutput(stack, "Version", { value: "${version}" });
      if (name === "Production") cdk.Annotations.of(stack).addError("A lookup is missing.");
    }`;
  write("app.js", app("one"));
  const dataDir = scratchFolder();
  const dev = await startDev(dataDir, ["--watch", "--stage", "Staging"], { cwd: project });
  write("app.js", app("two"));
  await eventually("the edit", () => readFileSync(path.join(dataDir, "dev.json"), "utf8").includes('"two"'));
  expect(await dev.stop()).toBe(0);
});

test("startSesame gives each private site's origin", async () => {
  const app = synthesized((root) => {
    const stack = new Stack(root, "Handbook");
    const sesame = addSesame(stack, "handbook");
    new SesameSite(stack, "Site", { sesame, source: filledFolder(), publicPaths: ["/robots.txt"] });
  });
  const sesame = await startSesame({ app });
  try {
    const [origin] = Object.values(sesame.sites);
    expect(await pageOf(`${origin}/robots.txt`)).toBe("content of /robots.txt");
  } finally {
    await sesame.stop();
  }
});
