import { setTimeout as sleep } from "node:timers/promises";
import { errorName } from "../auth/core/errors";
import type { Log, MailingContext } from "../auth/core/ports";
import { actingAs } from "../auth/support/actor";
import { type ClientSettings, THROTTLED } from "../aws/client-options";
import { createContext } from "../aws/context";
import { sdkMailQueue } from "../aws/sdk-queue";
import { sdkServices } from "../aws/sdk-services";
import { OPERATOR_OUTPUT, type OperatorConfig } from "../contract/config";
import { SITE_OUTPUT, type SiteToCheck } from "../contract/site";
import { REGION } from "../local/deployment";
import { type DynamoCall, Table } from "../store/table";
import { runningDev } from "./dev/dev-file";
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
  readonly outputs: Readonly<Record<string, string | undefined>>;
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

function localConnection(dataDir: string): Connection {
  const dev = runningDev(dataDir);
  if (!dev)
    throw new Error(`Nothing is running on ${dataDir}. Start it with: sesame dev --data-dir ${dataDir}`);
  // All stated, so that the SDK never looks at the person's own profile.
  const credentials = { accessKeyId: "operator", secretAccessKey: "local" };
  return {
    outputs: dev.outputs,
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
    outputs: Object.fromEntries(outputs),
    clientSettings: { profile, region: await client.config.region() },
    hasSesAccount: true,
  };
}

function configIn({ outputs }: Connection, construct = ""): OperatorConfig {
  const [key, second, ...more] = Object.keys(outputs).filter((name) =>
    construct ? name.startsWith(construct + OPERATOR_OUTPUT) : name.includes(OPERATOR_OUTPUT),
  );
  if (!key)
    throw new Error(
      `There is no ${construct}${OPERATOR_OUTPUT} output. Name the stack that has the login page.`,
    );
  if (second) {
    const names = [key, second, ...more].map((name) => name.split(OPERATOR_OUTPUT)[0]);
    throw new Error(`There are several logins. Choose one with --construct: ${names.join(", ")}.`);
  }
  return JSON.parse(outputs[key] ?? "");
}

function sitesIn({ outputs }: Connection, { url }: OperatorConfig): SiteToCheck[] {
  return Object.entries(outputs)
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
  if (!stack === !local)
    throw new Error(
      "Give either --stack NAME for a deployed stack, or --local DIR for sesame dev, which by default is --local .sesame.",
    );
  const connection = local ? localConnection(local) : await stackConnection(stack ?? "", target);
  const { hasSesAccount } = connection;
  const clientSettings = { ...shell.clientSettings, ...connection.clientSettings };
  const services = sdkServices(clientSettings);
  const config = configIn(connection, target.construct);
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
