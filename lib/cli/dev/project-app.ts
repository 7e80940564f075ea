import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { annotationsIn } from "../../local/assembly";
import { ACCOUNT, REGION } from "../../local/deployment";
import { lambdaEnvironment } from "../../local/functions";
import { readJsonObject } from "../json-file";

/** The CDK app of the project in a folder. */
export interface ProjectApp {
  readonly folder: string;
  /** The `build` and the `app` of its cdk.json. */
  readonly command: string;
  readonly context: object;
}

export function projectAppIn(folder: string): ProjectApp {
  const [settings, cached] = ["cdk.json", "cdk.context.json"].map((name) => {
    const file = path.join(folder, name);
    return existsSync(file) ? readJsonObject(file) : {};
  });
  if (typeof settings?.app !== "string")
    throw new Error(`${folder} has no cdk.json with an "app". Add one, such as {"app": "npx tsx app.ts"}.`);
  return {
    folder,
    command: settings.build ? `${settings.build} && ${settings.app}` : settings.app,
    context: { ...cached, ...(settings.context as object | undefined) },
  };
}

/** The person's own environment, which the app may read, but with nothing that could reach their AWS account. */
function environmentFor({ folder, context }: ProjectApp, outdir: string): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("AWS_"));
  return {
    ...Object.fromEntries(inherited),
    ...lambdaEnvironment("synth", "http://127.0.0.1:9"),
    AWS_LAMBDA_FUNCTION_NAME: undefined,
    PATH: [path.join(folder, "node_modules/.bin"), process.env.PATH].join(path.delimiter),
    CDK_OUTDIR: outdir,
    CDK_CONTEXT_JSON: JSON.stringify({ "aws:cdk:disable-creation-stack-traces": true, ...context }),
    CDK_DEFAULT_ACCOUNT: ACCOUNT,
    CDK_DEFAULT_REGION: REGION,
    CDK_VALIDATION: "false",
  };
}

/** Runs the app as the CDK's command line would, without that program's start-up time. A failure has the app's output. */
export async function synthesizeProject(
  app: ProjectApp,
  outdir: string,
  { stage, signal }: { readonly stage?: string; readonly signal?: AbortSignal },
): Promise<string> {
  const child = spawn(app.command, {
    shell: true,
    cwd: app.folder,
    env: environmentFor(app, outdir),
    stdio: ["ignore", "pipe", "pipe"],
    signal,
  });
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  if (code !== 0) throw new Error(`"${app.command}" failed:\n${(stdout + stderr).trim()}`);
  const errors = annotationsIn(outdir, "error", stage);
  if (errors.length > 0) throw new Error(`The app has errors:\n${errors.join("\n")}`);
  return outdir;
}
