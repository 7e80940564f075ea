import { execFile } from "node:child_process";
import { chmod, mkdir, mkdtemp, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { functionOptions } from "./function-options.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const manifest = JSON.parse(await readFile("package.json", "utf8"));

/** Entry points for users' Lambdas, which come as ESM too, so that a bundler can drop what is not used. */
const LIBRARIES = Object.keys(manifest.exports).flatMap((entry) => /^\.\/(\w+)$/.exec(entry)?.[1] ?? []);
const common = {
  bundle: true,
  platform: "node",
  mainFields: ["module", "main"],
  logLevel: "warning",
  metafile: true,
};
const external = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

async function isStale() {
  const built = await stat("dist/index.js").catch(() => undefined);
  const folders = await Promise.all(
    ["bin", "lambdas", "lib", "scripts"].map(async (folder) =>
      (await readdir(folder, { recursive: true })).map((file) => path.join(folder, file)),
    ),
  );
  const sources = await Promise.all([...folders.flat(), "package.json"].map((file) => stat(file)));
  return !built || sources.some(({ mtimeMs }) => mtimeMs > built.mtimeMs);
}

/**
 * The SDK imports these only if the environment has no credentials, and on Lambda it has. In the bundle, they would cut
 * the code that they share with the rest into a dozen files, each of which a cold start has to load.
 */
const OTHER_CREDENTIAL_SOURCES = [
  "@smithy/credential-provider-imds",
  ...["http", "sso", "ini", "process", "web-identity"].map(
    (source) => `@aws-sdk/credential-provider-${source}`,
  ),
];

async function buildLambdas(out) {
  const bundles = (await readdir("lambdas")).map((file) =>
    build({
      ...common,
      ...functionOptions,
      external: OTHER_CREDENTIAL_SOURCES,
      entryPoints: { index: `lambdas/${file}` },
      outdir: `${out}/lambdas/${path.parse(file).name}`,
      // What is imported on demand stays in its own file, and is not parsed at a cold start.
      splitting: true,
    }),
  );
  return Promise.all(bundles);
}

/** What the runtime of CloudFront Functions lacks. esbuild rewrites such syntax, or fails. */
const NOT_AT_THE_EDGE = [
  "destructuring",
  "for-of",
  "array-spread",
  "default-argument",
  "class",
  "generator",
  "object-extensions",
];

/** A CloudFront Function is a script, so each of these is left with a global `handle` in place of its export. */
async function buildEdge(out) {
  const { outputFiles } = await build({
    entryPoints: ["lib/edge/viewer-request.ts", "lib/edge/viewer-response.ts"],
    outdir: `${out}/edge`,
    bundle: true,
    format: "esm",
    target: "es2015",
    // The settings share the 10 KB that a function may have.
    minifyWhitespace: true,
    minifyIdentifiers: true,
    supported: Object.fromEntries(NOT_AT_THE_EDGE.map((feature) => [feature, false])),
    write: false,
  });
  await mkdir(`${out}/edge`);
  for (const { path: file, text } of outputFiles)
    await writeFile(file, text.replace(/export\{([\w$]+) as handle\};\n$/, "var handle=$1;"));
}

/** Each part of the runtime library is a file of its own, so a bundler drops the AWS SDK along with the parts that use it. */
async function runtimeEntryPoints() {
  const parts = (await readdir("lib/runtime")).map((file) => path.parse(file).name);
  return Object.fromEntries(
    parts.map((part) => [part === "index" ? "runtime" : `runtime/${part}`, `lib/runtime/${part}.ts`]),
  );
}

async function buildPackage(out) {
  const options = { ...common, outdir: out, target: "node20", external };
  const libraries = Object.fromEntries(LIBRARIES.map((name) => [name, `lib/${name}/index.ts`]));
  const programs = {
    index: "lib/constructs/index.ts",
    app: "bin/app.ts",
    sesame: "bin/sesame.ts",
    "function-worker": "lib/local/function-worker.ts",
  };
  const esm = { ...options, format: "esm", outExtension: { ".js": ".mjs" } };
  const { runtime: _runtime, testing: _testing, ...singleFiles } = libraries;
  const results = await Promise.all([
    build({ ...options, entryPoints: programs, format: "cjs", external: [...external, manifest.name] }),
    build({
      ...options,
      entryPoints: ["lib/local/services/stand-ins.ts"],
      format: "cjs",
      mainFields: ["main"],
      minifyWhitespace: true,
    }),
    build({ ...options, entryPoints: libraries, format: "cjs", external: [...external, manifest.name] }),
    build({ ...esm, entryPoints: singleFiles }),
    build({
      ...esm,
      entryPoints: await runtimeEntryPoints(),
      splitting: true,
      chunkNames: "runtime/[name]-[hash]",
    }),
  ]);
  // This one finds the command line with `require.resolve`, which an ES module lacks.
  await writeFile(`${out}/testing.mjs`, 'export * from "./testing.js";\n');
  await chmod(`${out}/sesame.js`, 0o755);
  return results;
}

async function buildTypes(out) {
  const tsc = path.join(createRequire(import.meta.url).resolve("typescript/package.json"), "../bin/tsc");
  // The browser client has the DOM's types and not Node's.
  await Promise.all(
    ["tsconfig.types.json", "lib/client"].map((project) =>
      promisify(execFile)(process.execPath, [tsc, "-p", project, "--outDir", `${out}/types`]),
    ),
  );
  for (const name of LIBRARIES) {
    await writeFile(`${out}/${name}.d.mts`, `export * from "./types/${name}/index.js";\n`);
  }
}

/** The bundles hold other people's code, whose licences ask to travel with it. */
async function writeLicences(out, results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(
    inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  const namesByText = new Map();
  for (const folder of [...folders].sort()) {
    const { name, license } = JSON.parse(await readFile(`${folder}/package.json`, "utf8"));
    const file = (await readdir(folder)).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? await readFile(`${folder}/${file}`, "utf8") : license;
    namesByText.set(text, [...(namesByText.get(text) ?? []), name]);
  }
  const sections = [...namesByText].map(([text, names]) => `## ${names.join(", ")}\n\n${text}`);
  await writeFile(`${out}/LICENSES.txt`, sections.join("\n\n"));
}

if (!process.argv.includes("--if-stale") || (await isStale())) {
  // Built aside and moved in, so that a failed build never passes for a fresh one.
  const out = await mkdtemp("dist.");
  try {
    const [lambdas, programs] = await Promise.all([
      buildLambdas(out),
      buildPackage(out),
      buildTypes(out),
      buildEdge(out),
    ]);
    await writeLicences(out, [...lambdas, ...programs]);
    await chmod(out, 0o755);
    await rm("dist", { recursive: true, force: true });
    await rename(out, "dist");
  } finally {
    await rm(out, { recursive: true, force: true });
  }
}
