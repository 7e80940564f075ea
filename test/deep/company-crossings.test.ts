import { Stack, Stage } from "aws-cdk-lib";
import { LambdaIntegration, RestApi } from "aws-cdk-lib/aws-apigateway";
import { Sesame, SesameAuthorizer, SesameSite } from "cdk-sesame";
import { fillScope } from "cdk-sesame/runtime";
import { createServerAuth } from "cdk-sesame/server";
import { newAddress, scratchFolder, times } from "../support/basics";
import { callCli } from "../support/cli";
import { startDev } from "../support/dev-process";
import { filledBucket } from "../support/site";
import { backend, integrationOf, newApp, PROPS, useSesame } from "../support/user-app";

// Where companies as groups meet invitations, guests, servers and stages.

const APP = "https://app.example.com";
const REPORT = {
  scope: "report:{org}",
  credentials: ["link", "cookie"],
  groups: ["org:{org}"],
  ownerGroups: ["org:{org}"],
};

const stack = useSesame({ allowedRedirectOrigins: [APP] }, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const echo = backend(scope, "echo", "echo");
  const add = (path, options, fn = echo) =>
    sesame.api.addRoutes({ path, integration: integrationOf(fn), authorizer: guard.http(options) });
  add("/orgs/{org}", REPORT);
  add("/optional/{org}", { ...REPORT, required: false });
  add("/links-only/{org}", { scope: REPORT.scope, ownerGroups: REPORT.ownerGroups });
  add("/pages/{org}", { ...REPORT, passRefusals: true }, backend(scope, "guarded", "guarded"));
  new RestApi(scope, "Rest").root
    .resourceForPath("/orgs/{org}")
    .addMethod("GET", new LambdaIntegration(echo), { authorizer: guard.rest(REPORT) });
});

const groupOf = (org) => fillScope("org:{org}", { org });
const update = ({ user }, fields) => stack.call("users.update", user.id, fields);
const groupsOf = async ({ user }) => (await stack.call("users.get", user.id)).groups;
const numbered = (count, name) => Array.from({ length: count }, (_, index) => `${name}${index}`);
const headersOf = ({ session }, more) => new Headers({ cookie: `__Host-sesame_session=${session}`, ...more });
const check = (...args) => createServerAuth({ url: stack.url, origin: APP }).check(...args);
const demandFor = (org) => ({
  ...REPORT,
  scope: fillScope(REPORT.scope, { org }),
  groups: [groupOf(org)],
  ownerGroups: [groupOf(org)],
});

async function memberOf(...groups) {
  const browser = await stack.logIn();
  await update(browser, { groups });
  return browser;
}

/** Gives the way to accept, which says whether that worked. */
async function invite(email, groups, sender?) {
  const { token } = await stack.nextLoginMail(email, () =>
    stack.call("users.invite", { email, groups, invitedBy: sender?.user.id }),
  );
  return async () => (await stack.client().post("/login/auth", { sesame: token })).status === 200;
}

