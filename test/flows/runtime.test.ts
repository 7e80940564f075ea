import { LambdaIntegration, RestApi } from "aws-cdk-lib/aws-apigateway";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { newAddress, tally, times } from "../support/basics";
import { allows, statementsOf } from "../support/iam";
import { backend, integrationOf, useSesame } from "../support/user-app";

const WRAPPED = {
  "/plain": {},
  "/maybe": { required: false },
  "/page/{name}": { permanent: true, loginRedirect: true },
  "/recent": { permanent: true, maxAge: 60 },
  "/keep": { permanent: true, override: false },
  "/report/{id}": { scope: "report:{id}", maxAge: 60 },
};
const APP = "https://app.example.com";
const BROWSER = { accept: "text/html" };

const stack = useSesame({ corsOrigins: [APP] }, (scope, sesame) => {
  const options = { ...WRAPPED, "/rest": { permanent: true, baseUrl: "https://rest.example.com/v1/" } };
  const wrapped = backend(scope, "wrapped", "wrapped", { ROUTE_OPTIONS: JSON.stringify(options) });
  sesame.grantAuthenticate(wrapped);
  for (const path of Object.keys(WRAPPED))
    sesame.api.addRoutes({ path, integration: integrationOf(wrapped) });
  new RestApi(scope, "Rest", { cloudWatchRole: false }).root
    .addResource("rest")
    .addMethod("GET", new LambdaIntegration(wrapped));
  scope.node
    .findChild("Rest")
    .root.resourceForPath("/report/{id}")
    .addMethod("ANY", new LambdaIntegration(wrapped));
});

const newUser = (fields) => stack.call("users.create", { email: newAddress(), ...fields });
const opens = async (link, scope = link.scope) =>
  Boolean(await stack.call("getUser", link.token ?? link, { scope }));
const tokenOf = (url) => new URL(url).searchParams.get("sesame");

describe("share links", () => {
  test("keep the URL's own query and fragment, and last as long as asked", async () => {
    const link = await stack.share(await stack.logIn(), "a", "/x?y=a+b%20c#top", {
      maxAge: 400 * 86_400,
      label: "For Kim",
    });
    expect(link).toMatchObject({
      url: `${stack.url}/x?y=a+b%20c&sesame=${link.token}#top`,
      label: "For Kim",
    });
    const { ttl } = (await stack.items()).find((item) => item.id === link.id);
    expect(ttl * 1000).toBeGreaterThan(Date.parse(link.expiresAt));
    stack.advance(400 * 86_400 - 60);
    expect(await opens(link)).toBe(true);
    stack.advance(60);
    expect(await opens(link)).toBe(false);
  });

  test("are listed in pages, by owner or by scope, while they work", async () => {
    const owner = await stack.logIn();
    const made = await times(120, (index) => stack.share(owner, `list:${index % 3}`, "/", { maxUses: 2 }));
    await stack.call("links.revokeScope", "list:2");
    await opens(made[0]);
    await times(2, () => opens(made[3]));

    async function all(query, cursor) {
      const page = await stack.call("links.list", { ownerId: owner.user.id, limit: 25, cursor, ...query });
      expect(page.links.length).toBeLessThanOrEqual(25);
      return page.cursor ? [...page.links, ...(await all(query, page.cursor))] : page.links;
    }
    const ids = (links) => links.map(({ id }) => id).sort();
    const live = made.filter((link) => link.scope !== "list:2" && link !== made[3]);
    expect(ids(await all({}))).toEqual(ids(live));
    const scoped = await all({ scope: "list:0" });
    expect(ids(scoped)).toEqual(ids(live.filter((link) => link.scope === "list:0")));
    expect(scoped.find(({ id }) => id === made[0].id)).toEqual({
      ...made[0],
      uses: 1,
      url: undefined,
      token: undefined,
    });
  });

  test("end one by one, by scope, or all of a user's, and later ones work", async () => {
    const [ada, bob] = [await stack.logIn(), await stack.logIn()];
    const links = [
      await stack.share(ada, "x", "/"),
      await stack.share(ada, "x", "/"),
      await stack.share(bob, "x", "/"),
      await stack.share(ada, "y", "/"),
      await stack.share(bob, "y", "/"),
      { scope: "x", token: await stack.call("getToken", bob.user.id, { scope: "x" }) },
      { scope: "y", token: await stack.call("getToken", ada.user.id, { scope: "y" }) },
    ];
    const state = async () => (await Promise.all(links.map((link) => opens(link)))).map(Number).join("");

    expect(await stack.call("links.revoke", { ownerId: bob.user.id, id: links[0].id })).toBe(false);
    expect(await stack.call("links.revoke", { ownerId: ada.user.id, id: links[0].id })).toBe(true);
    expect(await state()).toBe("0111111");
    await stack.call("links.revokeScope", "x");
    expect(await state()).toBe("0001101");
    await stack.call("users.revokeLinks", ada.user.id);
    expect(await state()).toBe("0000100");
    expect([await opens(await stack.share(ada, "x", "/")), await ada.whoAmI()]).toEqual([true, ada.email]);
  });

  test.each([
    [{ scope: "" }, /scope must be text/],
    [{ maxAge: 1.5 }, /maxAge, in seconds, must be a whole number/],
    [{ maxUses: 1001 }, /from 1 to 1000/],
    [{ label: "a\nb" }, /line break/],
    [{ url: "//evil.example" }, /url must be a path/],
    [{ ownerId: "nobody" }, /no such user/],
  ])("refuse %j", async (options, message) => {
    await expect(stack.share(await stack.logIn(), "a", "/", options)).rejects.toThrow(message);
  });
});

