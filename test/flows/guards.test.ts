import { Duration, Stack } from "aws-cdk-lib";
import { LambdaIntegration, RestApi } from "aws-cdk-lib/aws-apigateway";
import { HttpApi, WebSocketApi } from "aws-cdk-lib/aws-apigatewayv2";
import { WebSocketLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Sesame, SesameAuthorizer } from "cdk-sesame";
import { newAddress, tally, times } from "../support/basics";
import { addCallers, backend, integrationOf, PROPS, useUserApp } from "../support/user-app";

const APP = "https://app.example.com";
const ROUTES = {
  "/mine": {},
  "/docs/{id}": { scope: "doc:{id}" },
  "/docs/{id}/edit": { scope: "doc:{id}:edit" },
  "/files/{path+}": { scope: "file:{path}" },
  "/fresh/{id}": { scope: "doc:{id}", maxAge: Duration.minutes(5), credentials: ["link", "cookie"] },
  "/staff": { groups: ["staff", "billing"] },
  "/staff/{id}": { scope: "doc:{id}", groups: ["staff"], credentials: ["link", "cookie"] },
  "/cookie": { credentials: ["cookie"] },
  "/bearer": { credentials: ["bearer"] },
  "/token": { credentials: ["link"] },
  "/maybe": { required: false },
  "/link-first/{id}": { scope: "doc:{id}", credentials: ["link", "cookie"] },
  "/login-first/{id}": { scope: "doc:{id}", credentials: ["link", "cookie"], override: false },
};

// The login is in one stack, and the guarded APIs in another.
const stack = useUserApp((app) => {
  const authStack = new Stack(app, "AuthStack");
  const sesame = new Sesame(authStack, "Auth", { ...PROPS, corsOrigins: [APP] });
  addCallers(authStack, sesame);
  const guard = new SesameAuthorizer(authStack, "Guard", { sesame });

  const scope = new Stack(app, "ApiStack");
  const echo = backend(scope, "echo", "echo");
  const trusting = backend(scope, "trusting", "trusting");
  const defaults = { except: ["GET /health"] };
  const http = new HttpApi(scope, "Http", { defaultAuthorizer: guard.http(defaults) });
  const rest = new RestApi(scope, "Rest", {
    defaultMethodOptions: { authorizer: guard.rest(defaults) },
    cloudWatchRole: false,
  });
  const add = (method, path, fn, options) => {
    http.addRoutes({
      path,
      methods: [method],
      integration: integrationOf(fn),
      authorizer: options && guard.http(options),
    });
    const integration = new LambdaIntegration(fn, { allowTestInvoke: false });
    rest.root
      .resourceForPath(path)
      .addMethod(method, integration, { authorizer: options && guard.rest(options) });
  };
  for (const [path, options] of Object.entries(ROUTES)) add("ANY", path, echo, options);
  add("GET", "/health", trusting);
  add("ANY", "/default", trusting);
  add("OPTIONS", "/own-cors", echo);

  const connect = (options) => ({
    integration: new WebSocketLambdaIntegration("Connect", echo),
    authorizer: guard.webSocket(options),
  });
  new WebSocketApi(scope, "Socket", {
    connectRouteOptions: connect({ scope: "chat", credentials: ["link", "cookie"] }),
  });
});

async function bearerFor(email) {
  const { token, code } = await stack.ask(stack.client(), email);
  const reply = await stack.client().post("/login/auth", { sesame: token, code, credential: "bearer" });
  expect(reply.setCookies).toEqual([]);
  return { authorization: `Bearer ${reply.json.token}` };
}

