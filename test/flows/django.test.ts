import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { Duration, SecretValue } from "aws-cdk-lib";
import { LambdaIntegration, RestApi } from "aws-cdk-lib/aws-apigateway";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { SesameAuthorizer } from "cdk-sesame";
import { djangoTokens } from "cdk-sesame/django";
import { newAddress, ROOT, scratchFile, tally, times } from "../support/basics";
import { backend, integrationOf, useSesame } from "../support/user-app";
import { VECTORS } from "../support/vectors";

const PASSWORD = `pbkdf2_sha256$600000$TheSaltIsNotKept$${"h".repeat(43)}=`;
const LAST_LOGIN = "2024-07-21T13:14:14.784321+00:00";

function useDjango(
  { secretKey, secretKeyFallbacks, maxAge, ...settings },
  { login, ...props } = {},
  scope = "doc:{id}",
) {
  const text = secretKeyFallbacks
    ? JSON.stringify({ SECRET_KEY: secretKey, SECRET_KEY_FALLBACKS: secretKeyFallbacks })
    : secretKey;
  return useSesame(
    (stack) => {
      const secret = new Secret(stack, "Django", { secretStringValue: SecretValue.unsafePlainText(text) });
      return {
        ...props,
        django: { ...settings, secret, login, maxAge: maxAge ? Duration.seconds(maxAge) : undefined },
      };
    },
    (stack, sesame) => {
      const guard = new SesameAuthorizer(stack, "Guard", { sesame });
      const echo = backend(stack, "echo", "echo");
      const route = (path, options) =>
        sesame.api.addRoutes({ path, integration: integrationOf(echo), authorizer: guard.http(options) });
      route("/docs/{id}", { scope });
      const wrapped = backend(stack, "wrapped", "wrapped", {
        ROUTE_OPTIONS: '{"/page":{"permanent":true,"required":false}}',
      });
      sesame.grantAuthenticate(wrapped);
      sesame.api.addRoutes({ path: "/page", integration: integrationOf(wrapped) });
      route("/unscoped", { credentials: ["link"] });
      new RestApi(stack, "Rest", { cloudWatchRole: false }).root
        .resourceForPath("/docs/{id}")
        .addMethod("GET", new LambdaIntegration(echo), { authorizer: guard.rest({ scope }) });
    },
  );
}

const dumped = ({ id, email, password, lastLogin, ...more }) => ({
  model: "auth.user",
  pk: id,
  fields: { password, last_login: lastLogin ?? null, email, is_active: true, ...more },
});
const importDump = (stack, entries) =>
  stack.cli("users", "import", scratchFile(JSON.stringify(entries, null, 2)));
const open = (stack, target, token) => stack.client().get(`${target}?sesame=${token}`);

let lastId = 0;
async function imported(stack, more) {
  const user = {
    id: String(++lastId),
    email: newAddress(),
    password: PASSWORD,
    lastLogin: LAST_LOGIN,
    ...more,
  };
  expect(await importDump(stack, [dumped(user)])).toMatchObject({ code: 0 });
  return user;
}

describe("a token from the vectors", () => {
  const vector = VECTORS.find(
    ({ format, scope, settings, user }) =>
      format === "v2" &&
      /^[\w:]+$/.test(scope) &&
      !settings.oneTime &&
      settings.maxAge !== 300 &&
      settings.primaryKeyField === "pk" &&
      /^[!-~]+$/.test(user.email),
  );
  const stack = useDjango(vector.settings, {}, vector.scope);

  test("opens a guarded route after an import, at a path that ends in a slash", async () => {
    stack.advance(vector.now - Math.floor(Date.now() / 1000) + 10);
    expect((await open(stack, "/docs/1", vector.token)).status).toBe(403);
    await importDump(stack, [dumped(vector.user)]);
    const owner = { kind: "link", ownerId: vector.user.id, scope: vector.scope };

    const hop = await open(stack, "/docs/a%20b/", vector.token);
    const target = new URL(hop.location, `${stack.url}/docs/a%20b/`).href;
    expect([hop.status, target]).toEqual([308, `${stack.url}/docs/a%20b?sesame=${vector.token}`]);
    expect((await stack.client().get(target)).json).toMatchObject(owner);
    expect((await open(stack, "/docs/1", "forged")).status).toBe(403);
    expect((await stack.client().get("/nothing")).status).toBe(404);

    const rest = `${stack.apiOrigin("Rest")}/prod/docs/1/`;
    expect((await open(stack, rest, vector.token)).json).toMatchObject(owner);
    expect((await open(stack, rest, "forged")).status).toBe(403);
  });
});

