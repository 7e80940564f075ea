import { Stack } from "aws-cdk-lib";
import { Annotations, Match } from "aws-cdk-lib/assertions";
import { LambdaIntegration, RestApi } from "aws-cdk-lib/aws-apigateway";
import { Sesame, SesameAuthorizer, SesameSite } from "cdk-sesame";
import { createServerAuth } from "cdk-sesame/server";
import { newAddress, times } from "../support/basics";
import { filledBucket, Surfer, siteOrigin } from "../support/site";
import { backend, integrationOf, newApp, PROPS, useSesame } from "../support/user-app";

const APP = "https://app.example.com";
const REPORT = {
  scope: "report:{org}",
  credentials: ["link", "cookie"],
  groups: ["org:{org}"],
  ownerGroups: ["org:{org}"],
};

const stack = useSesame({ corsOrigins: [APP], bearerPages: [] }, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const echo = backend(scope, "echo", "echo");
  const add = (path, options) =>
    sesame.api.addRoutes({ path, integration: integrationOf(echo), authorizer: guard.http(options) });
  add("/orgs/{org}", REPORT);
  add("/desk/{org}", { anyGroup: ["org:{org}:owner", "support"] });
  new RestApi(scope, "Rest").root
    .resourceForPath("/orgs/{org}")
    .addMethod("GET", new LambdaIntegration(echo), { authorizer: guard.rest(REPORT) });
  const groups = { anyGroup: ["org:acme", "support"], ownerGroups: ["org:acme"] };
  new SesameSite(scope, "Site", {
    sesame,
    bucket: filledBucket(scope, "Files"),
    scope: "site:{path}",
    ...groups,
  });
});

const update = ({ user }, fields) => stack.call("users.update", user.id, fields);
const statuses = (browser, ...paths) =>
  Promise.all(paths.map(async (path) => (await browser.get(path)).status));

async function memberOf(...groups) {
  const browser = await stack.logIn();
  await update(browser, { groups });
  return browser;
}

test("a placeholder in a group is filled from the path, and escaped as in a scope", async () => {
  const [owner, support] = [
    await memberOf("org:acme:owner", "org:a%3Ab"),
    await memberOf("support", "org:acme"),
  ];
  expect(
    await statuses(owner, "/orgs/acme", "/orgs/acme:owner", "/orgs/a:b", "/desk/acme", "/desk/other"),
  ).toEqual([403, 403, 200, 200, 403]);
  expect(await statuses(support, "/orgs/acme", "/orgs/other", "/desk/other")).toEqual([200, 403, 200]);
});

test("a link, its pass and its site pass count only while the owner is in the company, and a refusal spends no use", async () => {
  const owner = await memberOf("org:acme");
  const site = siteOrigin(stack, "Site");
  const [counted, asking] = await Promise.all(
    [{ maxUses: 1 }, { confirm: true }].map((options) =>
      stack.share(owner, "report:acme", "/orgs/acme", options),
    ),
  );
  const folder = await stack.share(owner, "site:/reports/", `${site}/reports/`);
  const [guest, reader] = [stack.client(), new Surfer()];
  await guest.post("/login/open", { sesame: asking.token });
  await reader.visit(folder.url);
  const opened = async () => [
    (await stack.client().get(counted.url)).status,
    (await guest.get("/orgs/acme")).status,
    (await reader.visit(`${site}/reports/`)).status,
    (await new Surfer().visit(folder.url)).status,
    (await new Surfer(owner).visit(site)).status,
  ];
  await update(owner, { removeGroups: ["org:acme"] });
  stack.advance(300);
  expect(await opened()).toEqual(Array(5).fill(403));
  await update(owner, { addGroups: ["org:acme"] });
  expect(await opened()).toEqual(Array(5).fill(200));
});

test("changes of single groups at once lose none", async () => {
  const browser = await memberOf("old", "kept");
  await Promise.all([
    times(4, (index) => update(browser, { addGroups: [`new${index}`] })),
    stack.cliJson("users", "update", browser.email, "--remove-groups", "old", "--add-groups", "typed"),
  ]);
  expect((await browser.get("/me")).json.groups.sort()).toEqual([
    "kept",
    "new0",
    "new1",
    "new2",
    "new3",
    "typed",
  ]);
  await expect(update(browser, { groups: [], addGroups: ["a"] })).rejects.toThrow("not both");
});

test("a user with more groups than an authorizer may return gets in, with those that the route names", async () => {
  const browser = await memberOf(
    ...Array.from({ length: 99 }, (_, index) => `${index}${'"界'.repeat(74)}`),
    "org:acme",
  );
  for (const base of [stack.url, `${stack.apiOrigin("Rest")}/prod`]) {
    const { json } = await browser.get(`${base}/orgs/acme`);
    expect([json.groups[0], json.hasMoreGroups]).toEqual(["org:acme", true]);
    expect(Buffer.byteLength(JSON.stringify(JSON.stringify(json)))).toBeLessThan(7500);
  }
});

