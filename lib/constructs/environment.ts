import { Stack } from "aws-cdk-lib";
import type { Construct } from "constructs";
import type { LoginConfig } from "../contract/config";
import { CONFIG_VARIABLE } from "../contract/config";
import { withShortLists } from "../contract/long-lists";
import { settingError } from "./settings/checks";

/** Lambda measures the environment as JSON, so each quote in a value counts twice. */
const MAX_ENVIRONMENT_BYTES = 4096;
/** About as long as an ARN that CloudFormation fills in. */
const ROOM_FOR_TOKEN = "x".repeat(120);
const MOST_ENTRIES_THAT_FIT = 400;

function fitsEnvironment(config: object): boolean {
  const deployed = JSON.stringify(config).replace(/\$\{Token\[(AWS\.)?[^\]]*\]\}/g, (token, pseudo) =>
    pseudo ? token : ROOM_FOR_TOKEN,
  );
  return Buffer.byteLength(JSON.stringify({ [CONFIG_VARIABLE]: deployed })) <= MAX_ENVIRONMENT_BYTES;
}

export function configVariable(scope: Construct, config: object): string {
  if (!fitsEnvironment(config)) {
    throw settingError(
      "allowedRedirectOrigins",
      "and the other lists (corsOrigins, deniedGroups, providers) are too long for a Lambda environment. Shorten them.",
    );
  }
  return Stack.of(scope).toJsonString(config);
}

export function shortenedToFit<Config extends LoginConfig>(config: Config): Config {
  if (fitsEnvironment(config)) return config;
  let entries = MOST_ENTRIES_THAT_FIT;
  while (entries > 0 && !fitsEnvironment(withShortLists(config, entries))) entries--;
  return withShortLists(config, entries);
}