describe("reusable tokens", () => {
  const settings = {
    secretKey: "new key",
    secretKeyFallbacks: ["old key"],
    maxAge: 365 * 86_400,
    invalidateOnEmailChange: true,
  };
  const stack = useDjango(settings);
  const tokens = djangoTokens(settings);
  const statuses = async (user, scope = "doc:1") => [
    (await open(stack, `/docs/${scope.slice(4)}`, tokens.create(user, { scope }))).status,
    (await open(stack, "/unscoped", tokens.create(user, { format: "v1" }))).status,
  ];

  test("open their own scope, under a fallback key too, and outlive a login", async () => {
    const user = await imported(stack, { email: "Jane.Doe@Example.com" });
    await stack.logIn("jane.doe@example.com");
    expect(await statuses(user)).toEqual([200, 200]);
    const old = djangoTokens({ ...settings, secretKey: "old key" }).create(user, { scope: "doc:1" });
    expect((await open(stack, "/docs/1", old)).status).toBe(200);
    for (const target of ["/docs/2", "/unscoped", "/login/auth"])
      expect((await open(stack, target, old)).status).toBe(403);
    const stale = tokens.create(user, { scope: "doc:1", now: Date.now() / 1000 - settings.maxAge - 1 });
    expect((await open(stack, "/docs/1", stale)).status).toBe(403);
  });

  test.each([["revokeLinks"], ["bumpCredentialStamp"], ["disable", "enable"], ["update"]])(
    "end at users.%s, and another import does not bring them back",
    async (...actions) => {
      const user = await imported(stack);
      expect(await statuses(user)).toEqual([200, 200]);
      for (const action of actions) await stack.call(`users.${action}`, user.id, { email: newAddress() });
      await importDump(stack, [dumped(user)]);
      expect(await statuses(user)).toEqual([403, 403]);
    },
  );

  test("end with their scope", async () => {
    const user = await imported(stack);
    await stack.call("links.revokeScope", "doc:gone");
    expect(await statuses(user, "doc:gone")).toEqual([403, 200]);
  });

  test("follow Django through a second import: a new password, or a deactivation", async () => {
    const user = await imported(stack);
    const changed = { ...user, password: "!unusable" };
    expect((await importDump(stack, [dumped(changed)])).stdout).toContain(
      "1 with their Django state refreshed",
    );
    expect([await statuses(user), await statuses(changed)]).toEqual([
      [403, 403],
      [200, 200],
    ]);
    await importDump(stack, [dumped({ ...changed, is_active: false })]);
    for (const older of [user, changed]) {
      expect((await importDump(stack, [dumped(older)])).stderr).toContain(
        "A later import has replaced this row",
      );
      expect(await statuses(older)).toEqual([403, 403]);
    }
  });

  test.each(["", "stranger@example.com"])(
    "do not open the account of another who has their id (address %j)",
    async (email) => {
      const { id } = await imported(stack);
      const stranger = { id, email, password: "!other" };
      expect(await importDump(stack, [dumped(stranger)])).toMatchObject({
        code: 1,
        stderr: expect.stringContaining("nothing shows that this row is theirs"),
      });
      expect(await statuses(stranger)).toEqual([403, 403]);
    },
  );

  test("come from a CSV with no last login, too", async () => {
    await stack.cli("users", "import", scratchFile(`id,email,password\n6000,${newAddress()},${PASSWORD}\n`));
    const token = tokens.create(
      { id: 6000, email: (await stack.call("users.get", "6000")).email, password: PASSWORD },
      { scope: "doc:1" },
    );
    expect((await open(stack, "/docs/1", token)).status).toBe(200);
  });

  test("do not fit a new user who has an old one's id", async () => {
    await stack.call("users.create", { id: "9000" });
    expect(await statuses({ id: "9000" })).toEqual([403, 403]);
  });

  test("work for users with a blank or repeated address, who get no mail login", async () => {
    const users = ["", "Twin@example.com", "twin@example.com"].map((email) => ({
      id: String(++lastId),
      email,
      password: PASSWORD,
    }));
    const { code, stderr } = await importDump(stack, users.map(dumped));
    expect(code).toBe(0);
    expect(stderr).toMatch(/Line 2: The email address is blank.*no mail login/);
    expect(stderr.match(/is repeated.*no mail login/g)).toHaveLength(2);
    for (const user of users) expect(await statuses(user)).toEqual([200, 200]);
    expect(await stack.call("users.get", { email: "twin@example.com" })).toBeUndefined();
  });

  test("come with names and groups, and only the end of the password hash", async () => {
    const entries = [
      dumped({
        id: 7000,
        email: newAddress(),
        password: PASSWORD,
        lastLogin: null,
        username: "Zoe",
        first_name: "Zoë",
        last_name: "Müller",
        is_staff: true,
        groups: [4],
        user_permissions: [],
        role: 3,
      }),
      { model: "auth.group", pk: 4, fields: { name: "editors" } },
      { model: "shop.order", pk: 7000, fields: { password: "x" } },
    ];
    const { stderr } = await importDump(stack, entries);
    expect(stderr).toMatch(/Ignored columns: user_permissions, role\.\n.*shop.order \(1\)/);
    const profile = await stack.call("users.get", "7000");
    expect(profile).toMatchObject({ name: "Zoë Müller", username: "zoe", groups: ["editors", "staff"] });
    expect(JSON.stringify(await stack.items())).not.toContain("TheSaltIsNotKept");
    expect(JSON.stringify([profile, stack.logs, stderr])).not.toContain("hhhhhhhh");
  });

  test("a dump whose ids the packer cannot hold is refused by line", async () => {
    const result = await importDump(stack, [dumped({ id: "abc", password: PASSWORD, lastLogin: null })]);
    expect(result).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Line 2 refused.*32-bit integer/),
    });
  });
});

