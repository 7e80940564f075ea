import { execFile } from "node:child_process";
import path from "node:path";
import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { ROOT } from "./basics";
import { PATIENT_CLIENT } from "./timeouts";

/** Runs a command in this process. `shell` may replace its clock. */
export async function callCli(args, shell = {}) {
  // Only now, since most test files run no command.
  const { runProgram } = require("../../lib/cli/program");
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  const printed = Promise.all([text(stdout), text(stderr)]);
  const code = await runProgram(args, {
    stdin: Readable.from([]),
    stdout,
    stderr,
    clientSettings: PATIENT_CLIENT,
    now: Date.now,
    pause: async () => {},
    onInterrupt() {},
    ...shell,
  });
  stdout.end();
  stderr.end();
  const [out, err] = await printed;
  return { code, stdout: out, stderr: err };
}

/** Runs the built command in a process of its own, which takes far longer than `callCli`. */
export function runCli(args, env = {}) {
  const options = { env: { ...process.env, ...env }, maxBuffer: 1e8 };
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      [path.join(ROOT, "dist/sesame.js"), ...args],
      options,
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}
