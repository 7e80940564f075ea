import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { ROOT, scratchFolder } from "./basics";
import { startDev } from "./dev-process";

export const INSTALL_TIMEOUT = 900_000;
export const tool = (name) => path.join(ROOT, "node_modules/.bin", name);

/** This process's environment, less what tells npm that it runs inside our own package. */
export const userEnvironment = () =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  );

export async function run(cwd, command, args, env = {}) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: { ...userEnvironment(), ...env } })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** Packs a copy with no scripts, since packing here would rebuild dist under the other tests. */
export async function pack() {
  const copy = scratchFolder();
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(path.join(ROOT, "package.json"), "utf8"));
  writeFileSync(path.join(copy, "package.json"), JSON.stringify(manifest));
  for (const name of [...manifest.files.filter((entry) => !entry.startsWith("!")), "README.md", "LICENSE"])
    cpSync(path.join(ROOT, name), path.join(copy, name), {
      recursive: true,
      filter: (file) => path.basename(file) !== "node_modules",
    });
  return path.join(copy, (await run(copy, "npm", ["pack", "--silent"])).trim());
}

export const CURRENT_PEERS = ["aws-cdk-lib", "constructs"].map(
  (name) => `${name}@${require(`${name}/package.json`).version}`,
);

/** `--engine-strict` turns a warning about the Node version into a failure. */
export const install = (folder, ...packages) =>
  run(folder, "npm", [
    "install",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    "--engine-strict",
    ...packages,
  ]);

export async function newProject(...packages) {
  const folder = scratchFolder();
  writeFileSync(path.join(folder, "package.json"), '{"name":"user-app","private":true}');
  await install(folder, ...packages);
  return folder;
}

export const cliOf = (project) => path.join(project, "node_modules/.bin/sesame");

export async function expectMainJob(cwd) {
  const dev = await startDev(scratchFolder(), [], { cwd, cli: cliOf(cwd) });
  const browser = await dev.logIn("ada@example.com");
  const { id } = (await browser.post("/bookings", { name: "Room" })).json;
  expect((await browser.getJson((await browser.post(`/bookings/${id}/links`)).json.url)).json.name).toBe(
    "Room",
  );
  expect(dev.output).toContain("example app, not your own");
  expect(await dev.stop()).toBe(0);
}

/** The code blocks of the docs in one language, named by their page and their place on it. */
export function snippetsIn(language) {
  const docs = path.join(ROOT, "docs");
  const block = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms");
  return readdirSync(docs)
    .filter((file) => file.endsWith(".md"))
    .flatMap((file) =>
      [...readFileSync(path.join(docs, file), "utf8").matchAll(block)].map(([, code], index) => ({
        name: `${path.parse(file).name}-${index}`,
        code,
      })),
    );
}
