import { execFile } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { distPath } from "../../contract/dist";
import { readJsonObject } from "../json-file";

const LOCAL_SENDER = "login@example.com";

function projectSettings(): object {
  if (!existsSync("cdk.json")) return {};
  const settings = JSON.parse(readFileSync("cdk.json", "utf8")).context?.sesame ?? {};
  return typeof settings === "string" ? JSON.parse(settings) : settings;
}

/** Synthesizes the example into the data folder, with the settings of cdk.json and then those of the file. */
export async function synthesizeExample(
  dataDir: string,
  configFile: string | undefined,
  signal: AbortSignal,
): Promise<string> {
  const sesame = {
    from: LOCAL_SENDER,
    ...projectSettings(),
    ...(configFile ? readJsonObject(configFile) : {}),
  };
  const outdir = path.join(dataDir, "cdk.out");
  rmSync(outdir, { recursive: true, force: true });
  const context = { sesame, "aws:cdk:disable-creation-stack-traces": true };
  const env = {
    PATH: process.env.PATH,
    CDK_OUTDIR: outdir,
    CDK_CONTEXT_JSON: JSON.stringify(context),
    // This template is never deployed, and checking it against CloudFormation's schemas takes three seconds.
    CDK_VALIDATION: "false",
  };
  try {
    await promisify(execFile)(process.execPath, [distPath("app.js")], { env, signal });
  } catch (error) {
    throw new Error((error as { stderr?: string }).stderr?.trim() || (error as Error).message);
  }
  return outdir;
}
