import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { MappingValue, ParameterMapping } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpUrlIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { SesameAuthorizer } from "cdk-sesame";
import { useSesame } from "../support/user-app";

const server = createServer(async (request, response) =>
  response
    .setHeader("content-type", "application/json")
    .end(JSON.stringify({ url: request.url, who: request.headers["x-sesame"], body: await text(request) })),
);
beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => {
  server.close();
  server.closeAllConnections();
});

const stack = useSesame({}, (scope, sesame) => {
  const parameterMapping = new ParameterMapping().overwriteHeader(
    "x-sesame",
    MappingValue.contextVariable("authorizer.sesame"),
  );
  sesame.api.addRoutes({
    path: "/app/{proxy+}",
    integration: new HttpUrlIntegration("Own", `http://127.0.0.1:${server.address().port}/v1/{proxy}`, {
      parameterMapping,
    }),
    authorizer: new SesameAuthorizer(scope, "Guard", { sesame }).http(),
  });
  sesame.api.addRoutes({
    path: "/far",
    integration: new HttpUrlIntegration("Far", "https://backend.invalid"),
  });
});

test("a route reaches a server on this machine, behind its guard, and no other server", async () => {
  const browser = await stack.logIn();
  const { json } = await browser.post("/app/a/b?c=1", { d: 1 }, { "x-sesame": "made up" });
  expect([json.url, json.body, JSON.parse(json.who).userId]).toEqual([
    "/v1/a/b?c=1",
    '{"d":1}',
    browser.user.id,
  ]);
  expect([(await stack.client().get("/app/a")).status, (await browser.get("/far")).status]).toEqual([
    403, 500,
  ]);
  expect(stack.logs.at(-1)).toContain("backend.invalid is not called from here");
});

test("a DynamoDB call that the stand-in lacks is named", async () => {
  await expect(stack.runtime.aws.call("dynamodb", "TransactWriteItems", {})).rejects.toThrow(
    /no stand-in for dynamodb TransactWriteItems/,
  );
});
