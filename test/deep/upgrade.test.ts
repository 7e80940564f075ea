import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { SecretValue } from "aws-cdk-lib";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { djangoTokens } from "cdk-sesame/django";
import { createTables } from "../../lib/local/services/tables";
import { eventually, ROOT, scratchFile } from "../support/basics";
import { addGuardsAndSite, expectLater, LATER_PROPS, recordLater } from "../support/since-0.2";
import { siteOrigin } from "../support/site";
import { useSesame } from "../support/user-app";

// Each file in the folder is a table, a key ring and the credentials that a release issued. All must go on opening.
// Never change one. To add this release's: SAVE_RELEASE=VERSION npm run test:deep -- upgrade
const RELEASES = path.join(ROOT, "test/fixtures/releases");
const DJANGO_KEY = "a made-up SECRET_KEY";

const useStack = () =>
  useSesame(
    (scope) => ({
      ...LATER_PROPS,
      django: {
        secret: new Secret(scope, "Django", { secretStringValue: SecretValue.unsafePlainText(DJANGO_KEY) }),
      },
    }),
    addGuardsAndSite,
  );
const table = (stack, operation, input) =>
  stack.runtime.aws.call("dynamodb", operation, { TableName: stack.context.config.tableName, ...input });
const keys = async (stack, operation, input) =>
  JSON.parse(
    (
      await stack.runtime.aws.services.get("secretsmanager")({
        operation,
        input: { SecretId: stack.context.config.keysSecretArn, ...input },
      })
    ).body,
  ).SecretString;

async function withoutIndex(stack) {
  const { Items } = await table(stack, "Scan");
  const { KeySchema, AttributeDefinitions } = (await table(stack, "DescribeTable")).Table;
  await table(stack, "DeleteTable");
  const keyTypes = AttributeDefinitions.filter(({ AttributeName }) => ["pk", "sk"].includes(AttributeName));
  const definition = { KeySchema, AttributeDefinitions: keyTypes, BillingMode: "PAY_PER_REQUEST" };
  await eventually("a new table", () => table(stack, "CreateTable", definition).catch(() => undefined));
  for (const Item of Items)
    await eventually("a write", () => table(stack, "PutItem", { Item }).catch(() => undefined));
}

async function record(stack) {
  const owner = await stack.logIn("owner@example.com");
  await stack.call("users.update", owner.user.id, {
    name: "Zoë",
    username: "zoe",
    groups: ["staff"],
    attributes: { plan: "pro" },
  });
  const share = (scope, options) => stack.share(owner, scope, "/", options);
  const links = {
    yearLong: await share("a", { maxAge: 400 * 86_400 }),
    revoked: await share("a"),
    ofRevokedScope: await share("b"),
  };
  await stack.rotateKeys();
  links.oneUseLeft = await share("a", { maxUses: 2 });
  links.token = { scope: "a", token: await stack.call("getToken", owner.user.id, { scope: "a" }) };
  await stack.call("getUser", links.oneUseLeft.token, { scope: "a" });
  await stack.call("links.revoke", links.revoked);
  await stack.call("links.revokeScope", "b");

  const django = {
    id: "7",
    email: "django@example.com",
    password: "md5$salt$0123456789abcdef0123456789abcdef",
    last_login: null,
  };
  const rows = [
    django,
    { email: "disabled@example.com", active: false, identities: { google: "https://accounts.google.com 1" } },
  ];
  await stack.cliJson("users", "import", scratchFile(JSON.stringify(rows)));
  links.django = {
    scope: "a",
    token: djangoTokens({ secretKey: DJANGO_KEY }).create(django, { scope: "a" }),
  };
  await stack.cliJson("blocks", "add", "127.0.7.0/24");
  await stack.context.store.mail.suppress("bounced@example.com", {
    outcome: "bounce",
    requestedAt: 1,
    at: 2,
  });

  const later = await recordLater(stack);
  const browser = stack.client();
  const { token, code } = await stack.ask(browser, owner.email, { next: "/sealed" });
  await stack.drain();
  return {
    time: stack.context.now(),
    keys: await keys(stack, "GetSecretValue"),
    cookies: [...owner.cookies],
    pending: { cookies: [...browser.cookies], token, code },
    links: Object.fromEntries(
      Object.entries(links).map(([name, { scope, token }]) => [name, { scope, token }]),
    ),
    later,
    items: (await table(stack, "Scan")).Items,
  };
}

