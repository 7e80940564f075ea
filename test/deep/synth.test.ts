import { spawnSync } from "node:child_process";
import { App, CloudFormationValidatePlugin, Validations } from "aws-cdk-lib";
import { AwsSolutionsChecks } from "cdk-nag";
import { context } from "../../cdk.json";
import { ROOT, scratchFolder } from "../support/basics";
import { exampleStack } from "../support/cdk";

const FROM = { from: "login@example.com" };

describe("synth", () => {
  const schemas = new CloudFormationValidatePlugin();

  function synthWithChecks(change) {
    const app = new App({ context, outdir: scratchFolder() });
    const stack = exampleStack(app, FROM);
    change?.(stack);
    Validations.of(app).addPlugins(schemas, new AwsSolutionsChecks(app));
    return app.synth();
  }

  test("passes strict schema validation and the AwsSolutions pack", () => {
    expect(synthWithChecks().stacks).toHaveLength(1);
  });

  test.each([
    ["NoSuchProperty", true, /NoSuchProperty/],
    ["PointInTimeRecoverySpecification", undefined, /DDB3/],
  ])("fails those checks when the table's %s is %s", (property, value, finding) => {
    const change = (stack) => {
      const table = stack.node.findChild("Auth").table.node.defaultChild;
      if (value) table.addPropertyOverride(property, value);
      else table.pointInTimeRecoverySpecification = undefined;
    };
    expect(() => synthWithChecks(change)).toThrow(finding);
  });

  test("runs from the CDK command line, and says what to do without a sender", () => {
    const quiet = ["--no-notices", "--no-lookups", "--no-telemetry", "--output", scratchFolder()];
    const env = { ...process.env, CDK_HOME: scratchFolder() };
    const cdk = (...args) =>
      spawnSync("node_modules/.bin/cdk", ["synth", ...quiet, ...args], { cwd: ROOT, env, encoding: "utf8" });
    expect(cdk("-c", `sesame=${JSON.stringify(FROM)}`)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("AuthLoginUrl"),
    });
    expect(cdk()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/"from".*is required.*cdk\.json/),
    });
  });
});
