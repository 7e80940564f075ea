import { AwsEndpoint } from "../../lib/local/services/aws-endpoint";
import { startDynamo } from "../../lib/local/services/tables";
import { scratchFolder, times } from "../support/basics";

test("DynamoDB finishes the writes that it has begun before it closes its files", async () => {
  let stopping;
  let calls = 0;
  const aws = new AwsEndpoint((call, proceed) => {
    const answer = proceed();
    if (call.operation === "PutItem" && ++calls === 20) stopping = stop();
    return answer;
  });
  await aws.start();
  const stop = await startDynamo(aws, scratchFolder());
  await aws.call("dynamodb", "CreateTable", {
    TableName: "Table",
    BillingMode: "PAY_PER_REQUEST",
    KeySchema: [{ AttributeName: "pk", KeyType: "HASH" }],
    AttributeDefinitions: [{ AttributeName: "pk", AttributeType: "S" }],
  });
  while (
    (await aws.call("dynamodb", "DescribeTable", { TableName: "Table" })).Table.TableStatus === "CREATING"
  );
  const put = () => aws.call("dynamodb", "PutItem", { TableName: "Table", Item: { pk: { S: "same" } } });
  const written = await times(30, () => put().then(Boolean, () => false));
  await stopping;
  await aws.stop();
  expect(written.filter(Boolean)).toHaveLength(20);
});