describe("getUser", () => {
  test("takes a token, an event or a Request, and checks the scope and the age", async () => {
    const user = await newUser({ groups: ["staff"] });
    const query = await stack.call("getQueryString", { email: user.email }, { scope: "a" });
    const parameters = await stack.call("getParameters", user.id, { scope: "a" });
    const sources = [
      parameters.sesame,
      { rawQueryString: query.slice(1), httpMethod: "GET" },
      { request: `https://example.com/${query}` },
    ];
    stack.advance(100);
    for (const source of sources) {
      expect(await stack.call("getUser", source, { scope: "a" })).toEqual({ ...user, groups: [] });
      for (const options of [{}, { scope: "b" }, { scope: "a", maxAge: 100 }])
        expect(await stack.call("getUser", source, options)).toBeUndefined();
    }
    expect(await stack.call("getUser", undefined)).toBeUndefined();
  });

  test("with no scope, takes a login", async () => {
    const browser = await stack.logIn();
    const request = {
      request: "https://example.com/",
      headers: { cookie: `__Host-sesame_session=${browser.session}` },
    };
    expect(await stack.call("getUser", request)).toMatchObject({
      id: browser.user.id,
      method: "link",
      authTime: (await browser.get("/plain")).json.authTime,
    });
    expect(await stack.call("getUser", request, { scope: "a" })).toBeUndefined();
  });

  test.each([undefined, false])(
    "spends a single-use token exactly once, with updateLastLogin %s",
    async (updateLastLogin) => {
      const { id } = await newUser();
      const token = await stack.call("getToken", id, { scope: "once", singleUse: true });
      expect(
        await stack.call(
          "getUser",
          { request: `https://example.com/?sesame=${token}`, method: "HEAD" },
          { scope: "once" },
        ),
      ).toBeDefined();
      const results = await times(30, () => stack.call("getUser", token, { scope: "once", updateLastLogin }));
      expect(results.filter(Boolean)).toHaveLength(1);
      expect("lastLogin" in (await stack.call("users.get", id))).toBe(updateLastLogin !== false);
    },
  );

  test("records a login for a reusable token only when asked", async () => {
    const { id } = await newUser();
    const token = await stack.call("getToken", id, { scope: "a" });
    await opens(token, "a");
    expect((await stack.call("users.get", id)).lastLogin).toBeUndefined();
    await stack.call("getUser", token, { scope: "a", updateLastLogin: true });
    expect([Boolean((await stack.call("users.get", id)).lastLogin), await opens(token, "a")]).toEqual([
      true,
      true,
    ]);
  });

  test.each(["a counted link", "a single-use token"])(
    "wins %s when its write happens but every answer is lost",
    async (kind) => {
      const owner = await stack.logIn();
      const token =
        kind === "a counted link"
          ? await stack.share(owner, "a", "/", { maxUses: 1 })
          : await stack.call("getToken", owner.user.id, { scope: "a", singleUse: true });
      stack.fault = (call, proceed) => {
        if (call.operation !== "UpdateItem") return undefined;
        return proceed().then(() => awsError("InternalServerError", "Lost.", 500));
      };
      expect([await opens(token, "a"), await opens(token, "a")]).toEqual([true, false]);
    },
  );
});

