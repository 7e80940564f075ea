import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { ClientSettings } from "../aws/client-options";

type Output = Writable & { readonly isTTY?: boolean };

/** What a command takes from the process that runs it. `sesame dev` is the exception: it owns its process. */
export interface Shell {
  readonly stdin: NodeJS.ReadableStream & { readonly isTTY?: boolean };
  readonly stdout: Output;
  readonly stderr: Output;
  /** For every SDK client, under what the command's options say. */
  readonly clientSettings?: ClientSettings;
  exitCode?: number;
  now(): number;
  pause(milliseconds: number): Promise<unknown>;
  /** Calls the listener on Ctrl-C and the like, in place of ending the process. */
  onInterrupt(listener: () => void): void;
}

export const processShell = (): Shell => ({
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
  now: () => Date.now(),
  pause: sleep,
  onInterrupt(listener) {
    // Not `once`: npx passes Ctrl-C on a second time, which would end the clean-up.
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, listener);
  },
});

export function printLine(output: Output, text: string): void {
  output.write(`${text}\n`);
}
