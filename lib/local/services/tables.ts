import path from "node:path";
import dynalite from "dynalite";
import type { Deployment } from "../deployment";
import { callDirectly } from "../direct-call";
import { close, listen } from "../servers";
import type { AwsEndpoint } from "./aws-endpoint";
import { notLocal } from "./aws-endpoint";

interface Index {
  readonly IndexName: string;
  readonly KeySchema: unknown;
  readonly Projection: unknown;
}

interface TableProperties {
  readonly KeySchema: unknown;
  readonly AttributeDefinitions: unknown;
  readonly GlobalSecondaryIndexes?: Index[];
  readonly LocalSecondaryIndexes?: Index[];
}

const shapeOf = ({ IndexName, KeySchema, Projection }: Index): Index => ({
  IndexName,
  KeySchema,
  Projection,
});

/** Starts dynalite on the data folder, or with none in memory. Returns the way to stop it. */
export async function startDynamo(aws: AwsEndpoint, dataDir?: string): Promise<() => Promise<void>> {
  const server = dynalite({
    path: dataDir && path.join(dataDir, "dynamodb"),
    createTableMs: 0,
    deleteTableMs: 0,
  });
  // dynalite closes its files only when a listening server is closed.
  await listen(server);
  const running = new Set<Promise<unknown>>();
  aws.services.set("dynamodb", async (call) => {
    const sending = callDirectly(server, call);
    running.add(sending);
    const answer = await sending.finally(() => running.delete(sending));
    // dynalite does not say which operation it lacks, such as a transaction.
    return answer.status === 400 && String(answer.body).includes("UnknownOperation")
      ? notLocal(call)
      : answer;
  });
  return async () => {
    // dynalite throws, out of anyone's reach, if its files are closed under a call.
    aws.services.delete("dynamodb");
    await Promise.allSettled(running);
    await close(server);
  };
}

async function createTable(aws: AwsEndpoint, name: string, properties: TableProperties): Promise<void> {
  await aws.call("dynamodb", "CreateTable", {
    TableName: name,
    BillingMode: "PAY_PER_REQUEST",
    KeySchema: properties.KeySchema,
    AttributeDefinitions: properties.AttributeDefinitions,
    GlobalSecondaryIndexes: properties.GlobalSecondaryIndexes?.map(shapeOf),
    LocalSecondaryIndexes: properties.LocalSecondaryIndexes?.map(shapeOf),
  });
  while ((await describeTable(aws, name)).TableStatus === "CREATING");
}

async function describeTable(
  aws: AwsEndpoint,
  TableName: string,
): Promise<TableProperties & { readonly TableStatus: string }> {
  return (
    await aws.call<{ Table: TableProperties & { TableStatus: string } }>("dynamodb", "DescribeTable", {
      TableName,
    })
  ).Table;
}

async function tableNames(aws: AwsEndpoint): Promise<string[]> {
  return (await aws.call<{ TableNames: string[] }>("dynamodb", "ListTables", {})).TableNames;
}

async function dropTable(aws: AwsEndpoint, TableName: string): Promise<void> {
  await aws.call("dynamodb", "DeleteTable", { TableName });
  while ((await tableNames(aws)).includes(TableName));
}

async function copyItems(aws: AwsEndpoint, from: string, to: string): Promise<void> {
  let ExclusiveStartKey: object | undefined;
  do {
    type Page = { Items: object[]; LastEvaluatedKey?: object };
    const page: Page = await aws.call<Page>("dynamodb", "Scan", { TableName: from, ExclusiveStartKey });
    for (const Item of page.Items) await aws.call("dynamodb", "PutItem", { TableName: to, Item });
    ExclusiveStartKey = page.LastEvaluatedKey;
  } while (ExclusiveStartKey);
}

async function lacksAnIndex(
  aws: AwsEndpoint,
  name: string,
  { GlobalSecondaryIndexes: wanted = [] }: TableProperties,
): Promise<boolean> {
  const present = (await describeTable(aws, name)).GlobalSecondaryIndexes ?? [];
  return wanted.some(({ IndexName }) => !present.some((index) => index.IndexName === IndexName));
}

/**
 * dynalite cannot add an index to a table. So the items go to a spare table, and come back to a new one. The spare goes
 * last, so a start that was cut short at any point is finished by the next.
 */
async function ensureTable(aws: AwsEndpoint, name: string, properties: TableProperties): Promise<void> {
  const spare = `${name.slice(0, 240)}.moving`;
  const exists = async (table: string): Promise<boolean> => (await tableNames(aws)).includes(table);
  if ((await exists(name)) && (await lacksAnIndex(aws, name, properties))) {
    if (!(await exists(spare))) await createTable(aws, spare, properties);
    await copyItems(aws, name, spare);
    await dropTable(aws, name);
  }
  if (!(await exists(name))) await createTable(aws, name, properties);
  if (!(await exists(spare))) return;
  await copyItems(aws, spare, name);
  await dropTable(aws, spare);
}

export async function createTables(aws: AwsEndpoint, deployment: Deployment): Promise<void> {
  for (const { name, properties } of deployment.all<TableProperties>(
    "AWS::DynamoDB::Table",
    "AWS::DynamoDB::GlobalTable",
  ))
    await ensureTable(aws, name, properties);
}
