import { Duration } from "aws-cdk-lib";
import { SesameAuthorizer } from "cdk-sesame";
import { eventually, newAddress, tally, times } from "../support/basics";
import { useProviders } from "../support/oidc";
import { backend, integrationOf } from "../support/user-app";

const STAFF = [
  { domain: "corp.example" },
  { pattern: "ops-\\d+@corp\\.example", account: "missing@corp.example" },
  { pattern: "ops-\\d+@corp\\.example|boss@partner\\.example", account: "Ops@corp.example", group: "ops" },
];
const stack = useProviders(
  {
    any: { label: "Any <ID>" },
    corp: { domains: ["corp.example"] },
    staff: { staff: STAFF },
    mailed: { staff: STAFF, staffProofByMail: true },
  },
  () => ({
    linkPolicy: { deniedGroups: ["staff"] },
    abuse: { blockedIps: ["127.0.9.9"] },
    emailDomains: { block: ["spam.example"] },
  }),
  (scope, sesame) => {
    const guard = new SesameAuthorizer(scope, "Guard", { sesame });
    const integration = integrationOf(backend(scope, "echo", "echo"));
    sesame.api.addRoutes({ path: "/mine", integration, authorizer: guard.http() });
    sesame.api.addRoutes({
      path: "/recent",
      integration,
      authorizer: guard.http({ maxAge: Duration.minutes(1) }),
    });
  },
);
const verified = (email = newAddress(), more) => stack.account({ email, email_verified: true }, more);
const newUser = (fields) => stack.call("users.create", { email: newAddress(), ...fields });

test("the login page has a button for each, and a login makes the account and follows next", async () => {
  expect((await stack.client().get("/login?next=/a")).text).toContain(
    'href="/login/with/any?next=%2Fa" rel="nofollow">Continue with Any &lt;ID&gt;',
  );
  const [browser, email] = [stack.client(), newAddress()];
  const sub = await stack.account({ email: email.toUpperCase(), email_verified: true, name: "Zoë\n" });
  expect(await browser.get(await stack.visit(browser, "any", sub, "?next=/deep"))).toMatchObject({
    status: 303,
    location: "/deep",
  });
  const me = (await browser.get("/me")).json;
  expect(me).toMatchObject({ email, name: "Zoë" });
  expect((await stack.logIn(email)).user.id).toBe(me.id);
  expect(stack.events("login.succeeded")).toContainEqual(
    expect.objectContaining({ userId: me.id, method: "provider", provider: "any" }),
  );
  expect((await stack.client().get("/login/with/other")).status).toBe(404);
});

test("an identity joins the user who has its address, and is then known by its subject alone", async () => {
  const [user, other] = [await newUser(), await newUser()];
  const pending = stack.client();
  const { token } = await stack.ask(pending, user.email);
  const sub = await verified(user.email);
  expect((await stack.through("any", sub)).json.user.id).toBe(user.id);
  expect((await pending.post("/login/auth", { sesame: token })).json.error).toBe("link_used");

  await stack.account({ email: other.email, email_verified: true }, { sub });
  expect((await stack.through("any", sub)).json.user).toMatchObject({ id: user.id, email: user.email });
  await stack.cliJson("users", "unlink", user.id, "any");
  expect((await stack.through("any", sub)).json.user.id).toBe(other.id);
});

test("the owner is told when an identity is attached or replaced, and at no other login", async () => {
  const { email } = await newUser();
  const [first, second] = [await verified(email), await verified(email)];
  for (const account of [first, first, second])
    expect((await stack.through("any", account)).status).toBe(200);
  expect(stack.mailsTo(email)).toMatchObject([
    { text: expect.stringContaining("An account at Any <ID> can now log in as you"), link: undefined },
    {
      text: expect.stringContaining("It has replaced the one"),
      html: expect.stringContaining("Any &lt;ID&gt;"),
    },
  ]);
  const newcomer = newAddress();
  await stack.through("any", await verified(newcomer));
  expect(stack.mailsTo(newcomer)).toEqual([]);
});