describe("guards and check", () => {
  test.each(["acme", "a:b", "50%", "a%3Ab", "Müller & Söhne", "a+b", "a,b", "{org}"])(
    "every guard lets in a member of %s and their link, and neither after the removal",
    async (org) => {
      const owner = await memberOf(groupOf(org));
      const demand = demandFor(org);
      const { token } = await stack.share(owner, demand.scope, "/");
      const stateless = await stack.call("getToken", owner.user.id, { scope: demand.scope });
      const part = encodeURIComponent(org);
      const rest = `${stack.apiOrigin("Rest")}/prod/orgs/${part}`;
      const isIn = async (browser, url) => {
        const { status, json } = await browser.get(url);
        return status === 200 && json.kind !== "nobody";
      };
      const withSession = [`/orgs/${part}`, `/optional/${part}`, `/pages/${part}`, rest];
      const admitted = () =>
        Promise.all([
          ...withSession.map((url) => isIn(owner, url)),
          check(headersOf(owner), demand).then(({ ok }) => ok),
          ...[token, stateless].flatMap((text) => [
            ...[...withSession, `/links-only/${part}`].map((url) =>
              isIn(stack.client(), `${url}?sesame=${text}`),
            ),
            check(new Request(`${APP}/r?sesame=${text}`), demand).then(({ ok }) => ok),
          ]),
        ]);
      expect(await admitted()).toEqual(Array(17).fill(true));
      await update(owner, { removeGroups: [groupOf(org)] });
      expect(await admitted()).toEqual(Array(17).fill(false));
    },
  );

  test("a member who opens a removed colleague's link gets in as themselves", async () => {
    const [gone, member] = [await memberOf("org:acme"), await memberOf("org:acme")];
    const { url } = await stack.share(gone, "report:acme", "/orgs/acme");
    await update(gone, { removeGroups: ["org:acme"] });
    expect((await member.get(url)).json.userId).toBe(member.user.id);
  });

  test("a server's guest is refused, by ticket and by pass, once the link's owner has left", async () => {
    const owner = await memberOf("org:acme");
    const { token } = await stack.share(owner, "report:acme", `${APP}/r`, { confirm: true });
    const ticketUrl = async () => (await stack.client().post("/login/open", { sesame: token })).json.next;
    const { setCookie } = await check(new Request(await ticketUrl()), demandFor("acme"));
    const unused = await ticketUrl();
    const withPass = () => check(new Headers({ cookie: setCookie.split(";")[0] }), demandFor("acme"));
    expect((await withPass()).identity.kind).toBe("link");
    await update(owner, { removeGroups: ["org:acme"] });
    for (const refusal of [await withPass(), await check(new Request(unused), demandFor("acme"))])
      expect([refusal.reason, new URL(refusal.location).pathname]).toEqual([
        "link_invalid",
        "/login/refused",
      ]);
  });

  test("check lets in a user with as many and as long groups as an account can have", async () => {
    const groups = [...numbered(99, groupOf("界".repeat(140))), "org:acme"];
    const browser = await memberOf(...groups);
    const result = await check(headersOf(browser), { groups: ["org:acme"] });
    expect(result.identity.groups).toEqual(groups);
    const { headers } = await browser.get("/me/check?group=org:acme");
    expect(headers["x-sesame-groups"].split(",")).toContain("org:acme");
    expect(headers["x-sesame-has-more-groups"]).toBe("1");
  });

  test("check refuses one name where a list is due, and does not read it letter by letter", async () => {
    const browser = await memberOf("s");
    await expect(check(headersOf(browser), { anyGroup: "support" })).rejects.toThrow("list");
  });

  test("a site refuses a placeholder in its groups at synth, since nobody could pass", () => {
    const scope = new Stack(newApp(), "App");
    const sesame = new Sesame(scope, "Auth", PROPS);
    const bucket = filledBucket(scope, "Files");
    for (const option of ["anyGroup", "ownerGroups"])
      expect(
        () =>
          new SesameSite(scope, option, { sesame, bucket, scope: "site:{path}", [option]: ["org:{org}"] }),
      ).toThrow("whole names");
  });
});

