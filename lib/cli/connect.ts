import { setTimeout as sleep } from "node:timers/promises";
import { errorName } from "../auth/core/errors";
import type { Log, MailingContext } from "../auth/core/ports";
import { actingAs } from "../auth/support/actor";
import { type ClientSettings, THROTTLED } from "../aws/client-options";
import { createContext } from "../aws/context";
import { sdkMailQueue } from "../aws/sdk-queue";
import { sdkServices } from "../aws/sdk-services";
import type { OperatorConfig } from "../contract/config";
import { SITE_OUTPUT, type SiteToCheck } from "../contract/site";
import { REGION } from "../local/deployment";
import { type DynamoCall, Table } from "../store/table";
import { type DevFile, runningDev } from "./dev/dev-file";
import { operatorConfigIn, type StackOutputs } from "./operator-outputs";
import { printLine, type Shell } from "./shell";

export interface Target {
  readonly stack?: string;
  readonly local?: string;
  readonly construct?: string;
  /** Further stacks that have private sites. */
  readonly siteStack?: readonly string[];
  readonly profile?: string;
  readonly region?: string;
}

/** A running login system, as a command reaches it. */
export interface Operator {
  readonly context: MailingContext<OperatorConfig>;
  /** For any further SDK client. */
  readonly clientSettings: ClientSettings;
  readonly isLocal: boolean;
  /** `sesame dev` has one only with `--ses`. */
  readonly hasSesAccount: boolean;
  /** The private sites of the stacks that were named. */
  readonly sites: readonly SiteToCheck[];
  readonly table: Table;
  readonly shell: Shell;
}

interface Connection {
  readonly stacks: StackOutputs;
  readonly clientSettings: ClientSettings;
  readonly hasSesAccount: boolean;
}

/** Standard output is for the result alone. */
const terminalLog = ({ stderr }: Shell): Log => ({
  info: () => undefined,
  count: () => undefined,
  error: (message, cause) =>
    printLine(stderr, `Warning: ${message} (${cause instanceof Error ? cause.message : cause})`),
});

const LONGEST_PAUSE_MS = 20_000;

/** A command, unlike a request, has time to wait while the table scales up. */
function patient(call: DynamoCall): DynamoCall {
  return async (operation, input) => {
    for (let round = 0; ; round++) {
      const isLast = round >= 15;
      try {
        const reply = await call(operation, input);
        // A batch that is throttled only in part does not fail.
        if (isLast || Object.keys(reply.UnprocessedKeys ?? {}).length === 0) return reply;
      } catch (error) {
        if (isLast || !THROTTLED.test(errorName(error) ?? "")) throw error;
      }
      await sleep(Math.min(200 * 2 ** round, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2));
    }
  };
}

function localStacks({ stacks, outputs, stage }: DevFile, name: string | undefined): StackOutputs {
  // Release 0.2 wrote only `outputs`.
  if (name === undefined) return stacks ?? { "": outputs };
  if (!stacks) throw new Error("An older sesame dev is running. Restart it, or leave out --stack.");
  const chosen = Object.entries(stacks).filter(([stack]) => stack === name);
  if (chosen.length > 0) return Object.fromEntries(chosen);
  const running = `${Object.keys(stacks).join(", ")}${stage ? `, with the stage ${stage}` : ""}`;
  throw new Error(`sesame dev is not running a stack "${name}". It is running ${running}.`);
}

function localConnection(dataDir: string, stack: string | undefined): Connection {
  const dev = runningDev(dataDir);
  if (!dev)
    throw new Error(`Nothing is running on ${dataDir}. Start it with: sesame dev --data-dir ${dataDir}`);
  // All stated, so that the SDK never looks at the person's own profile.
  const credentials = { accessKeyId: "operator", secretAccessKey: "local" };
  return {
    stacks: localStacks(dev, stack),
    clientSettings: { endpoint: dev.awsEndpoint, region: REGION, credentials },
    hasSesAccount: dev.ses !== undefined,
  };
}

async function stackConnection(StackName: string, { profile, region }: Target): Promise<Connection> {
  const { CloudFormationClient, DescribeStacksCommand } = await import("@aws-sdk/client-cloudformation");
  const client = new CloudFormationClient({ profile, region });
  const { Stacks } = await client.send(new DescribeStacksCommand({ StackName })).catch((error: Error) => {
    throw new Error(`Cannot read the stack "${StackName}": ${error.message}. Check --profile and --region.`);
  });
  const outputs = (Stacks?.[0]?.Outputs ?? []).map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]);
  return {
    stacks: { [StackName]: Object.fromEntries(outputs) },
    clientSettings: { profile, region: await client.config.region() },
    hasSesAccount: true,
  };
}

function sitesIn({ stacks }: Connection, { url }: OperatorConfig): SiteToCheck[] {
  return Object.values(stacks)
    .flatMap((outputs) => Object.entries(outputs))
    .filter(([name]) => name.includes(SITE_OUTPUT))
    .map(([, value]): SiteToCheck => JSON.parse(value ?? ""))
    .filter(({ loginUrl }) => loginUrl === url);
}

async function sitesOfOtherStacks(target: Target, config: OperatorConfig): Promise<SiteToCheck[]> {
  const sites: SiteToCheck[] = [];
  for (const name of new Set(target.siteStack)) {
    if (target.local)
      throw new Error("--site-stack is for a deployed stack. With --local, every site is tried.");
    const found = sitesIn(await stackConnection(name, target), config);
    if (found.length === 0)
      throw new Error(`The stack "${name}" has no SesameSite that logs in at ${config.url}.`);
    if (name !== target.stack) sites.push(...found);
  }
  return sites;
}

export async function connect(target: Target, shell: Shell): Promise<Operator> {
  const { stack, local } = target;
  // As from `--local "$DIR" --stack App` with no DIR, which must not reach the deployed stack.
  if (local === "") throw new Error("--local is empty. Give the data folder of sesame dev, such as .sesame.");
  if (!stack && !local)
    throw new Error(
      "Give either --stack NAME for a deployed stack, or --local DIR for sesame dev, which by default is --local .sesame.",
    );
  const connection = local ? localConnection(local, stack) : await stackConnection(stack ?? "", target);
  const { hasSesAccount } = connection;
  const clientSettings = { ...shell.clientSettings, ...connection.clientSettings };
  const services = sdkServices(clientSettings);
  const config = operatorConfigIn(connection.stacks, target.construct);
  const dynamo = patient(services.dynamo);
  const context = createContext(config, { ...services, dynamo, log: terminalLog(shell) }, shell.now);
  return {
    context: actingAs({ ...context, queue: sdkMailQueue(config.queueUrl, clientSettings) }, { actor: "cli" }),
    table: new Table(config.tableName, dynamo),
    clientSettings,
    shell,
    hasSesAccount,
    sites: [...sitesIn(connection, config), ...(await sitesOfOtherStacks(target, config))],
    isLocal: Boolean(local),
  };
}
