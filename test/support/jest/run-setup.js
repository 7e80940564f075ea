const { createHash } = require("node:crypto");
const fs = require("node:fs");
const { tmpdir } = require("node:os");
const path = require("node:path");

const ROOT = path.join(__dirname, "../../..");
const CACHE = path.join(ROOT, "node_modules/.cache/sesame-tests");
/** Everything that a cached synth or bundle is made from, apart from its settings. */
const INPUTS = ["dist", "lib", "test/support", "test/fixtures/backend.ts", "cdk.json", "package-lock.json"];
/** Longer than a run, since another one may still be using the folder. */
const KEEP_MS = 30 * 60_000;

function addTo(digest, file) {
  if (fs.statSync(file).isFile()) digest.update(`${file}\0`).update(fs.readFileSync(file));
  else for (const name of fs.readdirSync(file).sort()) addTo(digest, path.join(file, name));
}

function folderOfThisBuild() {
  const digest = createHash("sha256").update(require("aws-cdk-lib/package.json").version);
  for (const input of INPUTS) addTo(digest, path.join(ROOT, input));
  const folder = path.join(CACHE, "builds", digest.digest("hex").slice(0, 16));
  fs.mkdirSync(folder, { recursive: true });
  fs.utimesSync(folder, new Date(), new Date());
  return folder;
}

function removeUnusedBuilds() {
  for (const name of fs.readdirSync(path.join(CACHE, "builds"))) {
    const folder = path.join(CACHE, "builds", name);
    if (fs.statSync(folder).mtimeMs < Date.now() - KEEP_MS)
      fs.rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * For the workers, which inherit this process's flags. They take a core each, so collecting garbage early or on further
 * threads only adds work. A function's thread lives for seconds, in which only the hottest code repays optimizing.
 */
const V8_FLAGS = [
  "--single-threaded-gc",
  "--initial-old-space-size=512",
  "--no-memory-reducer",
  "--no-flush-bytecode",
  ...(process.version.startsWith("v20.") ? ["--interrupt-budget=2000000"] : []),
];

/** Makes the folders that all test files of a run share. */
module.exports = () => {
  process.execArgv.push(...V8_FLAGS);
  process.env.SYNTHESIZED_APPS = fs.mkdtempSync(path.join(tmpdir(), "sesame-apps-"));
  // Assets that are not staged stay in the temporary folder, so that goes with the run too.
  process.env.TMPDIR = path.join(process.env.SYNTHESIZED_APPS, "tmp");
  fs.mkdirSync(process.env.TMPDIR);
  process.env.BUILD_CACHE = folderOfThisBuild();
  process.env.VALID_TEMPLATES = path.join(CACHE, "valid-templates");
  fs.mkdirSync(process.env.VALID_TEMPLATES, { recursive: true });
  removeUnusedBuilds();
};