describe("a page that needs a recent login", () => {
  const secondsAgo = (seconds) => Math.floor(Date.now() / 1000) - seconds;
  const OLD = { idToken: { auth_time: secondsAgo(30 * 86_400) } };

  test("does not take a session whose login at the provider is old", async () => {
    const { browser } = await stack.through("any", await verified(newAddress(), OLD));
    expect((await browser.get("/mine")).json).toMatchObject({
      method: "provider",
      authTime: new Date(OLD.idToken.auth_time * 1000).toISOString(),
    });
    expect((await browser.get("/recent")).status).toBe(403);
  });

  test("has the provider asked for a new login, and opens after it", async () => {
    const browser = stack.client();
    expect((await browser.get("/login?next=/recent&fresh=1")).text).toContain(
      "/login/with/any?next=%2Frecent&amp;fresh=1",
    );
    const maxAgeOf = async (query) =>
      new URL((await browser.get(`/login/with/any${query}`)).location).searchParams.get("max_age");
    expect([await maxAgeOf("?fresh=1"), await maxAgeOf("")]).toEqual(["0", null]);
    await stack.through("any", await verified(), browser, "?fresh=1");
    expect((await browser.get("/recent")).status).toBe(200);
  });

  test.each([
    ["an old time", OLD],
    ["no time", { idToken: { auth_time: null } }],
  ])("gets no session from a provider that answers with %s", async (_, tampering) => {
    const reply = await stack.through(
      "any",
      await verified(newAddress(), tampering),
      stack.client(),
      "?fresh=1",
    );
    expect([reply.status, reply.browser.session]).toEqual([403, undefined]);
  });

  test("is not opened by logging in again through a provider that gives no time", async () => {
    const account = await verified();
    const { browser } = await stack.through("any", account);
    stack.advance(61);
    await stack.through("any", account, browser);
    expect([(await browser.get("/mine")).status, (await browser.get("/recent")).status]).toEqual([200, 403]);
    stack.advance(-61);
  });
});

test("the policies of a mailed link hold", async () => {
  const errors = [];
  for (const email of [
    (await newUser({ active: false })).email,
    (await newUser({ groups: ["staff"] })).email,
    "new@spam.example",
  ])
    errors.push((await stack.through("any", await verified(email))).json.error);
  expect(errors).toEqual(["login_refused", "group_denied", "login_refused"]);
  const denied = (await stack.items()).find(({ groups }) => groups?.includes("staff"));
  expect(denied.identity_any).toBeUndefined();
  expect(
    (await Object.assign(stack.client(), { localAddress: "127.0.9.9" }).getJson("/login/with/any")).json
      .error,
  ).toBe("ip_not_allowed");
});

test("another site cannot start a login", async () => {
  const calls = await stack.callsDuring(async () => {
    for (const headers of [{ "sec-fetch-site": "cross-site" }, { referer: "https://evil.example/page" }])
      expect((await stack.client().get("/login/with/any?next=/a", headers)).location).toBe(
        "/login?next=%2Fa",
      );
  });
  expect(calls).toEqual([]);
});