describe("a login link from a backend", () => {
  test("has a confirm button, its own lifetime and destination, and sends no mail", async () => {
    const email = newAddress();
    await expect(stack.call("createLoginLink", { email })).rejects.toMatchObject({ code: "unknown_user" });
    const made = await times(5, () =>
      stack.call("createLoginLink", { email }, { create: true, maxAge: 7200, next: "/welcome" }),
    );
    expect(new Set(made.map(({ user }) => user.id)).size).toBe(1);
    stack.advance(7000);
    const browser = stack.client();
    expect((await browser.getJson(made[0].url)).json).toEqual({ step: "confirm" });
    expect((await browser.submit("/login/auth", { sesame: tokenOf(made[0].url) })).location).toBe("/welcome");
    for (const { url } of made) expect((await stack.client().get(url)).status).toBe(403);
    expect(stack.mailsTo(email)).toEqual([]);
    await expect(stack.call("createLoginLink", { email }, { next: "https://evil.example" })).rejects.toThrow(
      /next must be/,
    );
  });

  test.each([
    [
      "createLoginLink",
      async (id) => tokenOf((await stack.call("createLoginLink", id, { reusable: true })).url),
    ],
    ["getToken", (id) => stack.callAs("inviter", "getToken", id, { singleUse: false })],
  ])("made reusable by %s survives its own logins, until it expires or is revoked", async (_, make) => {
    const { id } = await newUser();
    const redeem = async (sesame) =>
      (await stack.client().post("/login/auth", { sesame })).json.error ?? "ok";
    const token = await make(id);
    expect(tally(await times(10, () => redeem(token)))).toEqual({ ok: 10 });
    stack.advance(600);
    expect(await redeem(token)).toBe("link_expired");
    const second = await make(id);
    await stack.call("users.revokeLinks", id);
    expect(await redeem(second)).toBe("link_invalid");
  });

  test("from getToken works once, even under a race", async () => {
    const sesame = await stack.call("getToken", (await newUser()).id);
    const replies = await times(20, () => stack.client().post("/login/auth", { sesame }));
    expect(tally(replies.map((reply) => reply.json.error ?? "ok"))).toEqual({ ok: 1, link_used: 19 });
  });
});

