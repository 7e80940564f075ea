import { Duration } from "aws-cdk-lib";
import { LambdaIntegration, RestApi } from "aws-cdk-lib/aws-apigateway";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { SesameAuthorizer } from "cdk-sesame";
import { tally, times } from "../support/basics";
import { Client } from "../support/client";
import { backend, integrationOf, useSesame } from "../support/user-app";

const PAGE = { accept: "text/html" };

const stack = useSesame({}, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const [echo, guarded] = [backend(scope, "echo", "echo"), backend(scope, "guarded", "guarded")];
  const add = (api, path, fn, options) =>
    api.addRoutes({ path, integration: integrationOf(fn), authorizer: guard.http(options) });
  const doc = { scope: "doc:{id}" };
  add(sesame.api, "/docs/{id}", guarded, { ...doc, passRefusals: true });
  add(sesame.api, "/images/{id}", echo, doc);
  add(sesame.api, "/recent/{id}", echo, { ...doc, maxAge: Duration.hours(1) });
  add(sesame.api, "/either/{id}", echo, { ...doc, credentials: ["link", "cookie"] });
  add(sesame.api, "/orders", echo, { credentials: ["link", "cookie"] });

  const other = new HttpApi(scope, "Other");
  add(other, "/wrapped/{id}", guarded, { ...doc, passRefusals: true });
  add(other, "/plain/{id}", echo, doc);
  const inside = backend(scope, "inside", "wrapped", {
    ROUTE_OPTIONS: JSON.stringify({ "/inside/{id}": doc }),
  });
  sesame.grantAuthenticate(inside);
  other.addRoutes({ path: "/inside/{id}", integration: integrationOf(inside) });
  new RestApi(scope, "Rest").root
    .resourceForPath("/wrapped/{id}")
    .addMethod("ANY", new LambdaIntegration(guarded), {
      authorizer: guard.rest({ ...doc, passRefusals: true }),
    });
});

let owner;
let lastId = 0;
beforeAll(async () => {
  owner = await stack.logIn();
});

async function share(options = {}, base = "/docs") {
  const doc = String(++lastId);
  const link = await stack.share(owner, `doc:${doc}`, `${base}/${doc}`, { confirm: true, ...options });
  return { ...link, doc, path: `/docs/${doc}` };
}

async function press(browser, { url, token }) {
  await browser.get(url, PAGE);
  return browser.submit("/login/open", { sesame: token, cookie_probe: "1" });
}

const listed = async ({ id, scope }) =>
  (await stack.call("links.list", { ownerId: owner.user.id, scope })).links.find((link) => link.id === id);

test("a scanner's visits spend nothing, and the press gives a pass for everything under the scope", async () => {
  const link = await share({ maxUses: 1, label: "<b>Offer</b>" });
  const scanner = stack.client();
  const page = await scanner.get(link.url, PAGE);
  expect(page.text).toContain("&lt;b&gt;Offer&lt;/b&gt;");
  expect(page.text).not.toMatch(/<form[^>]*data-submit/);
  expect((await scanner.get(link.url, { "user-agent": "Twitterbot" })).text).not.toContain("Offer");
  await scanner.send("HEAD", link.url);
  expect((await scanner.get(link.path)).status).toBe(403);
  expect((await scanner.get(`${link.path}?sesame=${link.token}`)).status).toBe(403);
  expect(await listed(link)).toMatchObject({ uses: 0, confirm: true });

  const browser = stack.client();
  expect(await press(browser, link)).toMatchObject({ status: 303, location: stack.url + link.path });
  const identity = { kind: "link", scope: link.scope, linkId: link.id, ownerId: owner.user.id };
  for (const path of [link.path, link.path, `/images/${link.doc}`])
    expect((await browser.get(path)).json).toMatchObject(identity);
  expect((await browser.submit(link.path)).json).toMatchObject(identity);

  expect((await browser.submit(link.path, {}, { origin: "https://evil.example" })).json.error).toBe(
    "origin_not_allowed",
  );
  for (const path of ["/docs/0", "/orders"]) expect((await browser.get(path)).status).toBe(403);
  expect((await browser.get("/me")).status).toBe(401);
  expect((await scanner.getJson(link.url)).json.error).toBe("link_used");
  expect(await browser.get(link.url, PAGE)).toMatchObject({ status: 303, location: stack.url + link.path });
  expect(await listed(link)).toMatchObject({ uses: 1 });
});