describe("the callback", () => {
  const refused = (reply, error, status = 403) =>
    expect(reply).toMatchObject({ status, json: { error }, setCookies: [] });

  test("is refused with a wrong state, in another browser, for another provider, or late", async () => {
    const [browser, other] = [stack.client(), stack.client()];
    const url = await stack.visit(browser, "any", await verified());
    await stack.visit(other, "any", await verified());
    for (const [client, target] of [
      [browser, url.replace(/state=\w+/, `state=${"0".repeat(24)}`)],
      [browser, url.replace(/state=\w+/, "")],
      [other, url],
      [stack.client(), url],
      [browser, url.replace("/any/", "/corp/")],
    ])
      refused(await client.getJson(target), "provider_state");
    stack.advance(900);
    refused(await browser.getJson(url), "provider_state");
    stack.advance(-900);
    expect((await browser.getJson(url)).status).toBe(200);
  });

  test("works once, even ten times at the same moment", async () => {
    const browser = stack.client();
    const url = await stack.visit(browser, "any", await verified());
    const replies = await times(10, () => browser.clone().getJson(url));
    expect(tally(replies.map(({ json }) => json.error ?? "ok"))).toEqual({ ok: 1, provider_state: 9 });
  });

  test("sends on a browser that reaches it a second time", async () => {
    const browser = stack.client();
    const url = await stack.visit(browser, "any", await verified(), "?next=/deep");
    for (const _ of [1, 2]) expect((await browser.get(url)).location).toBe("/deep");
  });

  test("keeps the destination when the person cancels", async () => {
    const browser = stack.client();
    const { text } = await browser.get(await stack.visit(browser, "any", undefined, "?next=/deep&fresh=1"));
    expect(text).toContain('href="/login?next=%2Fdeep&amp;fresh=1"');
  });

  test("is refused with a code that was issued to another visit", async () => {
    const [victim, thief] = [stack.client(), stack.client()];
    const code = /code=[^&]+/.exec(await stack.visit(victim, "any", await verified()))[0];
    refused(
      await thief.getJson((await stack.visit(thief, "any", await verified())).replace(/code=[^&]+/, code)),
      "provider_failed",
    );
  });

  test.each([
    ["nonce", { idToken: { nonce: "other" } }],
    ["audience", { idToken: { aud: "other" } }],
    ["issuer", { idToken: { iss: "https://other.example" } }],
    ["time", { idToken: { exp: 1 } }],
    ["signature", { foreignKey: true }],
  ])("is refused for an ID token with a wrong %s", async (_, tampering) => {
    refused(await stack.through("any", await verified(newAddress(), tampering)), "provider_failed");
  });

  test("takes an ID token that is signed again unchanged, so those refusals are for the change", async () => {
    expect((await stack.through("any", await verified(newAddress(), { idToken: {} }))).status).toBe(200);
  });

  test("says so when the person cancels, and leaves their login alone", async () => {
    const browser = await stack.logIn();
    refused(await stack.through("any", undefined, browser), "provider_cancelled");
    expect(await browser.whoAmI()).toBe(browser.email);
  });

  test.each(["silent", "stalled", "invalid_client", "html"])(
    "is a counted 502 when the token endpoint is %s",
    async (trouble) => {
      const browser = stack.client();
      const url = await stack.visit(browser, "any", await verified());
      const before = stack.counted("ServerErrors");
      await stack.providerTrouble(trouble);
      refused(await browser.getJson(url), "provider_unavailable", 502);
      await eventually("the count", () => stack.counted("ServerErrors") === before + 1);
    },
  );

  test("and the start say so when the provider is down", async () => {
    const browser = stack.client();
    const url = await stack.visit(browser, "any", await verified());
    await stack.providerTrouble("down");
    refused(await browser.getJson(url), "provider_unavailable", 502);
    stack.advance(601);
    refused(await browser.getJson("/login/with/any"), "provider_unavailable", 502);
    stack.advance(-601);
  });
});

describe("an address that is not proved", () => {
  test.each([
    ["unverified", "any", { email: "victim@corp.example", email_verified: false }],
    ["with no word on it", "any", { email: "victim@corp.example" }],
    ["missing", "any", {}],
    ["with a full-width letter", "any", { email: "ｖictim@corp.example", email_verified: true }],
    ["inside a display name", "any", { email: "x <victim@corp.example>", email_verified: true }],
    ["at a lookalike domain", "corp", { email: "victim@evilcorp.example", email_verified: true }],
    [
      "at a domain that only starts alike",
      "corp",
      { email: "victim@corp.example.org", email_verified: true },
    ],
  ])("logs nobody in when it is %s", async (_, id, claims) => {
    const { json, browser } = await stack.through(id, await stack.account(claims));
    expect([json.step, browser.session]).toEqual(["prove_email", undefined]);
  });

  test("counts from an issuer that may vouch for its domain", async () => {
    expect((await stack.through("corp", await verified("someone@corp.example"))).json.user.email).toBe(
      "someone@corp.example",
    );
  });

  test("is proved by mail in the browser that began, and only then is the identity attached", async () => {
    const victim = await stack.logIn();
    const sub = await stack.account({ email: victim.email });
    const {
      json: { pending },
      browser,
    } = await stack.through("any", sub);
    const prove = (client) => client.post("/login/with/any/address", { pending, email: victim.email });
    expect((await prove(victim)).json.error).toBe("provider_state");
    const mail = await stack.nextMail(victim.email, () => prove(browser));
    expect(mail.text).toContain("That Any <ID> account can then log in as you");

    for (const elsewhere of [victim, stack.client()])
      expect((await elsewhere.post("/login/auth", { sesame: mail.token, code: mail.code })).json.error).toBe(
        "other_browser",
      );
    expect((await stack.through("any", sub)).json.step).toBe("prove_email");

    expect((await browser.post("/login/auth", { sesame: mail.token })).json.user.id).toBe(victim.user.id);
    expect((await stack.through("any", sub)).json.user.id).toBe(victim.user.id);
    expect(stack.mailsTo(victim.email).at(-1).text).toContain("can now log in as you");
  });
});

