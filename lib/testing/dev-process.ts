import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import type { DevFile } from "../cli/dev/dev-file";
import { runningDev } from "../cli/dev/dev-file";
import { distPath } from "../contract/dist";

const WAIT_MS = 60_000;

export async function waitFor<Value>(
  what: string,
  look: () => Promise<Value | undefined> | Value | undefined,
  limit = WAIT_MS,
): Promise<Value> {
  for (const deadline = performance.now() + limit; performance.now() < deadline; await sleep(25)) {
    const value = await look();
    if (value !== undefined) return value;
  }
  throw new Error(`cdk-sesame: gave up waiting for ${what}.`);
}

export interface DevProcess {
  readonly info: DevFile;
  output(): string;
  /** Runs a command of the command line against it, and gives that command's JSON. */
  command<Answer>(...args: string[]): Promise<Answer>;
  stop(): Promise<void>;
}

interface DevSettings {
  readonly port: number;
  readonly stage?: string;
  readonly allowHosts?: readonly string[];
}

/** `sesame dev` in a process of its own, out of reach of a test runner's mocks and fake timers. */
export async function startDevProcess(
  assemblyDir: string,
  dataDir: string,
  { port, stage, allowHosts = [] }: DevSettings,
): Promise<DevProcess> {
  const cli = distPath("sesame.js");
  const args = ["dev", "--app", assemblyDir, "--data-dir", dataDir, "--port", String(port), "--no-limits"];
  if (stage !== undefined) args.push("--stage", stage);
  for (const host of allowHosts) args.push("--allow-host", host);
  const child = fork(cli, args, { silent: true, execArgv: [] });
  const exited = once(child, "exit");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on("data", (chunk) => {
      output += chunk;
    });
  }
  async function stop(): Promise<void> {
    child.kill();
    await exited;
  }
  const info = await waitFor("sesame dev to start", () => {
    if (child.exitCode !== null) throw new Error(`cdk-sesame: sesame dev did not start.\n${output}`);
    const running = runningDev(dataDir);
    return running?.pid === child.pid ? running : undefined;
  }).catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  return {
    info,
    stop,
    output: () => output,
    async command(...command) {
      const { stdout } = await promisify(execFile)(process.execPath, [
        cli,
        "--local",
        dataDir,
        "--json",
        ...command,
      ]);
      return JSON.parse(stdout);
    },
  };
}
