import { existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { readJsonObject } from "../json-file";

/** A `Sesame` construct that is running, with the values of `--stack` and `--construct` that choose it. */
export interface DevLogin {
  readonly stack: string;
  readonly construct: string;
  readonly loginUrl: string;
}

/** `dev.json`, which is in the data folder for as long as `sesame dev` is ready. */
export interface DevFile {
  /** The origin that links use. */
  readonly url: string;
  readonly loginUrl?: string;
  readonly inboxUrl: string;
  /** Each API's origin, by its logical id. */
  readonly apis: Readonly<Record<string, string>>;
  /** Each private site's origin, by the logical id of its distribution. */
  readonly sites?: Readonly<Record<string, string>>;
  /** The value for `AWS_ENDPOINT_URL` that reaches the stand-ins. */
  readonly awsEndpoint: string;
  /** The stacks' outputs, with local addresses. */
  readonly outputs: Readonly<Record<string, string>>;
  /** The same outputs, by stack. Release 0.2 wrote neither this nor `logins`. */
  readonly stacks?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly logins?: readonly DevLogin[];
  /** The `Stage` that runs, if the app has any. */
  readonly stage?: string;
  /** The kind of SES account that is imitated, if one is. */
  readonly ses?: string;
  readonly pid: number;
}

const fileIn = (dataDir: string): string => path.join(dataDir, "dev.json");

export function writeDevFile(dataDir: string, content: DevFile): void {
  // Whoever waits for the file must never read half of it.
  writeFileSync(`${fileIn(dataDir)}.new`, `${JSON.stringify(content, null, 2)}\n`);
  renameSync(`${fileIn(dataDir)}.new`, fileIn(dataDir));
}

export function removeDevFile(dataDir: string): void {
  rmSync(fileIn(dataDir), { force: true });
}

/** The file, if the process that wrote it is still there. */
export function runningDev(dataDir: string): DevFile | undefined {
  if (!existsSync(fileIn(dataDir))) return undefined;
  try {
    const content = readJsonObject(fileIn(dataDir)) as unknown as DevFile;
    process.kill(content.pid, 0);
    return content;
  } catch {
    return undefined;
  }
}
