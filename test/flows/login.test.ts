import { changeUser, deleteUser } from "../../lib/auth/users/accounts";
import { CHANGES } from "../../lib/auth/users/changes";
import { newAddress, tally } from "../support/basics";
import { raceRedemptions } from "../support/races";
import { useExample } from "../support/stack";

const stack = useExample({ allowedRedirectOrigins: ["https://app.example.com"] });

describe("in the browser that asked", () => {
  test("a form leads from the address to a login, and on to a logout", async () => {
    const browser = stack.client();
    const email = newAddress();
    const mail = await stack.nextMail(email, async () => {
      expect(await browser.submit("/login", { email })).toMatchObject({
        status: 303,
        location: "/login/sent",
      });
    });
    expect((await browser.get("/login/sent")).text).toContain(email);
    expect((await browser.get(mail.link)).text).toContain("data-submit>");

    const reply = await browser.submit("/login/auth", { sesame: mail.token });
    expect(reply).toMatchObject({ status: 303, location: "/bookings" });
    expect(reply.setCookies).toEqual([
      expect.stringMatching(
        /^__Host-sesame_browser=[\w-]+; Max-Age=87000; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
      ),
      expect.stringMatching(
        /^__Host-sesame_session=[\w-]+; Max-Age=1209600; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
      ),
      expect.stringMatching(
        /^__Host-sesame_known=[\w-]+; Max-Age=31536000; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
      ),
    ]);
    expect(await browser.whoAmI()).toBe(email);

    const copy = browser.clone();
    expect(await browser.submit("/logout")).toMatchObject({ status: 303, location: "/logout/done" });
    expect(browser.session).toBeUndefined();
    expect(await copy.get("/me")).toMatchObject({ status: 401, json: { error: "unauthorized" } });
    expect((await copy.post("/bookings", { name: "x" })).status).toBe(401);
  });

  test("JSON gives the user, and a second login finds the same one", async () => {
    const first = await stack.logIn();
    const second = await stack.logIn(first.email);
    expect(second.user).toMatchObject({ id: first.user.id, email: first.email, groups: [], active: true });
    expect(await first.whoAmI()).toBe(first.email);
  });

  test("a link asked for earlier still counts as this browser's", async () => {
    const browser = stack.client();
    const earlier = await stack.ask(browser, newAddress());
    await stack.ask(browser, newAddress());
    expect((await browser.post("/login/auth", { sesame: earlier.token })).status).toBe(200);
  });

  test("no account exists until the link is used", async () => {
    const { to } = await stack.ask(stack.client(), newAddress());
    expect(await stack.context.store.users.findBy("email", to)).toBeUndefined();
  });
});

describe("the mail", () => {
  test("has the link and the code in both parts, and neither in the subject", async () => {
    const { link, token, code, html, subject } = await stack.ask(stack.client(), newAddress());
    expect(link).toBe(`${stack.url}/login/auth?sesame=${token}`);
    expect(token).toMatch(/^[a-z\d][\w-]{0,78}[a-z\d]$/i);
    expect(html).toContain(`href="${link}"`);
    expect(html).toContain(code);
    expect(/<a [^>]*>/.exec(html)[0]).not.toContain("padding");
    expect(subject).not.toContain(code);
    const { input } = stack.calls.findLast((call) => call.service === "ses");
    expect(input.ConfigurationOverrides.Tracking.ClickTrackingEnabled).toBe("DISABLED");
  });

  test("goes to the canonical address, with a link that no header can bend", async () => {
    const headers = { "x-forwarded-host": "evil.example", "x-forwarded-proto": "https" };
    const typed = " Zoë <mailto:O'Neil+Tag@Bücher.Example> ";
    const mail = await stack.nextMail("o'neil+tag@xn--bcher-kva.example", () =>
      stack.client().post("/login", { email: typed }, headers),
    );
    expect(new URL(mail.link).origin).toBe(stack.origin);
  });
});