test("a scope's links are listed for all owners, page by page, and with no more reads among more links", async () => {
  const owners = [await stack.logIn(), await stack.logIn(), await stack.logIn()];
  const scope = `long:${"界".repeat(900)}`;
  await stack.share(owners[0], scope, "/");
  await stack.call("links.revokeScope", scope);
  const made = await Promise.all(owners.map((owner) => stack.share(owner, scope, "/")));
  await stack.call("users.disable", owners[2].user.id);
  const reads = async () => (await stack.callsDuring(() => stack.call("links.list", { scope }))).length;
  const before = await reads();
  await times(10, (index) => stack.share(owners[0], `other:${index}`, "/"));
  expect(await reads()).toBe(before);

  const first = await stack.call("links.list", { scope, limit: 1 });
  const second = await stack.call("links.list", { scope, cursor: first.cursor });
  const ids = made
    .slice(0, 2)
    .map(({ id }) => id)
    .sort();
  expect([...first.links, ...second.links].map(({ id }) => id)).toEqual(ids);
  expect((await stack.cliJson("links", "list", "--scope", scope)).map(({ id }) => id)).toEqual(ids);
  await expect(stack.call("links.list", { scope, ownerId: null })).rejects.toThrow("user id");
});

test("a server checks headers alone, takes a link or a session, and tells a guest from the owner", async () => {
  const owner = await memberOf("org:acme");
  const { token } = await stack.share(owner, "report:acme", `${APP}/r`);
  const auth = createServerAuth({ url: stack.url, origin: APP });
  const demand = { ...REPORT, scope: "report:acme", groups: ["org:acme"], ownerGroups: ["org:acme"] };
  const cookie = `__Host-sesame_session=${owner.session}`;
  const asGuest = () => auth.check(new Headers(), { ...demand, url: `/r?sesame=${token}` });
  expect((await auth.check(new Headers({ cookie }), demand)).identity.userId).toBe(owner.user.id);
  expect((await asGuest()).identity).toEqual({
    kind: "link",
    scope: "report:acme",
    ownerId: owner.user.id,
    linkId: expect.any(String),
    groups: [],
  });
  expect((await auth.check(new Headers(), { url: "/r?a=1" })).location).toContain(
    encodeURIComponent(`${APP}/r?a=1`),
  );
  expect((await auth.check(new Headers({ cookie, origin: "https://evil.example" }))).reason).toBe(
    "origin_not_allowed",
  );
  expect((await auth.check(new Headers({ cookie }), { anyGroup: ["a", "b"] })).reason).toBe("missing_group");
  await update(owner, { groups: [] });
  expect((await asGuest()).reason).toBe("link_invalid");
});

test("with bearerPages: [], no link hands its token to a page", async () => {
  const { link } = await stack.ask(stack.client(), newAddress(), {
    credential: "bearer",
    next: `${APP}/finish`,
  });
  expect((await stack.client().getJson(link)).json).toEqual({ step: "code" });
});

describe("synth", () => {
  function synthWith(props, ...rules) {
    const scope = new Stack(newApp(), "App");
    const sesame = new Sesame(scope, "Auth", { ...PROPS, ...props });
    const guard = new SesameAuthorizer(scope, "Guard", { sesame });
    for (const [index, rule] of rules.entries())
      sesame.api.addRoutes({
        path: `/${index}/{org}`,
        integration: integrationOf(backend(scope, `fn${index}`, "echo")),
        authorizer: guard.http(rule),
      });
    return Annotations.fromStack(scope);
  }

  test.each([
    ["uses {team}", { groups: ["team:{team}"] }],
    ["has a brace", { groups: ["org:{org"] }],
    ["same text as", { groups: ["org:admins"] }, { anyGroup: ["org:{org}"] }],
    ["is empty", { anyGroup: [] }],
    ["takes none", { ownerGroups: ["a"] }],
  ])("refuses groups with: %s", (message, ...rules) => {
    expect(() => synthWith({}, ...rules)).toThrow(message);
  });

  test("warns of corsOrigins without bearerPages", () => {
    synthWith({ corsOrigins: [APP] }).hasWarning("*", Match.stringLikeRegexp("without bearerPages"));
  });
});

test("an update that asks for active: false is refused, and a whole profile is still taken", async () => {
  const user = await stack.call("users.create", { email: newAddress() });
  await expect(stack.call("users.update", user.id, { active: false })).rejects.toThrow("users.disable");
  expect((await stack.call("users.update", user.id, { ...user, name: "Ada" })).name).toBe("Ada");
});
