#!/usr/bin/env node
import { runProgram } from "../lib/cli/program";
import { processShell } from "../lib/cli/shell";

// The SDK's notice about Node versions would otherwise stand in every command's output.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

void runProgram(process.argv.slice(2), processShell()).then((exitCode) => {
  if (exitCode !== 0) process.exitCode = exitCode;
});