describe("a link works once", () => {
  test("GET and HEAD write nothing", async () => {
    const browser = stack.client();
    const mail = await stack.ask(browser, (await stack.logIn()).email);
    const calls = await stack.callsDuring(async () => {
      for (const client of [browser, stack.client()]) {
        expect(await client.send("HEAD", mail.link)).toMatchObject({ status: 200, text: "" });
        expect(await client.get(mail.link)).toMatchObject({ status: 200, setCookies: [] });
        expect(client.session).toBeUndefined();
      }
    });
    expect(tally(calls.map((call) => call.operation))).toEqual({ BatchGetItem: 4 });
    expect((await browser.post("/login/auth", { sesame: mail.token })).status).toBe(200);
  });

  test("50 redemptions at once give one login, for a new user and an existing one", () =>
    raceRedemptions(stack, 2));

  test("ten first links for one address, used at once, make one user and one login", async () => {
    const email = newAddress();
    const attempts = [];
    for (let index = 0; index < 10; index++) {
      const browser = stack.client();
      const { token } = await stack.ask(browser, email);
      attempts.push(() => browser.post("/login/auth", { sesame: token }));
    }
    const replies = await Promise.all(attempts.map((attempt) => attempt()));
    expect(tally(replies.map((reply) => reply.status))).toEqual({ 200: 1, 403: 9 });
    expect(
      (await stack.items()).filter((item) => item.pk.startsWith("USER#") && item.email === email),
    ).toHaveLength(1);
  });

  test.each(["a new address", "an existing user"])(
    "for %s, a login ends older links and their codes",
    async (who) => {
      const email = who === "a new address" ? newAddress() : (await stack.logIn()).email;
      const browser = stack.client();
      const older = await stack.ask(browser, email);
      await stack.logIn(email);
      expect(await browser.get(older.link)).toMatchObject({
        status: 403,
        text: expect.stringContaining("has been used"),
      });
      expect((await browser.post("/login/auth", { sesame: older.token })).json.error).toBe("link_used");
      expect((await browser.post("/login/code", { code: older.code })).json.error).toBe("link_used");
    },
  );

  test.each(["is deleted", "moves to another address"])(
    "sign-up links stay dead when their account %s",
    async (fate) => {
      const browser = stack.client();
      const email = newAddress();
      const mails = [await stack.ask(browser, email), await stack.ask(browser, email)];
      const { id } = (await browser.post("/login/auth", { sesame: mails[1].token })).json.user;
      await (fate === "is deleted"
        ? deleteUser(stack.context, id)
        : changeUser(stack.context, id, CHANGES.edit({ email: newAddress() })));
      for (const { token } of mails)
        expect((await browser.post("/login/auth", { sesame: token })).json.error).toBe("link_used");
      expect((await stack.logIn(email)).user.id).not.toBe(id);
    },
  );

  test("a clock that runs back revives nothing", async () => {
    const browser = stack.client();
    const { token } = await stack.ask(browser, (await stack.logIn()).email);
    stack.advance(-60);
    expect((await browser.clone().post("/login/auth", { sesame: token })).status).toBe(200);
    expect((await browser.post("/login/auth", { sesame: token })).json.error).toBe("link_used");
    stack.advance(60);
  });
});

describe("lifetimes", () => {
  test("a link and its code end after ten minutes, and the page offers a new link", async () => {
    const browser = stack.client();
    const mail = await stack.ask(browser, newAddress());
    stack.advance(570);
    expect((await browser.get(mail.link)).status).toBe(200);
    stack.advance(30);
    const page = await browser.get(mail.link);
    expect(page).toMatchObject({
      status: 403,
      text: expect.stringMatching(/has expired.*href="\/login\?again=1"/s),
    });
    expect((await browser.post("/login/auth", { sesame: mail.token })).json.error).toBe("link_expired");
    expect((await browser.post("/login/code", { code: mail.code })).json.error).toBe("link_expired");
  });

  test("a login ends after 14 days", async () => {
    const browser = await stack.logIn();
    stack.advance(14 * 86_400 - 60);
    expect((await browser.get("/me")).status).toBe(200);
    stack.advance(60);
    expect((await browser.get("/me")).status).toBe(401);
    expect((await browser.getJson("/bookings")).status).toBe(401);
  });

  test("the 21st login ends the oldest", async () => {
    const oldest = await stack.logIn();
    const second = await stack.logIn(oldest.email);
    for (let count = 0; count < 19; count++) await stack.logIn(oldest.email);
    expect([await oldest.whoAmI(), await second.whoAmI()]).toEqual([undefined, oldest.email]);
  });
});

describe("someone already logged in", () => {
  test("is sent on by their own used link", async () => {
    const browser = stack.client();
    const mail = await stack.ask(browser, newAddress(), { next: "/bookings?x=1" });
    await browser.post("/login/auth", { sesame: mail.token });
    expect(await browser.get(mail.link)).toMatchObject({ status: 303, location: "/bookings?x=1" });
  });

  test("is asked before another user's link takes over", async () => {
    const browser = await stack.logIn();
    const mail = await stack.ask(browser, newAddress());
    const page = await browser.get(mail.link);
    expect(page.text).toContain(mail.to);
    expect(page.text).not.toContain("data-submit>");
  });

  test("gives up the old session when they log in again", async () => {
    const browser = await stack.logIn();
    const old = browser.clone();
    await stack.logIn(newAddress(), browser);
    expect(await old.whoAmI()).toBeUndefined();
  });

  test("keeps their login through failed attempts", async () => {
    const browser = await stack.logIn();
    const foreign = await stack.ask(stack.client(), newAddress());
    for (const body of [{ sesame: "nonsense" }, { sesame: foreign.token }]) {
      expect(await browser.post("/login/auth", body)).toMatchObject({ status: 403, setCookies: [] });
    }
    expect(await browser.whoAmI()).toBe(browser.email);
  });
});

