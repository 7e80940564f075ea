import path from "node:path";
import { Duration } from "aws-cdk-lib";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { buildSync } from "esbuild";
import { eventually, newAddress, ROOT, readMail, scratchFolder } from "../support/basics";
import { hang } from "../support/faults";
import { useProviders } from "../support/oidc";
import { useSesame } from "../support/user-app";

const lambda = (scope, id, code) =>
  new Lambda(scope, id, { runtime: Runtime.NODEJS_24_X, handler: "index.handler", code });
const hookCalls = (stack, type) =>
  stack.calls
    .filter(({ service }) => service === "lambda")
    .map(({ body }) => JSON.parse(body))
    .filter((request) => request.type === type);
const answering = (stack, answer) => {
  stack.fault = (call) => {
    if (call.service !== "lambda") return undefined;
    return answer === hang ? hang(call) : Promise.resolve(answer);
  };
};

describe("the example directory", () => {
  const stack = useProviders(
    { any: {}, plain: { type: "github", issuer: undefined }, staff: { staff: [{ domain: "example.com" }] } },
    (scope) => {
      const outdir = scratchFolder();
      buildSync({
        entryPoints: { index: path.join(ROOT, "lib/example/directory.ts") },
        outdir,
        bundle: true,
        platform: "node",
      });
      return {
        signUp: "closed",
        linkPolicy: { deniedGroups: ["admin"] },
        hooks: {
          directory: lambda(scope, "Directory", Code.fromAsset(outdir)),
          timeout: Duration.seconds(2),
        },
      };
    },
  );
  const email = "engineer@example.com";
  const listed = {
    id: "E100",
    email,
    name: "An Engineer",
    groups: ["engineering"],
    attributes: { employeeNumber: "E100" },
  };

  test("is asked about an unknown address behind the queue, and the first login makes its user", async () => {
    const browser = stack.client();
    const { token } = await stack.ask(browser, email);
    expect(stack.calls.filter(({ service }) => service === "lambda").map(({ caller }) => caller)).toEqual([
      stack.functionNamed("send-mail").name,
    ]);
    expect(await stack.call("users.get", { email })).toBeUndefined();
    expect((await browser.post("/login/auth", { sesame: token })).json.user).toMatchObject(listed);
    expect(hookCalls(stack, "login")).toEqual([
      {
        version: 1,
        type: "login",
        user: { id: "E100", email, groups: [] },
        isNew: true,
        method: "link",
        ip: "127.0.0.1",
      },
    ]);
  });

  test("sets the fields again at each login, by provider too", async () => {
    await stack.call("users.update", "E100", { name: "Changed", groups: ["admin"] });
    expect((await stack.logIn(email)).user).toMatchObject(listed);
    const updates = stack.events("user.updated");
    expect(updates.at(-1)).toMatchObject({ fields: ["name", "groups"], groups: listed.groups });
    await stack.logIn(email);
    expect(stack.events("user.updated")).toEqual(updates);
    await stack.call("users.delete", "E100");
    expect(
      (await stack.through("any", await stack.account({ email, email_verified: true }))).json.user,
    ).toMatchObject(listed);
  });

  test("gives no mail to those it does not know, and no login to those it refuses", async () => {
    await stack.client().post("/login", { email: "former@example.com" });
    await stack.drain();
    expect(stack.mailsTo("former@example.com")).toEqual([]);
    expect(
      (await stack.through("any", await stack.account({ email: newAddress(), email_verified: true }))).json
        .error,
    ).toBe("login_refused");

    const browser = stack.client();
    const { code } = await stack.ask(
      browser,
      (await stack.call("users.create", { id: "E101", email: newAddress() })).email,
    );
    expect(await browser.post("/login/code", { code })).toMatchObject({
      status: 403,
      json: { error: "login_refused" },
      setCookies: [],
    });
  });

  test.each([
    ["fails", 503, { status: 200, headers: { "x-amz-function-error": "Unhandled" }, body: "{}" }],
    ["hangs", 503, hang],
    ["says neither yes nor no", 503, { status: 200, body: "null" }],
    ["gives groups that are no list", 503, { status: 200, body: '{"allow":true,"groups":"a"}' }],
    ["puts the user in a denied group", 403, { status: 200, body: '{"allow":true,"groups":["admin"]}' }],
  ])("when it %s the login gets a %i, and the link stays usable", async (_, status, answer) => {
    const browser = stack.client();
    const { token } = await stack.ask(browser, email);
    answering(stack, answer);
    expect(await browser.post("/login/auth", { sesame: token })).toMatchObject({ status, setCookies: [] });
    stack.fault = undefined;
    expect((await browser.post("/login/auth", { sesame: token })).status).toBe(200);
  });

  test("being down costs the right code none of its tries", async () => {
    const browser = stack.client();
    const { code, token } = await stack.ask(browser, email);
    answering(stack, { status: 200, body: "null" });
    for (let count = 0; count < 6; count++) {
      expect((await browser.post("/login/code", { code })).status).toBe(503);
      expect((await stack.client().post("/login/auth", { sesame: token, code })).status).toBe(503);
    }
    stack.fault = undefined;
    expect((await browser.post("/login/code", { code })).status).toBe(200);
  });

  test("a provider that cannot ask for a new login is not offered for one", async () => {
    const offered = async (query) =>
      (await stack.client().get(`/login${query}`)).text.match(/(?<=login\/with\/)\w+/g);
    expect([await offered(""), await offered("?fresh=1")]).toEqual([
      ["any", "plain", "staff"],
      ["any", "staff"],
    ]);
    expect((await stack.client().get("/login/with/plain?fresh=1")).location).toBe("/login?fresh=1");
  });

  test("decides who is staff, at the first login and at each later one", async () => {
    const account = await stack.account({ email: "chief@example.com", email_verified: true });
    const errors = [];
    for (const groups of [["staff"], []]) {
      answering(stack, { status: 200, body: JSON.stringify({ user: { groups }, allow: true, groups }) });
      errors.push((await stack.through("staff", account)).json.error);
    }
    expect(errors).toEqual([undefined, "group_denied"]);
  });

  test("gets no second account, and no retries, for a user's id under another address", async () => {
    answering(stack, { status: 200, body: '{"user":{"id":"E100"}}' });
    await stack.client().post("/login", { email: "alias@example.com" });
    await stack.drain();
    expect(stack.events("mail.failed").at(-1)).toMatchObject({
      email: "alias@example.com",
      reason: "unknown_address",
    });
  });

  test("a lookup that fails is tried again", async () => {
    await stack.call("users.delete", "E100");
    const before = hookCalls(stack, "lookup").length;
    answering(stack, { status: 200, headers: { "x-amz-function-error": "Unhandled" }, body: "{}" });
    const mail = stack.ask(stack.client(), email);
    await eventually("the lookup", () => hookCalls(stack, "lookup").length > before);
    stack.fault = undefined;
    expect((await mail).to).toBe(email);
  });

  test("a name that it gives is not the user's to edit, and any other is", async () => {
    const rename = async (browser) =>
      (await browser.post("/me/account", { action: "rename", name: "Mine" })).json.error;
    const { email } = await stack.call("users.create", { email: newAddress() });
    answering(stack, { status: 200, body: JSON.stringify({ allow: true }) });
    const browser = await stack.logIn(email);
    expect(await rename(browser)).toBeUndefined();
    stack.advance(1);
    answering(stack, { status: 200, body: JSON.stringify({ allow: true, name: "Listed" }) });
    await stack.logIn(email);
    expect(await rename(browser)).toBe("name_managed");
  });
});

describe("a sender of one's own", () => {
  const stack = useSesame((scope) => ({
    hooks: {
      sender: lambda(
        scope,
        "Sender",
        Code.fromInline("exports.handler = async ({ to }) => ({ rejected: to.startsWith('no') })"),
      ),
    },
  }));
  const outcome = (email) =>
    eventually("an outcome", async () => (await stack.context.store.mail.status(email)).last?.outcome);

  test("gets the mail in SES's place, and may reject it for good", async () => {
    const [browser, email] = [stack.client(), newAddress()];
    await browser.post("/login", { email });
    expect(await outcome(email)).toBe("sent");
    const [request] = hookCalls(stack, "send");
    expect(request).toMatchObject({
      to: email,
      from: "login@example.com",
      purpose: "login",
      html: expect.stringContaining("<a href"),
    });
    expect((await browser.post("/login/auth", { sesame: readMail(request).token })).status).toBe(200);

    await browser.post("/login", { email: "no@example.com" });
    expect(await outcome("no@example.com")).toBe("rejected");
    expect(JSON.stringify(stack.runtime.deployment.all("AWS::IAM::Policy"))).not.toContain("ses:");
  });
});
