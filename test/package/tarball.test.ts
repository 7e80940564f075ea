import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { exports as entryPoints } from "../../package.json";
import { ROOT } from "../support/basics";
import {
  CURRENT_PEERS,
  expectMainJob,
  INSTALL_TIMEOUT,
  install,
  newProject,
  pack,
  run,
  tool,
} from "../support/package";

let tarball;
let project;
let packagesAdded;

const packagesIn = (folder) =>
  Object.keys(JSON.parse(readFileSync(path.join(folder, "package-lock.json"), "utf8")).packages);

beforeAll(async () => {
  tarball = await pack();
  project = await newProject(...CURRENT_PEERS);
  const before = packagesIn(project).length;
  await install(project, tarball);
  packagesAdded = packagesIn(project).length - before;
}, INSTALL_TIMEOUT);

test("passes publint and attw", async () => {
  expect(await run(ROOT, tool("publint"), ["run", tarball, "--strict", "--level", "warning"])).toContain(
    "All good",
  );
  expect(await run(ROOT, tool("attw"), [tarball, "--no-definitely-typed"])).toContain("No problems found");
});

test.each(Object.keys(entryPoints).filter((entry) => !entry.endsWith(".json")))(
  "%s has the same exports by require and import",
  async (entry) => {
    const name = JSON.stringify(path.posix.join("cdk-sesame", entry));
    const script = `const required = Object.keys(require(${name}));
      const loaded = Object.keys(require.cache);
      import(${name}).then((module) => console.log(JSON.stringify({ required, loaded, imported: Object.keys(module) })));`;
    const { required, imported, loaded } = JSON.parse(await run(project, process.execPath, ["-e", script]));
    expect(required.length).toBeGreaterThan(0);
    expect(imported).toEqual(expect.arrayContaining(required));
    const heavy = entry === "." ? /dynalite|stand-ins/ : /aws-cdk-lib|constructs|dynalite|stand-ins/;
    expect(loaded.filter((file) => heavy.test(file))).toEqual([]);
  },
);

test("runs the main job", () => expectMainJob(project));

describe("budgets", () => {
  function bundled(names, entry, options) {
    const file = path.join(project, "entry.ts");
    writeFileSync(file, `export { ${names} } from "cdk-sesame/${entry}";`);
    const { outputFiles, warnings } = buildSync({
      entryPoints: [file],
      bundle: true,
      write: false,
      ...options,
    });
    expect(warnings).toEqual([]);
    return outputFiles[0].contents;
  }

  test("installing adds at most 70 packages", () => {
    expect(packagesAdded).toBeLessThanOrEqual(70);
  });

  test("getIdentity and guarded take at most 15 KB, with the tutorial's command", () => {
    expect(bundled("getIdentity, guarded", "runtime", { platform: "node" }).length).toBeLessThanOrEqual(
      15_000,
    );
  });

  test("links takes at most 150 KB, as NodejsFunction bundles it", () => {
    const options = { platform: "node", minify: true, external: ["@aws-sdk/*"] };
    expect(bundled("links, guarded", "runtime", options).length).toBeLessThanOrEqual(150_000);
  });

  // The neutral platform cannot resolve a Node built-in.
  const portable = { platform: "neutral", format: "esm", minify: true };

  test("the client takes less than 3 KB gzipped", () => {
    expect(gzipSync(bundled("createClient, SesameClientError", "client", portable)).length).toBeLessThan(
      3000,
    );
  });

  test("the server library needs nothing of Node", () => {
    expect(Buffer.from(bundled("createServerAuth", "server", portable)).toString()).not.toMatch(
      /\b(Buffer|process|require)\b/,
    );
  });
});