test("a bearer login ends the bearer credential that it carried, and leaves the cookie's session", async () => {
  const app = await stack.logIn();
  async function bearerLogin(headers) {
    const { code } = await stack.ask(app, app.email);
    const { token } = (await app.post("/login/code", { code, credential: "bearer" }, headers)).json;
    return { authorization: `Bearer ${token}` };
  }
  const old = await bearerLogin();
  const renewed = await bearerLogin(old);
  const statuses = [
    await stack.client().get("/me", old),
    await stack.client().get("/me", renewed),
    await app.get("/me"),
  ];
  expect(statuses.map(({ status }) => status)).toEqual([401, 200, 200]);
});

test.each([
  ["a logout", (browser) => browser.submit("/logout")],
  ["a logout on another device", (browser) => browser.clone().post("/me/sessions/end-all")],
])("after %s, the next visitor learns neither the address nor the destination", async (_, logOut) => {
  const [browser, email] = [stack.client(), newAddress()];
  const { token } = await stack.ask(browser, email, { next: "/doc?sesame=private" });
  await browser.post("/login/auth", { sesame: token });
  await logOut(browser);
  const pages = [
    await browser.get("/login/sent"),
    await browser.get("/login?again=1"),
    await browser.submit("/login/resend"),
  ];
  for (const page of pages) expect(page.text + page.location).not.toMatch(new RegExp(`${email}|private`));
});

describe("next", () => {
  async function destinationOf(next) {
    const browser = stack.client();
    const { token, link } = await stack.ask(browser, newAddress(), { next });
    expect([...new URL(link).searchParams.keys()]).toEqual(["sesame"]);
    return (await browser.submit("/login/auth", { sesame: token })).location;
  }

  test.each([
    ["/a/b?c=%2F&d=e+f#g", "/a/b?c=%2F&d=e+f#g"],
    ["https://app.example.com/x?y=1", "https://app.example.com/x?y=1"],
    ["/büro 1", "/b%C3%BCro%201"],
    ["https://evil.example/", "/bookings"],
    ["//evil.example", "/bookings"],
    ["/ok\r\nSet-Cookie: a=b", "/bookings"],
  ])("%j leads to %j", async (next, expected) => {
    expect(await destinationOf(next)).toBe(expected);
  });

  test("stays text in the form", async () => {
    const { text } = await stack.client().get(`/login?next=${encodeURIComponent('/"><script>')}`);
    expect(text).toContain('value="/&quot;&gt;&lt;script&gt;"');
  });
});

describe("a POST from elsewhere", () => {
  test.each([{ origin: "https://evil.example" }, { origin: "null" }, { "sec-fetch-site": "cross-site" }])(
    "with %j is refused and changes nothing",
    async (headers) => {
      const browser = await stack.logIn();
      const mail = await stack.ask(browser, browser.email);
      const body = { email: browser.email, sesame: mail.token, code: mail.code, name: "x" };
      const calls = await stack.callsDuring(async () => {
        for (const path of ["/login", "/login/auth", "/login/code", "/logout"]) {
          expect(await browser.post(path, body, headers)).toMatchObject({
            status: 403,
            json: { error: "origin_not_allowed" },
          });
        }
        expect((await browser.post("/bookings", body, headers)).status).toBe(403);
      });
      expect(calls).toEqual([]);
      expect(await browser.whoAmI()).toBe(browser.email);
    },
  );

  test("is accepted from a listed origin", async () => {
    const browser = await stack.logIn();
    const origin = "https://app.example.com";
    expect((await browser.post("/bookings", { name: "x" }, { origin })).status).toBe(201);
    expect((await browser.post("/logout", {}, { origin })).status).toBe(200);
  });
});

test("pages are not stored, not framed, and name no third party", async () => {
  const browser = await stack.logIn();
  for (const path of [
    "/login",
    "/login/sent",
    "/login/auth?sesame=x",
    "/login/done",
    "/logout",
    "/logout/done",
  ]) {
    const { headers, text } = await browser.get(path);
    expect(headers).toMatchObject({ "cache-control": "no-store", "referrer-policy": "strict-origin" });
    expect(headers["content-security-policy"]).toMatch(
      /^default-src 'none';.*form-action 'self' https:\/\/app.example.com;.*frame-ancestors 'none'$/,
    );
    expect(text).not.toMatch(/https?:\/\//);
  }
});
