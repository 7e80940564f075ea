import { createServer } from "node:http";
import { leanServices } from "../../lib/aws/lean-services";
import { sdkServices } from "../../lib/aws/sdk-services";
import { close, listen } from "../../lib/local/servers";

// Elsewhere, time skips ahead to a timeout. Here the clients wait for it.

let answers;
const server = createServer((_, response) => answers.shift()(response));
const Item = { pk: { S: "ü" } };
const found = (response) =>
  response.writeHead(200, { "content-type": "application/x-amz-json-1.0" }).end(JSON.stringify({ Item }));
const getItem = (services) => services.dynamo("GetItem", { TableName: "Users", Key: Item });

beforeAll(async () => {
  process.env.AWS_ENDPOINT_URL_DYNAMODB = `http://127.0.0.1:${await listen(server)}`;
});
afterAll(() => close(server));

describe.each([
  ["the lean client", () => leanServices("invalid")],
  ["the SDK", () => sdkServices()],
])("%s", (_, services) => {
  test("tries again after silence", async () => {
    answers = [() => {}, found, found];
    expect((await getItem(services())).Item).toEqual(Item);
  });

  test("does not wait for ever on a body that stalls", async () => {
    answers = Array(3).fill((response) => response.writeHead(200, { "content-length": 99 }).write("{"));
    await expect(getItem(services())).rejects.toThrow();
  });
});
