import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { peerDependencies } from "../../package.json";
import { eventually, ROOT, scratchFolder } from "../support/basics";
import { startDev } from "../support/dev-process";
import {
  CURRENT_PEERS,
  cliOf,
  INSTALL_TIMEOUT,
  newProject,
  pack,
  run,
  snippetsIn,
  tool,
} from "../support/package";

const OLDEST_PEERS = Object.entries(peerDependencies).map(
  ([name, range]) => `${name}@${range.replace("^", "")}`,
);
const snippets = snippetsIn("ts");

describe.each([CURRENT_PEERS, OLDEST_PEERS])("the code in the docs, with %s and %s", (cdk, constructs) => {
  let project;
  let compilerOutput;
  const start = (dataDir, ...args) => startDev(dataDir, args, { cwd: project, cli: cliOf(project) });
  const bundle = (name) =>
    run(project, tool("esbuild"), [
      `src/${name}.ts`,
      "--bundle",
      "--platform=node",
      "--outfile=handler/index.js",
    ]);

  async function synth(name) {
    const context = JSON.stringify({ "@aws-cdk/core:validateAgainstDefaultRules": true });
    const CDK_OUTDIR = path.join(project, "cdk.out", name);
    await run(project, process.execPath, [`built/${name}.js`], {
      CDK_OUTDIR,
      CDK_CONTEXT_JSON: context,
      PATH: "",
    });
    return CDK_OUTDIR;
  }

  beforeAll(async () => {
    project = await newProject(await pack(), cdk, constructs);
    mkdirSync(path.join(project, "src"));
    mkdirSync(path.join(project, "site"));
    writeFileSync(path.join(project, "site/index.html"), "Hello");
    for (const { name, code } of snippets) writeFileSync(path.join(project, "src", `${name}.ts`), code);
    const compilerOptions = {
      strict: true,
      module: "node16",
      target: "es2022",
      rootDir: "src",
      outDir: "built",
      types: ["node"],
      typeRoots: [path.join(ROOT, "node_modules/@types")],
    };
    writeFileSync(path.join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, include: ["src"] }));
    compilerOutput = await run(project, tool("tsc"), []).catch((error) => error.message);
    await bundle("guarding-1");
  }, INSTALL_TIMEOUT);

  test("compiles, and so do our declarations", () => {
    // The declarations of aws-cdk-lib 2.232.0 contradict each other, so that its WebSocketStage refuses its WebSocketApi.
    const isCdksOwn = (line) =>
      line.startsWith("node_modules/aws-cdk-lib/") || line.includes("'IWebSocketApi'");
    const errors = compilerOutput.split("\n").filter((line) => line.includes("error TS"));
    expect(errors.filter((line) => cdk !== "aws-cdk-lib@2.232.0" || !isCdksOwn(line))).toEqual([]);
  });

  test.each(snippets.filter(({ code }) => code.includes("new App()")).map(({ name }) => name))(
    "%s synthesizes",
    async (name) => {
      const outdir = await synth(name);
      const template = readdirSync(outdir, { recursive: true }).find((file) =>
        file.endsWith(".template.json"),
      );
      expect(readFileSync(path.join(outdir, template), "utf8")).toContain("SESAME_CONFIG");
    },
  );

  test("the HTTP example runs under sesame dev --app, and so do the pages on scripts and testing", async () => {
    const dataDir = scratchFolder();
    const dev = await start(dataDir, "--app", await synth("guarding-0"));
    const browser = await dev.logIn("ada@example.com");
    expect((await browser.get("/orders")).json).toEqual({ user: (await browser.get("/me")).json.id });
    expect((await browser.get("/orders/1/share")).status).toBe(403);
    const command = ["links", "login", "ada@example.com", "--local", dataDir];
    const link = (await run(project, cliOf(project), command)).trim();
    const printed = await run(project, process.execPath, ["built/without-a-browser-0.js", link]);
    expect(JSON.parse(printed)).toEqual((await browser.get("/orders")).json);
    await dev.stop();

    writeFileSync(path.join(project, "cdk.json"), JSON.stringify({ app: "node built/guarding-0.js" }));
    const report = await run(project, process.execPath, [
      "--test",
      "--test-reporter=tap",
      "built/testing-0.js",
      "built/testing-1.js",
    ]);
    expect(report).toContain("# pass 3");
  });

  test("the tutorial works as it is written", async () => {
    const app = `${tool("esbuild")} src/tutorial-0.ts --bundle --platform=node --outfile=handler/index.js && node built/tutorial-1.js`;
    writeFileSync(path.join(project, "cdk.json"), JSON.stringify({ app }));
    const dataDir = scratchFolder();
    const dev = await start(dataDir, "--watch");
    const browser = await dev.logIn("ada@example.com");
    const shared = await browser.get("/share");
    if (shared.status !== 200) throw new Error(`/share gave ${shared.status}:\n${dev.output}`);
    const { url } = shared.json;
    expect((await browser.get(url)).json).toEqual({ note: "A note from ada@example.com" });
    expect((await browser.get(url.replace("/notes/", "/notes/1"))).status).toBe(403);

    const handler = path.join(project, "src/tutorial-0.ts");
    writeFileSync(handler, readFileSync(handler, "utf8").replace("A note", "A letter"));
    await eventually("the edit", async () => (await browser.get(url)).text.includes("A letter"));

    await run(project, cliOf(project), ["links", "revoke", url, "--local", dataDir, "--yes"]);
    expect((await browser.get(url)).status).toBe(403);
    await dev.stop();
  });
});