describe("staff rules", () => {
  const logIn = async (email) => stack.through("staff", await verified(email));
  let shared;
  beforeAll(async () => {
    shared = await newUser({ email: "ops@corp.example", groups: ["ops"] });
  });

  test("lead to the person's own account, which no link could open", async () => {
    const { id } = await newUser({ email: "admin@corp.example", groups: ["staff"] });
    expect((await logIn("admin@corp.example")).json.user.id).toBe(id);
  });

  test("fall through an account that lacks the group, and one that is missing, to a shared one", async () => {
    await newUser({ email: "ops-1@corp.example" });
    const { json, browser } = await logIn("ops-1@corp.example");
    expect(json.user.id).toBe(shared.id);
    expect(stack.events("login.succeeded").at(-1)).toMatchObject({
      userId: shared.id,
      person: "ops-1@corp.example",
    });
    expect((await browser.getJson("/me/sessions")).json.sessions[0].person).toBe("ops-1@corp.example");
    expect((await browser.get("/mine")).json).toMatchObject({
      userId: shared.id,
      person: "ops-1@corp.example",
    });
    expect((await browser.post("/me/email", { email: newAddress() })).json.error).toBe("shared_account");
    expect((await logIn("boss@partner.example")).json.user.id).toBe(shared.id);
  });

  test.each([
    "nobody@corp.example",
    "ops-1@corp.example.org",
    "xops-1@corp.example",
    "ops-1@corpxexample.org",
    "xboss@partner.example",
    "admin@sub.corp.example",
  ])("refuse %s", async (email) => {
    expect((await logIn(email)).json.error).toBe("login_refused");
  });

  test("keep a member from changing their address, however they have logged in", async () => {
    await newUser({ email: "lead@corp.example", groups: ["staff"] });
    const members = [(await logIn("lead@corp.example")).browser, await stack.logIn("ops-4@corp.example")];
    for (const member of members) {
      expect(await member.post("/me/email", { email: newAddress() })).toMatchObject({
        status: 403,
        json: { error: "staff_account" },
      });
      expect((await member.get("/login/done")).text).not.toContain("/me/email");
    }
    const colleague = await stack.logIn("intern@corp.example");
    expect((await colleague.post("/me/email", { email: newAddress() })).status).toBe(202);
  });

  describe("with staffProofByMail", () => {
    async function begin(email) {
      const { browser, status } = await stack.through("mailed", await verified(email));
      expect([status, browser.session]).toEqual([202, undefined]);
      return { browser, mail: stack.mailsTo(email).at(-1) };
    }

    test("log in only after the mail, in the browser that began", async () => {
      const { browser, mail } = await begin("ops-5@corp.example");
      expect(
        (await stack.client().post("/login/auth", { sesame: mail.token, code: mail.code })).json.error,
      ).toBe("other_browser");
      await browser.post("/login/code", { code: mail.code });
      expect((await browser.get("/mine")).json).toMatchObject({
        userId: shared.id,
        person: "ops-5@corp.example",
      });
    });

    test("open an own account that is in a denied group", async () => {
      const { id } = await newUser({ email: "head@corp.example", groups: ["staff"] });
      const { browser, mail } = await begin("head@corp.example");
      expect((await browser.post("/login/auth", { sesame: mail.token })).json.user.id).toBe(id);
    });

    test("refuse a person who is disabled meanwhile, and send no mail long after the visit", async () => {
      const { browser, mail } = await begin("ops-6@corp.example");
      await newUser({ email: "ops-6@corp.example", active: false });
      expect((await browser.post("/login/auth", { sesame: mail.token })).json.error).toBe("login_refused");
      stack.advance(900);
      expect((await browser.post("/login/resend")).json.error).toBe("provider_state");
      stack.advance(-900);
    });
  });

  test("refuse an unverified address, and a person who is disabled", async () => {
    expect(
      (await stack.through("staff", await stack.account({ email: "ops-2@corp.example" }))).json.error,
    ).toBe("login_refused");
    await newUser({ email: "ops-3@corp.example", active: false });
    expect((await logIn("ops-3@corp.example")).json.error).toBe("login_refused");
  });
});

test("neither the client secret nor a provider's code is stored, queued, published or logged", async () => {
  const browser = stack.client();
  const nonce = new URL((await browser.get("/login/with/any")).location).searchParams.get("nonce");
  const url = await stack.visit(browser, "any", await verified(newAddress(), { idToken: { aud: "other" } }));
  await browser.get(url);
  const everything = JSON.stringify([await stack.items(), stack.calls.map(({ input }) => input), stack.logs]);
  for (const secret of ["made-up client secret", nonce, new URL(url).searchParams.get("code"), "eyJhbGci"])
    expect(everything).not.toContain(secret);
});
