import { createInterface } from "node:readline/promises";
import type { Command } from "commander";
import type { Operator, Target } from "./connect";
import { printLine, type Shell } from "./shell";

export interface GlobalOptions extends Target {
  readonly json?: boolean;
  readonly yes?: boolean;
}

/** What a command has to say, in both forms. */
export interface Result {
  readonly json: unknown;
  readonly text: string;
  readonly failed?: boolean;
}

export interface Invocation<Options> extends Operator {
  readonly args: readonly string[];
  readonly options: Options & GlobalOptions;
  /** Asks before something that cannot be undone, and throws unless the answer is yes. */
  confirm(question: string): Promise<void>;
}

/** Users' text must not reach a terminal as its control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

const shells = new WeakMap<Command, Shell>();

export function runIn(program: Command, shell: Shell): void {
  shells.set(program, shell);
}

export function shellOf(command: Command): Shell {
  return command.parent ? shellOf(command.parent) : (shells.get(command) as Shell);
}

async function confirm({ stdin, stderr }: Shell, question: string): Promise<void> {
  if (!stdin.isTTY) throw new Error(`${question} Nothing was changed. Give --yes to go ahead.`);
  const terminal = createInterface({ input: stdin, output: stderr });
  const answer = await terminal.question(`${printable(question)} [y/N] `).finally(() => terminal.close());
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error("Nothing was changed.");
}

/** A command's action, run against the stack that the options name. One that returns nothing has printed already. */
export function action<Options = object>(
  run: (invocation: Invocation<Options>) => Promise<Result | undefined>,
): (this: Command) => Promise<void> {
  return async function (this: Command) {
    const options = this.optsWithGlobals() as Options & GlobalOptions;
    // Loaded only now, so that --help and `sesame dev` do not wait for the SDK.
    const { connect } = await import("./connect");
    const shell = shellOf(this);
    const ask = async (question: string) => (options.yes ? undefined : confirm(shell, question));
    const result = await run({ ...(await connect(options, shell)), args: this.args, options, confirm: ask });
    if (!result) return;
    printLine(shell.stdout, options.json ? JSON.stringify(result.json, null, 2) : printable(result.text));
    if (result.failed) shell.exitCode = 1;
  };
}
