import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { createRemoteJWKSet, decodeProtectedHeader, jwtVerify } from "jose";
import { backend, integrationOf, useSesame } from "../support/user-app";

const stack = useSesame({ basePath: "/auth", jwt: { audience: "orders" } }, (scope, sesame) => {
  sesame.api.addRoutes({
    path: "/orders",
    integration: integrationOf(backend(scope, "echo", "echo")),
    authorizer: sesame.jwtAuthorizer(),
  });
});

test("a login buys a five-minute JWT that jose verifies from the published documents", async () => {
  const browser = await stack.logIn();
  const groups = Array.from({ length: 40 }, (_, index) => `${index}`.padEnd(100, "g"));
  await stack.call("users.update", browser.user.id, { groups });
  const reply = await browser.post("/token");
  expect(reply).toMatchObject({
    headers: { "cache-control": "no-store" },
    json: { token_type: "Bearer", expires_in: 300 },
  });

  const { issuer, jwks_uri } = (await browser.get("/.well-known/openid-configuration")).json;
  const keys = createRemoteJWKSet(new URL(jwks_uri));
  const { payload, protectedHeader } = await jwtVerify(reply.json.access_token, keys, {
    issuer,
    audience: "orders",
  });
  expect(issuer).toBe(`${stack.origin}/auth`);
  expect(payload).toMatchObject({
    sub: browser.user.id,
    email: browser.email,
    groups,
    exp: payload.iat + 300,
    method: "link",
    auth_time: Math.floor(
      Date.parse((await browser.getJson("/me/sessions")).json.sessions[0].authTime) / 1000,
    ),
  });
  const published = (await browser.get(jwks_uri)).json.keys;
  expect(published.map((key) => Object.keys(key).sort().join())).toEqual(["alg,e,kid,kty,n,use"]);
  expect(protectedHeader).toEqual({ alg: "RS256", typ: "JWT", kid: published[0].kid });
});

test("the gateway's JWT authorizer takes it until it expires, even after a logout", async () => {
  const browser = await stack.logIn();
  const loggedOut = browser.clone();
  const authorization = `Bearer ${(await browser.post("/token")).json.access_token}`;
  const orders = (headers) => stack.client().get(`${stack.origin}/orders`, headers);
  await browser.post("/logout");
  expect((await loggedOut.post("/token")).status).toBe(401);
  expect((await orders({ authorization })).json.claims.sub).toBe(browser.user.id);
  expect([
    (await orders()).status,
    (await orders({ authorization: `${authorization.slice(0, -4)}AAAA` })).status,
  ]).toEqual([401, 401]);
  expect((await stack.client().post("/token", {}, { authorization })).status).toBe(401);
  stack.advance(301);
  expect((await orders({ authorization })).status).toBe(401);
});

test("a native app trades its bearer credential too, and a foreign page gets nothing", async () => {
  const browser = await stack.logIn();
  const app = stack.client();
  const { code } = await stack.ask(app, browser.email);
  const { token } = (await app.post("/login/code", { code, credential: "bearer" })).json;
  expect((await stack.client().post("/token", {}, { authorization: `Bearer ${token}` })).status).toBe(200);
  expect((await browser.post("/token", {}, { origin: "https://evil.example" })).status).toBe(403);
});

test("a rotated key is published hours before it signs, and a retired one is withdrawn", async () => {
  const browser = await stack.logIn();
  const published = async () => (await browser.get("/.well-known/jwks.json")).json.keys.map(({ kid }) => kid);
  const issue = async () => (await browser.post("/token")).json.access_token;
  const [old] = await published();
  expect(await stack.cli("keys", "retire", "jwt1", "--yes")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Rotate first"),
  });

  expect(await stack.cliJson("keys", "rotate", "--jwt")).toEqual({ name: "jwt2" });
  stack.advance(2 * 3600 + 120);
  const [, next] = await published();
  expect(decodeProtectedHeader(await issue()).kid).toBe(old);
  stack.advance(3600);
  const token = await issue();
  expect([decodeProtectedHeader(token).kid, await published()]).toEqual([next, [old, next]]);
  expect(
    (await stack.client().get(`${stack.origin}/orders`, { authorization: `Bearer ${token}` })).status,
  ).toBe(200);

  await stack.cliJson("keys", "retire", "jwt1", "--yes");
  stack.advance(60);
  expect(await published()).toEqual([next]);
});

describe("the resource that waits for the issuer", () => {
  test("stands between the issuer's routes and the authorizer", () => {
    const resources = Object.entries(stack.runtime.deployment.assembly.stacks[0].template.Resources);
    const [readyId, ready] = resources.find(([, { Type }]) => Type === "Custom::SesameIssuerReady");
    const needed = resources.filter(
      ([, { Type, Properties }]) => Type.endsWith("::Stage") || Properties?.RouteKey?.includes(".well-known"),
    );
    expect(needed).toHaveLength(3);
    expect(ready.DependsOn).toEqual(expect.arrayContaining(needed.map(([id]) => id)));
    expect(
      resources.find(([, { Properties }]) => Properties?.AuthorizerType === "JWT")[1].DependsOn,
    ).toContain(readyId);
  });

  test.each([
    ["Create", "", "SUCCESS"],
    ["Create", "/nowhere", "FAILED"],
    ["Delete", "/nowhere", "SUCCESS"],
  ])("on %s with the issuer at %j reports %s", async (RequestType, path, Status) => {
    const { waitForIssuer } = await import("../../lib/aws/issuer-check");
    let report;
    const cloudFormation = createServer(async (request, response) => {
      report = { type: request.headers["content-type"], ...(await json(request)) };
      response.end();
    });
    await once(cloudFormation.listen(0, "127.0.0.1"), "listening");
    const ResponseURL = `http://127.0.0.1:${cloudFormation.address().port}/`;
    const event = {
      RequestType,
      RequestId: "r",
      ResponseURL,
      ResourceProperties: { Issuer: stack.url + path },
    };
    await waitForIssuer(event, { getRemainingTimeInMillis: () => 0 });
    cloudFormation.close();
    expect(report).toMatchObject({ Status, RequestId: "r", type: undefined });
  });
});