describe("single-use tokens, named by another field, with a login view", () => {
  const settings = {
    secretKey: "{not json",
    maxAge: 3600,
    oneTime: true,
    primaryKeyField: "uid",
    packer: "uuid",
  };
  const login = { paths: ["/accounts/enter/"], scope: "login", maxAge: Duration.minutes(5) };
  const stack = useDjango(settings, { login, tokens: { formats: ["v2", "v3"] } });
  const tokens = djangoTokens(settings);

  async function fromTable() {
    const [pk, id] = [String(++lastId), crypto.randomUUID()];
    const row = [pk, PASSWORD, "2024-07-21 13:14:14.784321+00", "t", newAddress(), id.replaceAll("-", "")];
    const { code } = await stack.cli(
      "users",
      "import",
      scratchFile(`id,password,last_login,is_active,email,uid\n${row}\n`),
    );
    expect(code).toBe(0);
    return { pk, id, password: PASSWORD, lastLogin: LAST_LOGIN };
  }

  test("open once of 30 attempts at the same time", async () => {
    const token = tokens.create(await fromTable(), { scope: "doc:1" });
    expect((await stack.client().send("HEAD", `/docs/1?sesame=${token}`)).status).toBe(200);
    const replies = await times(30, () => open(stack, "/docs/1", token));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 1, 403: 29 });
  });

  test("log in from the old path, once, with the view's scope and age only", async () => {
    const user = await fromTable();
    const sesame = tokens.create(user, { scope: "login" });
    const refused = [
      tokens.create(user),
      tokens.create(user, { scope: "doc:1" }),
      tokens.create(user, { scope: "login", now: Date.now() / 1000 - 301 }),
    ];
    const errors = await Promise.all(
      refused.map(async (token) => (await stack.client().post("/login/auth", { sesame: token })).json.error),
    );
    expect(errors).toEqual(["link_invalid", "link_invalid", "link_expired"]);

    const browser = stack.client();
    expect((await browser.get(`/accounts/enter/?sesame=${sesame}`)).status).toBe(308);
    expect((await browser.get(`/accounts/enter?sesame=${sesame}&next=/home`)).text).toContain(
      'name="next" value="/home"',
    );
    const replies = await times(20, () => stack.client().post("/login/auth", { sesame, next: "/home" }));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 1, 403: 19 });
    expect(replies.find(({ status }) => status === 200).json).toMatchObject({
      user: { id: user.pk },
      next: "/home",
    });
  });

  test("are what getToken makes when v2 comes first, before and after a use", async () => {
    const user = await fromTable();
    for (const valueInDjango of [true, false]) {
      const token = await stack.call("getToken", user.pk, { scope: "doc:1" });
      expect((await tokens.verify(token, { scope: "doc:1", findUser: () => user })).ok).toBe(valueInDjango);
      expect([
        (await open(stack, "/docs/1", token)).status,
        (await open(stack, "/docs/1", token)).status,
      ]).toEqual([200, 403]);
    }
    expect((await open(stack, "/unscoped", tokens.create(await fromTable(), { format: "v1" }))).status).toBe(
      403,
    );
  });

  test("give way to v3 when getToken is asked for a reusable token", async () => {
    const token = await stack.call("getToken", (await fromTable()).pk, { scope: "doc:1", singleUse: false });
    for (const _ of [1, 2]) expect((await open(stack, "/docs/1", token)).status).toBe(200);
  });

  test("are warned of when dumpdata has cut the microseconds", async () => {
    const entry = dumped({
      id: 8000,
      uid: crypto.randomUUID(),
      password: PASSWORD,
      lastLogin: "2024-07-21T13:14:14.784Z",
    });
    expect((await importDump(stack, [entry])).stderr).toMatch(/For 1 of the users.*milliseconds.*CSV/);
  });
});

