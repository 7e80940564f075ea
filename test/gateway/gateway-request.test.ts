import { authorizerHandler } from "../../lib/gateway/authorizer";
import { gatewayRequest } from "../../lib/gateway/gateway-request";

test.each([
  ["/files/a%20b", "a%20b", "a b"],
  ["/files/a%20b", "a b", "a b"],
  ["/base/files/a%2520b/", "a%2520b", "a%20b"],
  ["/files/a%2520b", "a%20b", "a%20b"],
  ["/files/%ff", "%ff", undefined],
])("a REST event for %s with the value %s gives %s", (path, name, expected) => {
  expect(
    gatewayRequest({ resource: "/files/{name+}", path, pathParameters: { name } }).pathParameters.name,
  ).toBe(expected);
});

test("a method override does not borrow the rule of the method that the event names", async () => {
  const context = {
    config: { url: "https://example.com", tokens: {}, allowedRedirectOrigins: [], corsOrigins: [] },
    log: { info() {} },
  };
  const handler = authorizerHandler(context.config, async () => context, {
    "GET /a": { credentials: [], required: false },
  });
  const effect = async (headers) => {
    const event = {
      type: "REQUEST",
      methodArn: "arn/prod/GET/a",
      httpMethod: "GET",
      resource: "/a",
      headers,
    };
    return (await handler(event)).policyDocument.Statement[0].Effect;
  };
  expect([await effect({}), await effect({ "X-HTTP-Method-Override": "DELETE" })]).toEqual(["Allow", "Deny"]);
});
