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
  const server = dynalite({ path: dataDir && path.join(dataDir, "dynamodb"), createTableMs: 0 });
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

export async function createTables(aws: AwsEndpoint, deployment: Deployment): Promise<void> {
  const { TableNames } = await aws.call<{ TableNames: string[] }>("dynamodb", "ListTables", {});
  const tables = deployment.all<TableProperties>("AWS::DynamoDB::Table", "AWS::DynamoDB::GlobalTable");
  for (const { name, properties } of tables.filter((table) => !TableNames.includes(table.name))) {
    await aws.call("dynamodb", "CreateTable", {
      TableName: name,
      BillingMode: "PAY_PER_REQUEST",
      KeySchema: properties.KeySchema,
      AttributeDefinitions: properties.AttributeDefinitions,
      GlobalSecondaryIndexes: properties.GlobalSecondaryIndexes?.map(shapeOf),
      LocalSecondaryIndexes: properties.LocalSecondaryIndexes?.map(shapeOf),
    });
    type Description = { Table: { TableStatus: string } };
    const describe = () => aws.call<Description>("dynamodb", "DescribeTable", { TableName: name });
    while ((await describe()).Table.TableStatus === "CREATING");
  }
}
