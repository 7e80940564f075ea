const { hash } = require("node:crypto");
const { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const path = require("node:path");
const { version } = require("aws-cdk-lib/package.json");

/** Asset hashes and local ports change often, and never make a template invalid. */
const withoutNoise = (text) =>
  text.replace(/\b[\da-f]{64}\.(zip|json)\b/g, "asset").replace(/(localhost|127\.0\.0\.1):\d+/g, "$1:port");

const NAMES_AND_VARIABLES = [
  "Ref",
  "Fn::GetAtt",
  "Fn::Join",
  "DependsOn",
  "Variables",
  "Description",
  "PolicyName",
];

/**
 * What must have passed for a template to be skipped. With VALIDATE_ALL, which CI sets, it is the whole template.
 * Otherwise it is each resource and output, whatever its names and variables, in which most templates differ.
 */
function partsOf(text) {
  if (process.env.VALIDATE_ALL) return [text];
  const template = JSON.parse(text, (key, value) => (NAMES_AND_VARIABLES.includes(key) ? "" : value));
  return Object.values(template)
    .flatMap(Object.values)
    .map((part) => JSON.stringify(part));
}

/** The templates that have a new part, and the files that will say that those parts have passed. */
function whatIsNew(folder) {
  const marks = new Set();
  const templatePaths = [];
  for (const name of readdirSync(folder, { recursive: true }).sort()) {
    if (!name.startsWith("app-") || !name.endsWith(".template.json")) continue;
    const file = path.join(folder, name);
    const fresh = partsOf(withoutNoise(readFileSync(file, "utf8")))
      .map((part) => path.join(process.env.VALID_TEMPLATES, hash("sha256", version + part)))
      .filter((mark) => !marks.has(mark) && !existsSync(mark));
    if (fresh.length > 0) templatePaths.push(file);
    for (const mark of fresh) marks.add(mark);
  }
  return { templatePaths, marks };
}

/**
 * Checks the templates that the tests synthesized against CloudFormation's schemas. CDK would do that in each
 * synth, but its validator takes three seconds to start.
 */
module.exports = () => {
  const folder = process.env.SYNTHESIZED_APPS;
  try {
    const { templatePaths, marks } = whatIsNew(folder);
    if (templatePaths.length === 0) return;
    const { CloudFormationValidatePlugin } = require("aws-cdk-lib");
    const { success, violations } = new CloudFormationValidatePlugin().validate({
      templatePaths,
      stackTemplates: templatePaths.map((templatePath) => ({ templatePath, stackConstructPath: "Test" })),
    });
    if (!success) throw new Error(`A test's template is invalid: ${JSON.stringify(violations, null, 2)}`);
    for (const mark of marks) writeFileSync(mark, "");
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
};
