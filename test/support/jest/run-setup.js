const { mkdtempSync } = require("node:fs");
const { tmpdir } = require("node:os");
const path = require("node:path");

/** Makes the folder in which all test files of one run keep their synthesized apps. */
module.exports = () => {
  process.env.SYNTHESIZED_APPS = mkdtempSync(path.join(tmpdir(), "sesame-apps-"));
};
