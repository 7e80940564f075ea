import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import { InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { PinpointSMSVoiceV2Client, SendTextMessageCommand } from "@aws-sdk/client-pinpoint-sms-voice-v2";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { EVENT_BRIDGE } from "../../lib/aws/event-publisher";
import { functionInvoker } from "../../lib/aws/invoke";
import { leanClient } from "../../lib/aws/lean-client";
import { leanParameter, leanServices } from "../../lib/aws/lean-services";
import { sqsMailQueue } from "../../lib/aws/mail-queue";
import { sdkServices } from "../../lib/aws/sdk-services";
import { awsSmsSender } from "../../lib/aws/sms";

let answers;
let requests;
const server = createServer(async (request, response) => {
  requests.push({ path: request.url, headers: request.headers, body: String(await buffer(request)) });
  answers.shift()(response);
});
const answer = (status, body) => (response) =>
  response.writeHead(status, { "content-type": "application/x-amz-json-1.0" }).end(JSON.stringify(body));
const error = (status, name) =>
  answer(status, { __type: `com.amazonaws.dynamodb.v20120810#${name}`, message: "No." });
const found = answer(200, { Item: { pk: { S: "ü" } } });
const getItem = (services) => services.dynamo("GetItem", { TableName: "Users", Key: { pk: { S: "ü" } } });

beforeAll(async () => {
  await once(server.listen(0, "127.0.0.1"), "listening");
  Object.assign(process.env, {
    ...Object.fromEntries(
      ["DYNAMODB", "SECRETS_MANAGER", "SQS", "SSM", "EVENTBRIDGE", "LAMBDA", "PINPOINT_SMS_VOICE_V2"].map(
        (name) => [`AWS_ENDPOINT_URL_${name}`, `http://127.0.0.1:${server.address().port}`],
      ),
    ),
    AWS_SESSION_TOKEN: "session",
  });
});
beforeEach(() => {
  requests = [];
});
afterAll(() => {
  server.closeAllConnections();
  server.close();
});

describe.each([
  ["the lean client", () => leanServices("invalid")],
  ["the SDK", () => sdkServices()],
])("%s", (_, services) => {
  test.each([
    ["throttling", error(400, "ProvisionedThroughputExceededException")],
    ["a 500", error(500, "InternalServerError")],
    ["a dropped connection", (response) => response.destroy()],
  ])("tries again after %s", async (_, trouble) => {
    answers = [trouble, found];
    expect((await getItem(services())).Item).toEqual({ pk: { S: "ü" } });
  });

  test.each([
    ["ConditionalCheckFailedException", 400, 1],
    ["InternalServerError", 500, 3],
  ])("gives up on %s (%i) after %i", async (name, status, tries) => {
    answers = Array(3).fill(error(status, name));
    await expect(getItem(services())).rejects.toMatchObject({ name });
    expect(requests).toHaveLength(tries);
  });
});

const HOOK = "arn:aws:lambda:us-east-1:111122223333:function:hook";
const QueueUrl = "https://sqs.us-east-1.amazonaws.com/111122223333/queue";
const Entries = [{ Source: "cdk-sesame" }];

test.each([
  [
    "DynamoDB",
    () => getItem(leanServices("invalid")),
    new DynamoDBClient({}),
    new GetItemCommand({ TableName: "Users", Key: { pk: { S: "ü" } } }),
  ],
  [
    "Secrets Manager",
    () => leanServices("invalid").readSecret("keys"),
    new SecretsManagerClient({}),
    new GetSecretValueCommand({ SecretId: "keys" }),
  ],
  [
    "Parameter Store",
    () => leanParameter("invalid", "/rules"),
    new SSMClient({}),
    new GetParameterCommand({ Name: "/rules" }),
  ],
  [
    "SQS",
    () => sqsMailQueue(QueueUrl, "invalid").send({ requestId: "1" }),
    new SQSClient({ useQueueUrlAsEndpoint: false, md5: false }),
    new SendMessageCommand({ QueueUrl, MessageBody: '{"v":1,"requestId":"1"}' }),
  ],
  [
    "EventBridge",
    () => leanClient(EVENT_BRIDGE, "invalid")("PutEvents", { Entries }),
    new EventBridgeClient({}),
    new PutEventsCommand({ Entries }),
  ],
  [
    "End User Messaging",
    () =>
      awsSmsSender({ sms: { originationIdentity: "Shop" }, urlSuffix: "invalid" }).send({
        to: "+447400123456",
        text: "ü",
        timeToLive: 1,
      }),
    new PinpointSMSVoiceV2Client({}),
    new SendTextMessageCommand({
      DestinationPhoneNumber: "+447400123456",
      OriginationIdentity: "Shop",
      MessageBody: "ü",
      MessageType: "TRANSACTIONAL",
      TimeToLive: 5,
    }),
  ],
  [
    "Lambda",
    () => functionInvoker("invalid")(HOOK, { a: 1 }, 5),
    new LambdaClient({}),
    new InvokeCommand({ FunctionName: HOOK, Payload: '{"a":1}' }),
  ],
])(
  "the lean client asks %s what the SDK asks, and signs it as the SDK would",
  async (_, callLean, client, command) => {
    answers = Array(2).fill(answer(200, { Parameter: { Value: "{}" }, SecretString: "text" }));
    await callLean();
    await client.send(command);
    const [lean, sdk] = requests.map(({ path, headers, body }) => ({
      path,
      type: headers["content-type"],
      target: headers["x-amz-target"],
      scope: /Credential=(.*?),/.exec(headers.authorization)[1],
      session: headers["x-amz-security-token"],
      input: JSON.parse(body),
    }));
    expect(lean).toEqual({ ...sdk, session: "session" });

    const { authorization, connection: _connection, ...headers } = requests[0].headers;
    const signingDate = new Date(headers["x-amz-date"].replace(/(....)(..)(..)T(..)(..)/, "$1-$2-$3T$4:$5:"));
    const options = { signingDate, unsignableHeaders: new Set(["x-amz-content-sha256"]) };
    const signed = await (await client.config.signer()).sign(
      { ...requests[0], method: "POST", headers },
      options,
    );
    expect(authorization).toBe(signed.headers.authorization);
  },
);

test("a hook that runs out of time is not called again", async () => {
  answers = [() => {}, found];
  await expect(functionInvoker("invalid")(HOOK, {}, 0.2)).rejects.toThrow(/did not answer in time/);
  expect(requests).toHaveLength(1);
});

test("a text never goes over an old connection, which Lambda may have dropped", async () => {
  const used = new Set();
  const dropIfReused = (response) => {
    if (used.has(response.socket)) return response.destroy();
    used.add(response.socket);
    return answer(200, {})(response);
  };
  answers = [dropIfReused, dropIfReused];
  const sender = awsSmsSender({ sms: { originationIdentity: "Shop" }, urlSuffix: "invalid" });
  for (const text of ["1", "2"]) await sender.send({ to: "+447400123456", text, timeToLive: 60 });
  expect(requests).toHaveLength(2);
});
