import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { distPath } from "../../contract/dist";
import { PATHS } from "../../contract/routes";
import type { Assembly } from "../../local/assembly";
import { INBOX_PATH } from "../../local/inbox";
import { loginsOf } from "../../local/logins";
import type { LocalRuntime } from "../../local/runtime";
import { LOOPBACK } from "../../local/servers";
import type { SesMode } from "../../local/services/ses-account";
import { keyOf } from "../../store/keys";
import { loginsIn } from "../operator-outputs";
import { printLog, printMail, printServed, printSms } from "./dev-console";
import type { DevFile } from "./dev-file";
import { removeDevFile, runningDev, writeDevFile } from "./dev-file";
import { synthesizeExample } from "./example-app";
import { WatchedProject } from "./watched-project";

export interface DevOptions {
  readonly port: number;
  readonly dataDir: string;
  readonly config?: string;
  readonly app?: string;
  readonly watch?: boolean;
  readonly stage?: string;
  readonly allowHost?: readonly string[];
  readonly limits: boolean;
  readonly ses?: SesMode;
}

const STOP_DEADLINE_MS = 1500;

function prepareDataDir(dataDir: string): void {
  const running = runningDev(dataDir);
  if (running) {
    throw new Error(
      `Process ${running.pid} is using ${dataDir}, at ${running.url}. Stop it, or give another --data-dir.`,
    );
  }
  removeDevFile(dataDir);
  if (existsSync(dataDir)) return;
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  // The folder holds signing keys.
  writeFileSync(path.join(dataDir, ".gitignore"), "*\n");
}

function publishDevFile(
  { origin, loginBase, apis, sites, aws, outputs, stacks, ses, deployment }: LocalRuntime,
  dataDir: string,
): DevFile {
  const loginUrl = loginBase && loginBase + PATHS.login;
  const file = {
    url: origin,
    loginUrl,
    inboxUrl: origin + INBOX_PATH,
    apis,
    sites,
    awsEndpoint: aws.url,
    outputs,
    stacks,
    logins: loginsIn(stacks),
    stage: deployment.assembly.stage,
    ses,
    pid: process.pid,
  };
  writeDevFile(dataDir, file);
  return file;
}

function stageLine({ stage, stages }: Assembly): string | undefined {
  if (stage === undefined) return undefined;
  const others = stages.filter((name) => name !== stage);
  const hint = others.length > 0 ? `  (not running: ${others.join(", ")}; choose with --stage)` : "";
  return `  Stage   ${stage}${hint}`;
}

function loginLines({ loginUrl, logins = [] }: DevFile): string[] {
  if (logins.length < 2) return loginUrl ? [`  Log in  ${loginUrl}`] : [];
  return logins.map(({ stack, construct, loginUrl }) => {
    const sharesStack = logins.filter((other) => other.stack === stack).length > 1;
    return `  Log in  ${loginUrl}  (--stack ${stack}${sharesStack ? ` --construct ${construct}` : ""})`;
  });
}

function announce(runtime: LocalRuntime, dataDir: string): void {
  const file = publishDevFile(runtime, dataDir);
  const { inboxUrl, apis } = file;
  const lines = [
    runtime.notRunnable.length > 0 && `Not run locally: ${runtime.notRunnable.join(", ")}`,
    "\ncdk-sesame is running on this machine. Press Ctrl-C to stop.\n",
    stageLine(runtime.deployment.assembly),
    ...loginLines(file),
    ...Object.values(runtime.sites).map((url) => `  Site    ${url}`),
    `  Inbox   ${inboxUrl}`,
    ...Object.entries(apis)
      .slice(1)
      .map(([name, url]) => `  API     ${url}  (${name})`),
    `  Data    ${dataDir}\n`,
  ];
  console.log(lines.filter(Boolean).join("\n"));
}

function sayIfExampleIsNotTheirs(): void {
  const isOurCheckout = path.resolve(distPath(), "..") === process.cwd();
  if (isOurCheckout) return;
  console.log(
    'This is cdk-sesame\'s example app, not your own. To run yours, use "sesame dev --watch", which runs the app of\n' +
      'your cdk.json, or "sesame dev --app cdk.out".',
  );
}

/** Everything here comes from one IP address, whose hourly count would otherwise outlast a restart. */
async function resetOwnIpLimit({ aws, deployment }: LocalRuntime): Promise<void> {
  const { pk, sk } = keyOf.limit("ip", LOOPBACK);
  const Key = { pk: { S: pk }, sk: { S: sk } };
  for (const { config } of loginsOf(deployment))
    await aws.call("dynamodb", "DeleteItem", { TableName: config.tableName, Key });
}

export async function dev(options: DevOptions): Promise<void> {
  const dataDir = path.resolve(options.dataDir);
  prepareDataDir(dataDir);
  const stopping = new AbortController();
  let runtime: LocalRuntime | undefined;

  async function stop(exitCode: number): Promise<void> {
    if (stopping.signal.aborted) return;
    stopping.abort();
    if (runningDev(dataDir)?.pid === process.pid) removeDevFile(dataDir);
    setTimeout(() => process.exit(exitCode), STOP_DEADLINE_MS);
    await runtime?.stop();
    process.exit(exitCode);
  }
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => stop(0));
  // A test that has started this as its child may be killed before it can stop it.
  process.on("disconnect", () => stop(0));

  const project = options.watch ? new WatchedProject(dataDir, options.stage, stopping.signal) : undefined;
  if (!project && !options.app) sayIfExampleIsNotTheirs();
  const assemblyDir =
    project?.synthesize() ?? options.app ?? synthesizeExample(dataDir, options.config, stopping.signal);
  // The runtime reports a failure when it comes to need the result.
  Promise.resolve(assemblyDir).catch(() => undefined);
  try {
    // Loaded only now, so that the stand-ins load while the other process synthesizes.
    const { LocalRuntime } = await import("../../local/runtime");
    const printers = { onLog: printLog, onMail: printMail, onSms: printSms, onServed: printServed };
    const running = new LocalRuntime({
      assemblyDir,
      stage: options.stage,
      dataDir,
      port: options.port,
      withoutLimits: !options.limits,
      ses: options.ses,
      allowedHosts: options.allowHost,
      ...printers,
    });
    runtime = running;
    await running.start();
    await resetOwnIpLimit(running);
    if (stopping.signal.aborted) return;
    announce(running, dataDir);
    await project?.reloadOnChange(async (folder) => {
      await running.load(folder);
      publishDevFile(running, dataDir);
    });
  } catch (error) {
    if (!stopping.signal.aborted) console.error((error as Error).message);
    await stop(1);
  }
}
