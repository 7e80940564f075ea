import type { Command } from "commander";
import { Option } from "commander";
import { LANGUAGES } from "../contract/branding";
import { Languages } from "../wording/languages";
import { shellOf } from "./action";
import { printLine } from "./shell";

async function printSentences(this: Command): Promise<void> {
  const { language, json } = this.optsWithGlobals<{ language: string; json?: boolean }>();
  const { strings } = await new Languages({}).choose(language);
  const lines = Object.entries(strings).map(([key, sentence]) => `${key}: ${sentence}`);
  printLine(shellOf(this).stdout, json ? JSON.stringify(strings, null, 2) : lines.join("\n"));
}

export function addSentencesCommand(program: Command): void {
  program
    .command("sentences")
    .description("list the sentences of the pages and the mail, with their keys for branding.strings")
    .addOption(new Option("--language <tag>", "the language to list").choices(LANGUAGES).default("en"))
    .action(printSentences);
}
