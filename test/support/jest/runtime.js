const { readFileSync } = require("node:fs");
const { createRequire, isBuiltin } = require("node:module");
const path = require("node:path");
const { transformSync } = require("@swc/core");
const { default: JestRuntime } = require("jest-runtime");

const TESTS = path.join(__dirname, "../..") + path.sep;
/** It remembers verdicts from one test file to the next. */
const IAM = path.join(TESTS, "support/iam.ts");

process.setSourceMapsEnabled(true);
require.extensions[".ts"] = (module, filename) => {
  const options = { filename, jsc: { target: "es2023" }, module: { type: "commonjs" }, sourceMaps: "inline" };
  module._compile(transformSync(readFileSync(filename, "utf8"), options).code, filename);
};

/**
 * Jest would load CDK, the SDK and `lib` afresh for each test file, which takes longer than most files' tests. Here
 * Node loads them, once for each process, and Jest loads only what is in `test`. So `jest.mock` cannot reach them.
 */
module.exports = class Runtime extends JestRuntime {
  requireModuleOrMock(from, name) {
    if (from.startsWith(TESTS) && !isBuiltin(name)) {
      const nodeRequire = createRequire(from);
      const file = nodeRequire.resolve(name);
      if (!file.startsWith(TESTS) || file === IAM) return nodeRequire(file);
    }
    return super.requireModuleOrMock(from, name);
  }
};