describe("authenticate", () => {
  test("takes a login, and refuses or goes on without one", async () => {
    const browser = await stack.logIn();
    expect((await browser.get("/plain")).json).toMatchObject({ kind: "cookie", userId: browser.user.id });
    expect(await stack.client().get("/plain", { ...BROWSER, "accept-language": "de" })).toMatchObject({
      status: 401,
      text: expect.stringMatching(/<html lang="de">.*href="http[^"]*\/login\?next=[^"]*plain"/s),
    });
    expect(await stack.client().get("/report/1", BROWSER)).toMatchObject({
      status: 403,
      text: expect.stringContaining("Open the link again"),
    });
    expect(await stack.client().get("/plain")).toMatchObject({
      status: 401,
      json: { error: "unauthorized" },
    });
    expect((await stack.client().get("/maybe")).json).toEqual({ kind: "nobody" });
  });

  test("with a scope takes that link, within maxAge, and no login", async () => {
    const owner = await stack.logIn();
    const { url, token } = await stack.share(owner, "report:1", "/report/1");
    expect((await stack.client().get(url)).json).toMatchObject({ kind: "link", scope: "report:1" });
    expect([
      (await owner.get("/report/1")).status,
      (await owner.get(`/report/2?sesame=${token}`)).status,
    ]).toEqual([403, 403]);
    stack.advance(60);
    expect((await stack.client().get(url)).status).toBe(403);
  });

  test("permanent leads through the landing page and back, less the token", async () => {
    const user = await newUser();
    const sesame = await stack.call("getToken", user.id);
    const browser = stack.client();
    const landing = (await browser.get(`/page/a%20%C3%A9?x=1+2&sesame=${sesame}&x=%26`, BROWSER)).location;
    const back = `${stack.url}/page/a%20%C3%A9?x=1+2&x=%26`;
    expect(Object.fromEntries(new URL(landing).searchParams)).toEqual({ sesame, next: back });
    expect((await browser.get(landing)).text).toContain(`name="next" value="${back.replace("&", "&amp;")}"`);
    expect((await browser.submit("/login/auth", { sesame, next: back })).location).toBe(back);
    expect((await browser.get(back)).json).toMatchObject({ kind: "cookie", userId: user.id });
    expect((await browser.get(landing)).location).toBe(back);
  });

  test("permanent works on a REST API with its own base URL", async () => {
    const sesame = await stack.call("getToken", (await newUser()).id);
    const { location } = await stack
      .client()
      .get(`${stack.apiOrigin("Rest")}/prod/rest?a=1&a=2&sesame=${sesame}`);
    expect(new URL(location).searchParams.get("next")).toBe("https://rest.example.com/v1/rest?a=1&a=2");
  });

  test("an existing login stays when the token is bad, or when override is off", async () => {
    const browser = await stack.logIn();
    const sesame = await stack.call("getToken", (await newUser()).id);
    for (const target of ["/page/a?sesame=bad", `/keep?sesame=${sesame}`])
      expect((await browser.get(target)).json.userId).toBe(browser.user.id);
    for (const [client, path] of [
      [browser, "/page/a"],
      [stack.client(), "/keep"],
    ]) {
      expect((await client.get(`${path}?sesame=${sesame}`)).location).toContain("/login/auth?");
    }
  });

  test("loginRedirect sends a browser to the login, and no other client", async () => {
    const { location } = await stack.client().get("/page/a?x=1", BROWSER);
    expect(location).toBe(`${stack.url}/login?next=${encodeURIComponent(`${stack.url}/page/a?x=1`)}`);
    expect((await stack.client().getJson("/page/a")).status).toBe(401);
  });

  test("permanent serves a logged-in user whose token has ended, and so does the landing page", async () => {
    const browser = await stack.logIn();
    const own = await stack.call("getToken", browser.user.id);
    const { url: others } = await stack.call("createLoginLink", (await newUser()).id, { next: "/theirs" });
    stack.advance(600);
    expect((await browser.get(`/page/a?sesame=${own}`)).json.userId).toBe(browser.user.id);
    expect((await browser.get(`/login/auth?sesame=${own}`)).location).toBe("/login/done");
    const { location } = await browser.get(`/page/a?sesame=${tokenOf(others)}`);
    expect((await browser.get(location)).location).toBe(`${stack.url}/page/a`);
    expect((await browser.get(others)).status).toBe(403);

    const stranger = stack.client();
    expect((await stranger.getJson((await stranger.get(`/page/a?sesame=${own}`)).location)).json.error).toBe(
      "link_expired",
    );
  });

  test("permanent with maxAge renews a session that is too old", async () => {
    const browser = await stack.logIn();
    stack.advance(61);
    const sesame = await stack.call("getToken", browser.user.id);
    const { location } = await browser.get(`/recent?sesame=${sesame}`);
    expect((await browser.getJson(location)).json).toEqual({ step: "confirm" });
    await browser.submit("/login/auth", { sesame });
    expect((await browser.get("/recent")).json).toMatchObject({ userId: browser.user.id, method: "token" });
  });

  test("answers a preflight itself, and spends nothing on it", async () => {
    const { token } = await stack.share(await stack.logIn(), "report:1", "/", { maxUses: 1 });
    const url = `${stack.apiOrigin("Rest")}/prod/report/1?sesame=${token}`;
    const asks = { "access-control-request-method": "PUT" };
    for (const [target, origin] of [
      [url, APP],
      [url.split("?")[0], APP],
      [url, "https://evil.example"],
    ]) {
      const { status, text, headers } = await stack
        .client()
        .send("OPTIONS", target, { headers: { ...asks, origin } });
      expect([status, text, headers["access-control-allow-origin"]]).toEqual([
        204,
        "",
        origin === APP ? APP : undefined,
      ]);
    }
    const preflight = { request: url, method: "OPTIONS", headers: { ...asks, origin: APP } };
    expect(await stack.call("getUser", preflight, { scope: "report:1" })).toBeUndefined();
    expect((await stack.client().get(url)).status).toBe(200);
    expect(await stack.client().get(url, { origin: APP })).toMatchObject({
      status: 403,
      headers: { "access-control-allow-origin": APP },
    });
  });

  test("refuses options that cannot work", async () => {
    await expect(stack.call("authenticate", { scope: "a", permanent: true })).rejects.toThrow(
      /session has no scope/,
    );
  });
});

