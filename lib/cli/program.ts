import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { SES_MODES } from "../local/services/ses-account";
import { action, printable, runIn } from "./action";
import { addBlocksCommands } from "./blocks-commands";
import { dev } from "./dev/dev";
import { secondsArgument } from "./format";
import { addKeysCommands } from "./keys/keys-commands";
import { addLinksCommands } from "./links-commands";
import type { SelftestOptions } from "./selftest/step";
import { addSentencesCommand } from "./sentences";
import { printLine, type Shell } from "./shell";
import { addUsersCommands } from "./users/users-commands";

function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError("Give a number from 0 to 65535.");
  return Number(text);
}

function addHost(text: string, hosts: readonly string[] = []): string[] {
  if (!/^[\w.-]+$/.test(text))
    throw new InvalidArgumentError("Give a host with no scheme, port or path, such as api.example.com.");
  return [...hosts, text.toLowerCase()];
}

export function createProgram(shell: Shell): Command {
  const program = new Command("sesame")
    .description("Magic-link login and scoped share links for AWS")
    .option("--stack <name>", "work on this deployed stack, or with --local on this stack of sesame dev")
    .option("--profile <name>", "the AWS profile, if not the standard one")
    .option("--region <name>", "the AWS Region, if not the profile's")
    .option("--construct <id>", "the id of the Sesame construct, if the stack has several")
    .option("--local <folder>", "work on a running sesame dev, named by its data folder, such as .sesame")
    .option("--json", "print JSON")
    .option("-y, --yes", "do not ask before deleting, retiring or revoking")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => shell.stdout.write(text),
      writeErr: (text) => shell.stderr.write(text),
    })
    .exitOverride();
  runIn(program, shell);
  program
    .command("dev")
    .description("run the stack on this machine, with no AWS account")
    .addOption(
      new Option("--port <number>", "the port to listen on; 0 picks a free one")
        .argParser(portNumber)
        .default(3000)
        .env("SESAME_PORT"),
    )
    .option("--data-dir <folder>", "where users and keys are kept", ".sesame")
    .addOption(new Option("--config <file>", "a JSON file of settings for the example app").conflicts("app"))
    .option("--app <folder>", "run your own synthesized app (its cdk.out) in place of the example")
    .addOption(
      new Option("--watch", "run the app of your cdk.json, and reload it when a file changes").conflicts([
        "app",
        "config",
      ]),
    )
    .option("--stage <name>", "the Stage of your app to run, if not the first")
    .option("--allow-host <host>", "let functions connect to this host; may be repeated", addHost)
    .option("--no-limits", "lift the limits on asking for links, as a test suite needs")
    .addOption(new Option("--ses <account>", "imitate an SES account of this kind").choices(SES_MODES))
    .action(dev);
  for (const add of [addUsersCommands, addLinksCommands, addBlocksCommands, addKeysCommands]) add(program);
  program
    .command("doctor")
    .description(
      "check SES, the queue, the login page and the private sites, and say how to fix what is wrong",
    )
    .option("--site-stack <names...>", "also try the private sites of these stacks")
    .action(action(async (operator) => (await import("./doctor/doctor")).doctor(operator)));
  program
    .command("selftest")
    .description("log a throwaway user in and out through the real URL, and say what fails")
    .option("--to <address>", "also send one real mail")
    .option("--route <path>", "also call this route of yours, which needs a session")
    .option("--site-stack <names...>", "also try the private sites of these stacks")
    .option("--timeout <time>", "how long to wait for the queue, SES and the bounce", secondsArgument, 30)
    .action(
      action<SelftestOptions>(async (invocation) =>
        (await import("./selftest/selftest")).selftest(invocation),
      ),
    );
  program
    .command("redrive")
    .description("put the mails that could not be sent back on the queue")
    .action(action(async (operator) => (await import("./doctor/dead-letters")).redrive(operator)));
  addSentencesCommand(program);
  return program;
}

/** Runs one command, and gives its exit code. */
export async function runProgram(args: readonly string[], shell: Shell): Promise<number> {
  const program = createProgram(shell);
  try {
    await program.parseAsync(args, { from: "user" });
    return shell.exitCode ?? 0;
  } catch (error) {
    // Commander has printed its help, or what is wrong with the arguments.
    if (error instanceof CommanderError) return error.exitCode;
    const { code = "failed", message, name } = error as Error & { code?: string };
    if (program.opts().json) printLine(shell.stdout, JSON.stringify({ error: code, message }));
    printLine(shell.stderr, printable(message || name));
    return 1;
  }
}