test("fifty browsers that press at once get one pass", async () => {
  const link = await share({ maxUses: 1 });
  const browsers = await times(50, async () => stack.client());
  await Promise.all(browsers.map((browser) => browser.get(link.url, PAGE)));
  const replies = await Promise.all(
    browsers.map((browser) => browser.submit("/login/open", { sesame: link.token })),
  );
  expect(tally(replies.map(({ status }) => status))).toEqual({ 303: 1, 403: 49 });
  const statuses = await Promise.all(browsers.map(async (browser) => (await browser.get(link.path)).status));
  expect(tally(statuses)).toEqual({ 200: 1, 403: 49 });
});

test("one browser that presses many times spends one use", async () => {
  const link = await share({ maxUses: 2 });
  const browser = stack.client();
  await browser.get(link.url, PAGE);
  const replies = await times(5, () => browser.submit("/login/open", { sesame: link.token }));
  expect(tally(replies.map(({ status }) => status))).toEqual({ 303: 5 });
  expect(await listed(link)).toMatchObject({ uses: 1 });
});

test("a browser that keeps no cookie is told so, and spends nothing", async () => {
  const link = await share({ maxUses: 1 });
  const reply = await stack.client().submit("/login/open", { sesame: link.token, cookie_probe: "1" });
  expect([reply.status, reply.text]).toEqual([403, expect.stringContaining("Cookies are needed")]);
  expect(await listed(link)).toMatchObject({ uses: 0 });
});

test("a pass disturbs no session, and beats any but its owner's where a link would", async () => {
  const link = await share();
  const user = await stack.logIn();
  const { session } = user;
  await press(user, link);
  expect([user.session, await user.whoAmI()]).toEqual([session, user.email]);
  expect((await user.get(`/either/${link.doc}`)).json.kind).toBe("link");
  expect((await user.get("/either/0")).json.kind).toBe("cookie");
  const ownersBrowser = owner.clone();
  await press(ownersBrowser, link);
  expect((await ownersBrowser.get(`/either/${link.doc}`)).json.kind).toBe("cookie");
  await user.post("/logout");
  expect((await user.get(link.path)).status).toBe(200);
});

test.each([
  ["it is revoked", "link_invalid", ({ ownerId, id }) => stack.call("links.revoke", { ownerId, id })],
  ["its scope is revoked", "link_invalid", ({ scope }) => stack.call("links.revokeScope", scope)],
  [
    "its owner's links are revoked",
    "link_invalid",
    ({ ownerId }) => stack.call("users.revokeLinks", ownerId),
  ],
  ["it expires", "link_expired", () => stack.advance(600)],
])("a pass ends with its link when %s", async (_, error, end) => {
  const link = await share({ maxAge: 600 });
  const browser = stack.client();
  await press(browser, link);
  expect((await browser.get(link.path)).status).toBe(200);
  await end(link);
  for (const target of [link.path, link.url]) expect((await browser.getJson(target)).json.error).toBe(error);
});

test("a route's maxAge counts from when the link was made", async () => {
  const link = await share();
  const browser = stack.client();
  await press(browser, link);
  expect((await browser.get(`/recent/${link.doc}`)).status).toBe(200);
  stack.advance(3600);
  expect((await browser.get(`/recent/${link.doc}`)).status).toBe(403);
});

test("the first and the latest opening are kept, and each new pass is an event", async () => {
  const link = await share();
  expect((await listed(link)).firstOpenedAt).toBeUndefined();
  const browser = stack.client();
  await press(browser, link);
  const { firstOpenedAt } = await listed(link);
  stack.advance(60);
  await browser.get(link.path);
  await browser.get(link.url, { "sec-purpose": "prefetch" });
  expect(await listed(link)).toMatchObject({ firstOpenedAt, lastOpenedAt: firstOpenedAt });
  await browser.get(link.url, PAGE);
  const { lastOpenedAt, ...rest } = await listed(link);
  expect(Date.parse(lastOpenedAt) - Date.parse(rest.firstOpenedAt)).toBeGreaterThanOrEqual(60_000);
  await press(stack.client(), link);
  const events = stack.events("link.opened").filter(({ linkId }) => linkId === link.id);
  expect(events).toMatchObject(Array(2).fill({ ownerId: owner.user.id, scope: link.scope }));
  const { stdout } = await stack.cli("links", "list", owner.email, "--scope", link.scope);
  expect(stdout).toContain(firstOpenedAt);
  expect(await stack.cliJson("links", "explain", link.url)).toMatchObject({ valid: true, linkId: link.id });
});