describe("single-use tokens that name their user by address, under authenticate({ permanent })", () => {
  const settings = { secretKey: "key", oneTime: true, primaryKeyField: "email", packer: "string" };
  const stack = useDjango(settings, { tokens: { formats: ["v2"] } });
  const tokenFor = (user, secretKey = "key") =>
    djangoTokens({ ...settings, secretKey }).create({ ...user, id: user.email });

  test("an unsigned token gets one answer, whether or not its address has an account", async () => {
    const users = [await imported(stack, { lastLogin: null }), { email: newAddress(), password: PASSWORD }];
    for (const user of users)
      expect(await open(stack, "/page", tokenFor(user, "another key"))).toMatchObject({
        status: 200,
        json: { kind: "nobody" },
      });
  });

  test("a second click sends on the user whom the first logged in", async () => {
    const user = await imported(stack, { lastLogin: null });
    const [browser, sesame] = [stack.client(), tokenFor(user)];
    expect((await browser.get(`/page?sesame=${sesame}`)).status).toBe(303);
    expect((await browser.post("/login/auth", { sesame })).status).toBe(200);
    expect((await browser.get(`/page?sesame=${sesame}`)).json.userId).toBe(user.id);
    expect((await browser.get(`/login/auth?sesame=${sesame}`)).status).toBe(303);
    expect((await open(stack, "/login/auth", sesame)).status).toBe(403);
  });

  test("getToken throws rather than make one that is not as asked", async () => {
    const { id } = await imported(stack, { lastLogin: null });
    await expect(stack.call("getToken", id, { singleUse: false })).rejects.toMatchObject({
      code: "invalid_argument",
    });
  });
});

test("no function loads Django's code unless it is asked for", () => {
  const folder = path.join(ROOT, "dist/lambdas/authorizer");
  const hasDjango = (file) => readFileSync(path.join(folder, file), "utf8").includes("sesame.tokens_v2");
  expect(readdirSync(folder).filter(hasDjango)).toEqual([expect.stringMatching(/^django-formats-/)]);
  expect(readFileSync(path.join(folder, "index.mjs"), "utf8")).not.toMatch(/(from|import)\s*"\.\/django/);
});
