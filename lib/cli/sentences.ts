import type { Command } from "commander";
import { Option } from "commander";
import { LANGUAGES } from "../contract/branding";
import { Languages } from "../wording/languages";

function printSentences(this: Command): void {
  const { language, json } = this.optsWithGlobals<{ language: string; json?: boolean }>();
  const { strings } = new Languages({}).choose(language);
  const lines = Object.entries(strings).map(([key, sentence]) => `${key}: ${sentence}`);
  console.log(json ? JSON.stringify(strings, null, 2) : lines.join("\n"));
}

export function addSentencesCommand(program: Command): void {
  program
    .command("sentences")
    .description("list the sentences of the pages and the mail, with their keys for branding.strings")
    .addOption(new Option("--language <tag>", "the language to list").choices(LANGUAGES).default("en"))
    .action(printSentences);
}