describe("users", () => {
  test("an address and a username each have one holder, even under a race", async () => {
    const attempts = (fields) =>
      times(10, () =>
        newUser(fields).then(
          () => "made",
          (error) => error.code,
        ),
      );
    expect(tally(await attempts({ email: "Shared@example.com" }))).toEqual({ made: 1, conflict: 9 });
    expect(tally(await attempts({ username: "Ada" }))).toEqual({ made: 1, conflict: 9 });

    const rivals = await times(10, () => newUser());
    const moves = rivals.map(({ id }) =>
      stack.call("users.update", id, { email: "wanted@example.com" }).catch((error) => error),
    );
    expect(tally((await Promise.all(moves)).map((result) => result.code ?? "moved"))).toEqual({
      moved: 1,
      conflict: 9,
    });
  });

  test("a change of address frees the old one", async () => {
    const user = await newUser({ name: "Ada" });
    const moved = await stack.call(
      "users.update",
      { email: user.email },
      { email: newAddress(), name: null },
    );
    expect(moved).toEqual({ ...user, email: moved.email, name: undefined });
    expect(await stack.call("users.get", { email: user.email })).toBeUndefined();
    expect((await newUser({ email: user.email })).id).not.toBe(user.id);
  });

  test.each([
    ["logOut", { login: false, link: true }],
    ["bumpCredentialStamp", { login: false, link: false }],
    ["disable", { login: false, link: false }],
    ["delete", { login: false, link: false }],
    ["enable", { login: true, link: true }],
  ])("%s leaves %j", async (action, expected) => {
    const browser = await stack.logIn();
    const link = await stack.share(browser, "a", "/");
    await stack.call(`users.${action}`, browser.user.id);
    expect({ login: Boolean(await browser.whoAmI()), link: await opens(link) }).toEqual(expected);
  });

  test("a disabled user gets no link or token", async () => {
    const { id } = await newUser({ active: false });
    const attempts = [
      ["getToken", id],
      ["createLoginLink", id],
      ["links.create", { ownerId: id, scope: "a", url: "/" }],
    ];
    for (const args of attempts)
      await expect(stack.call(...args)).rejects.toMatchObject({ code: "inactive_user" });
  });
});

test("a grant gives no more than its calls need", async () => {
  const { deployment } = stack.runtime;
  const may = (caller, action, resource, key) => {
    const fn = deployment
      .all("AWS::Lambda::Function")
      .find(({ properties }) => properties.Description === caller);
    return allows(statementsOf(deployment, fn.name), {
      action,
      resource,
      context: key && { "dynamodb:LeadingKeys": [key] },
    });
  };
  const [table] = deployment.all("AWS::DynamoDB::Table");
  expect([
    await may("manager", "secretsmanager:GetSecretValue", stack.context.config.keysSecretArn),
    await may("sharer", "dynamodb:UpdateItem", table.arn, "USER#x"),
    await may("checker", "dynamodb:PutItem", table.arn, "LINKS#x"),
    await may("inviter", "dynamodb:DeleteItem", table.arn, "USER#x"),
  ]).toEqual([false, false, false, false]);
});

test("with permanent, a token older than maxAge starts no login, and a link keeps its own destination", async () => {
  const { id } = await newUser();
  const tokens = [
    await stack.call("getToken", id),
    tokenOf((await stack.call("createLoginLink", id, { next: "/own" })).url),
  ];
  const statuses = () =>
    Promise.all(tokens.map(async (token) => (await stack.client().get(`/recent?sesame=${token}`)).status));
  expect(await statuses()).toEqual([303, 303]);
  stack.advance(61);
  expect(await statuses()).toEqual([401, 401]);
  expect((await stack.client().post("/login/auth", { sesame: tokens[1], next: "/other" })).json.next).toBe(
    "/own",
  );
});
