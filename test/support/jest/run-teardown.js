const { readdirSync, readFileSync, rmSync } = require("node:fs");
const path = require("node:path");

function distinctTemplates(folder) {
  const files = readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(".template.json"))
    .map((file) => path.join(folder, file));
  return [...new Map(files.map((file) => [readFileSync(file, "utf8"), file])).values()];
}

/**
 * Checks every template that the tests synthesized against CloudFormation's schemas. CDK would do that in each
 * synth, but its validator takes three seconds to start.
 */
module.exports = () => {
  const folder = process.env.SYNTHESIZED_APPS;
  try {
    const templatePaths = distinctTemplates(folder);
    if (templatePaths.length === 0) return;
    const { CloudFormationValidatePlugin } = require("aws-cdk-lib");
    const { success, violations } = new CloudFormationValidatePlugin().validate({
      templatePaths,
      stackTemplates: templatePaths.map((templatePath) => ({ templatePath, stackConstructPath: "Test" })),
    });
    if (!success) throw new Error(`A test's template is invalid: ${JSON.stringify(violations, null, 2)}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
};