async function expectWhole(stack, { time, keys: SecretString, cookies, pending, links, later, items }) {
  stack.advance((time - stack.context.now()) / 1000);
  await keys(stack, "PutSecretValue", { SecretString });
  // A link notes the origin of its site, which has another port in each run.
  const moved = later
    ? JSON.stringify(items).replaceAll(later.site.url, siteOrigin(stack, "Site"))
    : JSON.stringify(items);
  for (const Item of JSON.parse(moved)) await table(stack, "PutItem", { Item });
  // A release's table has no index, and `sesame dev` has to add it to a data folder.
  await withoutIndex(stack);
  await createTables(stack.runtime.aws, stack.runtime.deployment);
  expect((await stack.call("links.list", { scope: "a" })).links).toHaveLength(2);
  const clientWith = (pairs) => Object.assign(stack.client(), { cookies: new Map(pairs) });
  const opened = async () => {
    const users = await Promise.all(
      Object.values(links).map(({ token, scope }) => stack.call("getUser", token, { scope })),
    );
    return Object.keys(links).filter((_, index) => users[index]);
  };

  expect((await clientWith(cookies).get("/me")).json).toMatchObject({
    email: "owner@example.com",
    name: "Zoë",
    username: "zoe",
    groups: ["staff"],
    attributes: { plan: "pro" },
  });
  const [session] = (await clientWith(cookies).getJson("/me/sessions")).json.sessions;
  expect(Date.parse(session.authTime)).toBeCloseTo(Date.parse(session.createdAt), -4);
  expect([await opened(), await opened()]).toEqual([
    ["yearLong", "oneUseLeft", "token", "django"],
    ["yearLong", "token", "django"],
  ]);
  expect(
    (await stack.client().post("/login/auth", { sesame: pending.token, code: pending.code })).json.next,
  ).toBe("/sealed");
  expect((await clientWith(pending.cookies).post("/login/code", { code: pending.code })).json.error).toBe(
    "link_used",
  );

  const { users, mail, blocks } = stack.context.store;
  expect((await users.findBy("username", "zoe")).email).toBe("owner@example.com");
  expect(await users.findBy("identity_google", "https://accounts.google.com 1")).toMatchObject({
    email: "disabled@example.com",
    active: false,
  });
  expect([(await mail.status("bounced@example.com")).suppression.outcome, await blocks.list()]).toEqual([
    "bounce",
    ["127.0.7.0/24"],
  ]);
  if (later) await expectLater(stack, later);
}

describe.each(readdirSync(RELEASES))("what release %s stored", (file) => {
  const stack = useStack();
  test("opens whole", () => expectWhole(stack, JSON.parse(readFileSync(path.join(RELEASES, file), "utf8"))));
});

describe("what this release stores", () => {
  const [source, target] = [useStack(), useStack()];

  test("opens whole elsewhere, and each item and the ring name their format", async () => {
    const recorded = await record(source);
    if (process.env.SAVE_RELEASE)
      writeFileSync(path.join(RELEASES, `${process.env.SAVE_RELEASE}.json`), JSON.stringify(recorded), {
        flag: "wx",
      });
    expect(
      new Set([JSON.parse(recorded.keys).format, ...recorded.items.map(({ v }) => Number(v.N))]),
    ).toEqual(new Set([1]));
    await expectWhole(target, recorded);
  });

  test("an item of a later format is an outage, and is not misread", async () => {
    const browser = await source.logIn();
    const Key = { pk: { S: `USER#${browser.user.id}` }, sk: { S: "#" } };
    await table(source, "UpdateItem", {
      Key,
      UpdateExpression: "SET v = :v",
      ExpressionAttributeValues: { ":v": { N: "2" } },
    });
    expect((await browser.get("/me")).status).toBe(503);
  });
});