describe("joining and leaving", () => {
  test("a company whose name ends in a space is not taken for another", async () => {
    const [outsider, member] = [await memberOf(), await memberOf("org:acme")];
    await expect(update(outsider, { addGroups: [groupOf("acme ")] })).rejects.toThrow("space");
    await expect(update(member, { removeGroups: [groupOf("acme\u00a0")] })).rejects.toThrow("space");
    expect([await groupsOf(outsider), await groupsOf(member)]).toEqual([[], ["org:acme"]]);
  });

  test("someone whom an invitation has taken past 100 groups can still be removed from one", async () => {
    const member = await memberOf("org:acme", ...numbered(99, "org:own"));
    await (await invite(member.email, ["org:x", "org:y"]))();
    await update(member, { removeGroups: ["org:acme"] });
    expect((await member.get("/orgs/acme")).status).toBe(403);
    await expect(update(member, { addGroups: ["org:z"] })).rejects.toThrow("at most 100");
  });

  test("a removed colleague cannot come back by an invitation that they sent to another address", async () => {
    const owner = await memberOf("org:acme", "org:other");
    const toAcme = await invite(newAddress(), ["org:acme"], owner);
    const toOther = await invite(newAddress(), ["org:other"], owner);
    await update(owner, { removeGroups: ["org:acme"] });
    expect([await toAcme(), await toOther()]).toEqual([false, true]);
  });

  test.each([
    ["another company", ["org:own", "org:acme"]],
    ["a higher place", ["org:own", "org:own:owner"]],
  ])(
    "an invitation to one's own company and to %s ends when its sender leaves the staff",
    async (_, groups) => {
      const accountant = await memberOf("staff", "org:own");
      const accept = await invite(newAddress(), groups, accountant);
      await update(accountant, { removeGroups: ["staff"] });
      expect(await accept()).toBe(false);
    },
  );

  test("an ended invitation does not say to ask a sender who has been deleted", async () => {
    const [sender, email] = [await memberOf("org:acme"), newAddress()];
    const { token } = await stack.nextLoginMail(email, () =>
      stack.call("users.invite", { email, groups: ["org:acme"], invitedBy: sender.user.id }),
    );
    await stack.call("users.delete", sender.user.id);
    const { json } = await stack.client().post("/login/auth", { sesame: token });
    expect(json).toEqual({ error: "invitation_ended", message: expect.not.stringContaining(sender.email) });
  });

  test("a member of another company is told that their link has ended, and not that they lack a group", async () => {
    const [owner, guest] = [await memberOf("org:acme"), await memberOf("org:other")];
    const link = await stack.share(owner, "report:acme", "/pages/acme");
    await stack.call("links.revoke", link);
    expect((await guest.get(link.url)).json.error).toBe("link_invalid");
    expect((await guest.get("/pages/acme")).json.error).toBe("missing_group");
  });

  test("a removed colleague cannot come back by an invitation from before the removal", async () => {
    const member = await memberOf("org:acme");
    const promotion = await invite(member.email, ["org:acme", "org:acme:owner"]);
    await update(member, { removeGroups: ["org:acme", "org:acme:owner"] });
    expect([await promotion(), await groupsOf(member)]).toEqual([false, []]);
    expect(await (await invite(member.email, ["org:acme"]))()).toBe(true);
  });

  test("twelve changes and an accepted invitation at once lose no group", async () => {
    const member = await memberOf("old");
    const accept = await invite(member.email, ["invited"]);
    await Promise.all([
      times(11, (index) => update(member, { addGroups: [`new${index}`] })),
      update(member, { removeGroups: ["old"] }),
      accept(),
    ]);
    expect((await groupsOf(member)).sort()).toEqual(["invited", ...numbered(11, "new")].sort());
  });
});

test("a scope's list has each link once, among more owners than one read takes", async () => {
  const scope = "report:crowd";
  const made = [];
  for (let round = 0; round < 40; round++)
    made.push(
      ...(await times(3, async () => {
        const user = await stack.call("users.create", {});
        return stack.share({ user }, scope, "/");
      })),
    );
  await stack.call("links.revoke", made.pop());
  await stack.call("users.delete", made.pop().ownerId);
  for (const limit of [7, 100, 1000]) {
    const ids = [];
    let cursor: string | undefined;
    do {
      const page = await stack.call("links.list", { scope, limit, cursor });
      ids.push(...page.links.map(({ id }) => id));
      cursor = page.cursor;
    } while (cursor);
    expect(ids).toEqual(made.map(({ id }) => id).sort());
  }
}, 120_000);

test("two stages whose stacks have one name keep their own users in one data folder", async () => {
  const root = newApp();
  for (const name of ["Staging", "Production"])
    new Sesame(new Stack(new Stage(root, name), "Portal", { stackName: "Portal" }), "Auth", PROPS);
  const app = root.synth().directory;
  const dataDir = scratchFolder();
  const cli = (...args) => callCli([...args, "--local", dataDir, "--stack", "Portal"]);

  const staging = await startDev(dataDir, ["--app", app]);
  expect((await cli("users", "add", "ada@example.com")).code).toBe(0);
  await staging.stop();
  const production = await startDev(dataDir, ["--app", app, "--stage", "Production"]);
  const { code, stdout } = await cli("users", "list");
  await production.stop();
  expect([code, stdout.includes("ada@example.com")]).toEqual([0, false]);
}, 120_000);