describe.each([
  ["an HTTP API", () => stack.apiOrigin("Http")],
  ["a REST API", () => `${stack.apiOrigin("Rest")}/prod`],
])("on %s", (_, base) => {
  const at = (path, link) => `${base()}${path}${link ? `?sesame=${link.token ?? link}` : ""}`;
  const guest = () => stack.client();
  const statusOf = async (client, path, link, headers) => (await client.get(at(path, link), headers)).status;
  const share = (owner, scope, options) => stack.share(owner, scope, "/", options);

  test("a login gives the user's id, address and groups; none gives 403", async () => {
    const { user, email, ...rest } = await stack.logIn();
    await stack.call("users.update", user.id, { groups: ["a,b", "c"] });
    const browser = Object.assign(guest(), rest);
    expect((await browser.get(at("/mine"))).json).toEqual({
      kind: "cookie",
      userId: user.id,
      email,
      groups: ["a,b", "c"],
      method: "link",
      authTime: expect.stringMatching(/^20.*Z$/),
    });
    expect(await statusOf(guest(), "/mine")).toBe(403);
  });

  test("a link's holder is not its owner, and has none of the owner's groups", async () => {
    const owner = await stack.logIn();
    await stack.call("users.update", owner.user.id, { groups: ["staff"] });
    const link = await share(owner, "doc:1");
    expect((await guest().get(at("/docs/1", link))).json).toEqual({
      kind: "link",
      scope: "doc:1",
      linkId: link.id,
      ownerId: owner.user.id,
      ownerEmail: owner.email,
      groups: [],
    });
    expect((await guest().get(at("/staff/1", link))).json.groups).toEqual([]);
    expect([await statusOf(await stack.logIn(), "/staff/1"), await statusOf(owner, "/staff/1")]).toEqual([
      403, 200,
    ]);
    expect([
      await statusOf(owner, "/docs/1"),
      await statusOf(guest(), "/mine", link),
      await statusOf(guest(), "/token", link),
    ]).toEqual([403, 403, 403]);
  });

  test("no path value makes one scope read as another", async () => {
    const owner = await stack.logIn();
    const edit = await share(owner, "doc:1:edit");
    expect(await statusOf(guest(), "/docs/1/edit", edit)).toBe(200);
    for (const id of ["1:edit", "1%3Aedit", "1%253Aedit"])
      expect(await statusOf(guest(), `/docs/${id}`, edit)).toBe(403);

    const odd = await share(owner, await stack.call("fillScope", "doc:{id}", { id: "1:edit" }));
    expect([
      await statusOf(guest(), "/docs/1%3Aedit", odd),
      await statusOf(guest(), "/docs/1/edit", odd),
    ]).toEqual([200, 403]);
  });

  test("a greedy parameter works, however long the path", async () => {
    const path = `a/${"b".repeat(700)}`;
    const link = await share(await stack.logIn(), `file:${path}`);
    expect([
      await statusOf(guest(), `/files/${path}`, link),
      await statusOf(guest(), "/files/a", link),
    ]).toEqual([200, 403]);
  });

  test("maxAge limits the age of a link and of a login", async () => {
    const owner = await stack.logIn();
    const link = await share(owner, "doc:1");
    const statuses = async () => [
      await statusOf(guest(), "/fresh/1", link),
      await statusOf(owner, "/fresh/1"),
      await statusOf(guest(), "/docs/1", link),
    ];
    expect(await statuses()).toEqual([200, 200, 200]);
    stack.advance(300);
    expect(await statuses()).toEqual([403, 403, 200]);
  });

  test("groups needs every group, and follows a change at once", async () => {
    const browser = await stack.logIn();
    const statuses = [];
    for (const groups of [["staff"], ["billing", "staff"], []]) {
      await stack.call("users.update", browser.user.id, { groups });
      statuses.push(await statusOf(browser, "/staff"));
    }
    expect(statuses).toEqual([403, 200, 403]);
  });

  test("only the listed credentials count, each in its own place", async () => {
    const browser = await stack.logIn();
    const bearer = await bearerFor(browser.email);
    const token = await stack.call("getToken", browser.user.id, { singleUse: false });
    const tries = (path) =>
      Promise.all([
        statusOf(browser, path),
        statusOf(guest(), path, undefined, bearer),
        statusOf(guest(), path, token),
      ]);
    expect(await tries("/mine")).toEqual([200, 200, 403]);
    expect(await tries("/cookie")).toEqual([200, 403, 403]);
    expect(await tries("/bearer")).toEqual([403, 200, 403]);
    expect(await tries("/token")).toEqual([403, 403, 200]);
    expect(await statusOf(guest(), "/mine", undefined, { authorization: `Bearer ${browser.session}` })).toBe(
      403,
    );

    expect((await guest().get("/me", bearer)).json.email).toBe(browser.email);
    await guest().post("/logout", {}, bearer);
    expect(await tries("/mine")).toEqual([200, 403, 403]);
  });

  test("required: false lets anyone through, and still names a user", async () => {
    const browser = await stack.logIn();
    expect((await guest().get(at("/maybe"), { cookie: "__Host-sesame_session=x" })).json).toEqual({
      kind: "nobody",
    });
    expect((await browser.get(at("/maybe"))).json.userId).toBe(browser.user.id);
  });

  test("override says whether a link beats a login, in one read, and a link that loses is not spent", async () => {
    const [owner, visitor] = [await stack.logIn(), await stack.logIn()];
    const link = await share(owner, "doc:1", { maxUses: 1 });
    const kinds = [];
    const calls = await stack.callsDuring(async () => {
      for (const path of ["/login-first/1", "/link-first/1", "/link-first/1"])
        kinds.push((await visitor.get(at(path, link))).json.kind);
    });
    expect(kinds).toEqual(["cookie", "link", "cookie"]);
    expect(calls.map((call) => call.operation)).toEqual([
      "BatchGetItem",
      "BatchGetItem",
      "UpdateItem",
      "BatchGetItem",
    ]);
  });

  test("a cookie counts for a change only from our origins", async () => {
    const browser = await stack.logIn();
    const post = async (origin) => (await browser.post(at("/mine"), {}, { Origin: origin })).status;
    expect([await post(stack.origin), await post(APP), await post("https://evil.example")]).toEqual([
      200, 200, 403,
    ]);
    expect(
      await statusOf(browser, "/mine", undefined, {
        origin: "https://evil.example",
        "X-HTTP-Method-Override": "DELETE",
      }),
    ).toBe(403);
  });

  test("as the default authorizer it guards all but the named exceptions", async () => {
    const statuses = [
      await statusOf(guest(), "/health"),
      await statusOf(guest(), "/default"),
      await statusOf(await stack.logIn(), "/default"),
    ];
    expect(statuses).toEqual([200, 403, 200]);
  });

  test("a preflight is answered, and never by a backend that serves other methods", async () => {
    const options = (path, origin, asks = { "access-control-request-method": "POST" }) =>
      guest().send("OPTIONS", at(path), { headers: { origin, ...asks } });
    expect(await options("/default", APP)).toMatchObject({
      status: 204,
      text: "",
      headers: { "access-control-allow-origin": APP },
    });
    expect(
      (await options("/default", "https://evil.example")).headers["access-control-allow-origin"],
    ).toBeUndefined();
    expect((await options("/own-cors", APP)).json).toEqual({ kind: "nobody" });
    expect((await options("/own-cors", APP, {})).status).toBe(403);
  });

  test("a use limit holds under a race, and HEAD spends nothing", async () => {
    const link = await share(await stack.logIn(), "doc:1", { maxUses: 3 });
    const head = async () => (await guest().send("HEAD", at("/docs/1", link))).status;
    expect(tally(await times(5, head))).toEqual({ 200: 5 });
    expect(tally(await times(30, () => statusOf(guest(), "/docs/1", link)))).toEqual({ 200: 3, 403: 27 });
    expect(await head()).toBe(403);
  });

  test("forged credentials cost no call", async () => {
    const browser = await stack.logIn();
    const forge = (token) => `${token.slice(0, 20)}${token[20] === "A" ? "B" : "A"}${token.slice(21)}`;
    const tokens = [
      (await share(browser, "doc:1")).token,
      await stack.call("getToken", browser.user.id, { scope: "doc:1" }),
    ];
    const cookie = `__Host-sesame_session=${forge(browser.session)}`;
    const calls = await stack.callsDuring(async () => {
      for (const token of tokens)
        expect(await statusOf(guest(), "/link-first/1", forge(token), { cookie })).toBe(403);
    });
    expect(calls).toEqual([]);
  });

  test("a visit never spends a login link", async () => {
    const email = newAddress();
    const { url, user } = await stack.call("createLoginLink", { email }, { create: true });
    const tokens = [new URL(url).searchParams.get("sesame"), await stack.call("getToken", user.id)];
    for (const token of tokens) expect(await statusOf(guest(), "/token", token)).toBe(403);
    expect((await guest().post(at("/token", tokens[1]))).json).toMatchObject({ kind: "token", email });
    expect((await guest().post(at("/token", tokens[1]))).status).toBe(403);
  });
});