test("an ordinary link costs one read in a browser that has passes, and a forged token or cookie none", async () => {
  const browser = stack.client();
  const asking = await share();
  await press(browser, asking);
  const ordinary = await share({ confirm: false });
  const calls = await stack.callsDuring(async () =>
    expect((await browser.get(ordinary.url)).status).toBe(200),
  );
  expect(calls.map(({ operation }) => operation)).toEqual(["BatchGetItem"]);

  const changed = (text) => `${text.slice(0, 12)}${text[12] === "A" ? "B" : "A"}${text.slice(13)}`;
  const cookie = browser.cookies.get("__Host-sesame_pass");
  const forged = await stack.callsDuring(async () => {
    const stranger = stack.client();
    for (const token of [changed(asking.token), ordinary.token, cookie])
      expect((await stranger.get(`/login/open?sesame=${token}`)).status).toBe(403);
    for (const value of [changed(cookie), asking.token, owner.session])
      expect((await stranger.get(asking.path, { cookie: `__Host-sesame_pass=${value}` })).status).toBe(403);
  });
  expect(forged).toEqual([]);
});

describe("on an API that does not get our cookie", () => {
  async function pressed(base) {
    const link = await share({ maxUses: 1 }, base);
    const browser = stack.client();
    const { location } = await press(browser, link);
    return { link, browser, location, there: new Client(new URL(base).origin), clean: `${base}/${link.doc}` };
  }

  test.each([
    ["Other", "/wrapped"],
    ["Other", "/inside"],
    ["Rest", "/prod/wrapped"],
  ])("%s %s takes the pass into a cookie of its own", async (api, path) => {
    const { link, location, there, clean } = await pressed(stack.apiOrigin(api) + path);
    expect(await there.get(location, PAGE)).toMatchObject({ status: 303, location: clean });
    stack.advance(7200);
    expect((await there.get(clean, PAGE)).json).toMatchObject({ kind: "link", linkId: link.id });
    expect((await there.submit(clean)).status).toBe(200);
    expect((await there.submit(clean, {}, { origin: "https://evil.example" })).status).toBe(403);
    await stack.call("links.revoke", { ownerId: link.ownerId, id: link.id });
    expect((await there.get(clean)).status).toBe(403);
  });

  test("a plain authorizer takes the ticket for an hour, and the link then gives a new one for nothing", async () => {
    const { link, browser, location, there } = await pressed(`${stack.apiOrigin("Other")}/plain`);
    for (const _ of ["first", "reload"]) expect((await there.get(location, PAGE)).json.linkId).toBe(link.id);
    expect((await there.get(location.replace(`/plain/${link.doc}`, "/plain/0"))).status).toBe(403);

    stack.advance(60);
    const copied = location.replace("/plain/", "/wrapped/");
    expect(await there.get(copied, PAGE)).toMatchObject({ status: 303, setCookies: [] });
    expect((await there.get(copied)).json.error).toBe("pass_ended");
    stack.advance(3530);
    expect((await there.get(location)).status).toBe(200);
    stack.advance(10);
    expect((await there.get(location)).status).toBe(403);
    expect((await there.get((await browser.get(link.url, PAGE)).location)).status).toBe(200);
  });
});

test.each([
  [{ confirm: "yes" }, "confirm must be true or false"],
  [{ confirm: false, recipient: "a@example.com" }, "always asks first"],
  [{ recipient: "a@example.com, b@example.com" }, "one email address"],
  [{ recipient: "" }, "must be text"],
  [{ url: "wss://example.com/chat" }, "http or https"],
  [{ send: {} }, "needs a recipient"],
  [{ recipient: "a@example.com", send: { message: "x".repeat(1001) } }, "at most 1000"],
  [{ recipient: "a@example.com", send: { message: "a\u001b[2J" } }, "control character"],
])("%j is refused", async (options, message) => {
  await expect(share(options)).rejects.toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining(message),
  });
});