describe("on a WebSocket's $connect", () => {
  const methodArn = "arn:aws:execute-api:us-east-1:000000000000:abc/prod/$connect";

  async function connect(headers, query = {}) {
    const authorizers = stack.runtime.deployment.all("AWS::ApiGatewayV2::Authorizer");
    const uri = authorizers.find(({ logicalId }) => logicalId.includes("Socket")).properties.AuthorizerUri;
    const requestContext = { routeKey: "$connect", eventType: "CONNECT", connectionId: "c1" };
    const event = {
      type: "REQUEST",
      methodArn,
      headers,
      queryStringParameters: query,
      stageVariables: {},
      requestContext,
    };
    const { policyDocument, context } = await stack.runtime.functions.invoke(uri, event);
    const [{ Effect, Resource }] = policyDocument.Statement;
    expect(Resource).toBe(methodArn.replace("$connect", "*"));
    return Effect === "Allow"
      ? stack.call("getIdentity", { requestContext: { authorizer: context } })
      : "denied";
  }

  test("a link with the scope connects, and no other", async () => {
    const owner = await stack.logIn();
    const [chat, other] = [await stack.share(owner, "chat", "/"), await stack.share(owner, "other", "/")];
    expect(await connect({}, { sesame: chat.token })).toMatchObject({ kind: "link", scope: "chat" });
    expect([await connect({}, { sesame: other.token }), await connect(null, null)]).toEqual([
      "denied",
      "denied",
    ]);
  });

  test("a cookie connects from our origin only", async () => {
    const browser = await stack.logIn();
    const Cookie = `a=b; __Host-sesame_session=${browser.session}`;
    expect(await connect({ Cookie, Origin: stack.origin })).toMatchObject({ userId: browser.user.id });
    expect(await connect({ Cookie, Origin: "https://evil.example" })).toBe("denied");
  });
});

test("getIdentity refuses when the context is missing, or anonymous without leave", async () => {
  const anonymous = { requestContext: { authorizer: { lambda: { sesame: '{"kind":"anonymous"}' } } } };
  for (const args of [[{}], [{ requestContext: { authorizer: null } }, { required: false }], [anonymous]]) {
    await expect(stack.call("getIdentity", ...args)).rejects.toMatchObject({ code: "no_identity" });
  }
});
