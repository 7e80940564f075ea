import { Duration } from "aws-cdk-lib";
import { SesameAuthorizer } from "cdk-sesame";
import { inRanges, networkOf, parseRange } from "../../lib/auth/core/ip";
import { newAddress, otherCode, tally, times } from "../support/basics";
import { backend, integrationOf, useSesame } from "../support/user-app";

const from = (stack, localAddress, client = stack.client()) =>
  Object.assign(client.clone(), { localAddress });
const redeem = (client, { token }) => client.post("/login/auth", { sesame: token });

describe("with every policy on", () => {
  const linkPolicy = {
    maxUses: 3,
    newestOnly: true,
    sameIp: true,
    deniedGroups: ["admin"],
    allowedIps: ["127.0.0.0/30"],
  };
  const stack = useSesame({ linkPolicy, emailDomains: { block: ["spam.example"] } });

  test.each(["a new user", "an existing user"])(
    "a link logs %s in three times of 30 at once",
    async (who) => {
      const email = who === "a new user" ? newAddress() : (await stack.logIn()).email;
      const browser = stack.client();
      const mail = await stack.ask(browser, email);
      const replies = await times(30, () => redeem(browser.clone(), mail));
      expect(tally(replies.map(({ json }) => json.error ?? "ok"))).toEqual({ ok: 3, link_used: 27 });
    },
  );

  test("right codes for a link with several uses do not count as guesses", async () => {
    const { token: sesame, code } = await stack.ask(stack.client(), newAddress());
    const errors = [];
    for (const typed of [code, code, ...[1, 2, 3, 4].map((step) => otherCode(code, step)), code])
      errors.push((await stack.client().post("/login/auth", { sesame, code: typed })).json.error);
    expect(errors).toEqual([undefined, undefined, ...Array(4).fill("wrong_code"), undefined]);
  });

  test("a link with uses left ends when its new account's links are revoked", async () => {
    const browser = stack.client();
    const mail = await stack.ask(browser, newAddress());
    await stack.call("users.revokeLinks", (await redeem(browser.clone(), mail)).json.user.id);
    expect((await redeem(browser, mail)).json.error).toBe("link_invalid");
  });

  test("only the newest link and code work", async () => {
    const [first, second, email] = [stack.client(), stack.client(), newAddress()];
    const [old, newest] = [await stack.ask(first, email), await stack.ask(second, email)];
    expect(await first.get(old.link)).toMatchObject({
      status: 403,
      text: expect.stringContaining("There is a newer link"),
    });
    expect((await first.post("/login/code", { code: old.code })).json.error).toBe("link_replaced");
    expect([(await redeem(first, old)).status, (await redeem(second, newest)).status]).toEqual([403, 200]);
  });

  test("a link and its code work only from the address that asked, and stay alive", async () => {
    const browser = stack.client();
    const mail = await stack.ask(browser, newAddress());
    const moved = from(stack, "127.0.0.2", browser);
    moved.headers = { "x-forwarded-for": "127.0.0.1" };
    expect((await moved.get(mail.link)).text).toContain("Go back to that network");
    for (const reply of [await redeem(moved, mail), await moved.post("/login/code", { code: mail.code })])
      expect(reply.json.error).toBe("other_ip");
    expect((await redeem(browser, mail)).status).toBe(200);
  });

  test("from outside the listed ranges nobody asks for a link or uses one", async () => {
    const outsider = from(stack, "127.0.0.4");
    expect(await outsider.submit("/login", { email: newAddress() })).toMatchObject({
      status: 403,
      text: expect.stringContaining("VPN"),
    });
    const { url } = await stack.call("createLoginLink", { email: newAddress() }, { create: true });
    const link = { token: new URL(url).searchParams.get("sesame") };
    expect((await redeem(outsider, link)).json.error).toBe("ip_not_allowed");
    expect((await redeem(from(stack, "127.0.0.3"), link)).status).toBe(200);
  });

  test("a denied group gets in by no link, code or token, even if it was joined after the mail", async () => {
    const user = await stack.call("users.create", { email: newAddress(), groups: ["staff"] });
    const token = await stack.call("getToken", user.id, { singleUse: false });
    expect(await stack.call("getUser", token)).toMatchObject({ id: user.id });
    const browser = stack.client();
    const mail = await stack.ask(browser, user.email);
    await stack.call("users.update", user.id, { groups: ["staff", "admin"] });
    expect((await browser.get(mail.link)).text).toContain("ask its administrator");
    const replies = [
      await redeem(browser, mail),
      await browser.post("/login/code", { code: mail.code }),
      await redeem(browser, { token }),
    ];
    expect(replies.map(({ json }) => json.error)).toEqual(["group_denied", "group_denied", "group_denied"]);
    expect(await stack.call("getUser", token)).toBeUndefined();
  });

  test("open sign-up passes over a blocked domain in silence, but its existing users log in", async () => {
    expect((await stack.client().post("/login", { email: "new@spam.example" })).status).toBe(202);
    await stack.logIn((await stack.call("users.create", { email: "old@spam.example" })).email);
    expect(stack.mailsTo("new@spam.example")).toEqual([]);
  });
});

describe("logins on devices", () => {
  const stack = useSesame(
    { maxSessions: 3, sessionIdleTimeout: Duration.hours(1), sessionMaxAge: Duration.hours(4) },
    (scope, sesame) => {
      const authorizer = new SesameAuthorizer(scope, "Guard", { sesame }).http();
      sesame.api.addRoutes({
        path: "/mine",
        integration: integrationOf(backend(scope, "echo", "echo")),
        authorizer,
      });
      const wrapped = backend(scope, "wrapped", "wrapped", {
        ROUTE_OPTIONS: JSON.stringify({ "/recent": { maxAge: 60, loginRedirect: true } }),
      });
      sesame.grantAuthenticate(wrapped);
      sesame.api.addRoutes({ path: "/recent", integration: integrationOf(wrapped) });
    },
  );
  const device = (agent) => Object.assign(stack.client(), { headers: { "user-agent": agent } });
  const FIREFOX = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:130.0) Gecko/20100101 Firefox/130.0";

  test("by default an older link outlives a newer request, and works from another address", async () => {
    const [browser, email] = [stack.client(), newAddress()];
    const old = await stack.ask(browser, email);
    await stack.ask(browser, email);
    expect((await redeem(from(stack, "127.0.0.9", browser), old)).status).toBe(200);
  });

  test("another user's link says whose login it would end", async () => {
    const browser = await stack.logIn();
    const { link } = await stack.ask(browser, newAddress());
    expect((await browser.get(link)).text).toContain(
      `logged in as ${browser.email}. Going on logs that account out.`,
    );
  });

  test("are listed, and end one by one or all together", async () => {
    const laptop = await stack.logIn(newAddress(), device(FIREFOX));
    const other = await stack.logIn(laptop.email, device("<script>Call/555 now"));
    const { sessions } = (await laptop.getJson("/me/sessions")).json;
    expect(sessions).toEqual([
      {
        id: expect.any(String),
        createdAt: expect.any(String),
        expiresAt: expect.any(String),
        method: "link",
        authTime: expect.any(String),
        current: false,
      },
      expect.objectContaining({ browser: "Firefox", os: "Windows", current: true }),
    ]);
    expect((await laptop.get("/me/sessions")).text).toMatch(/Unknown device.*Firefox, Windows.*This device/s);

    const stranger = await stack.logIn();
    expect((await stranger.post("/me/sessions/end", { id: sessions[0].id })).json).toEqual({ ended: false });
    expect(await other.whoAmI()).toBe(laptop.email);
    expect((await laptop.post("/me/sessions/end", { id: sessions[0].id })).json).toEqual({ ended: true });
    expect([await other.whoAmI(), await laptop.whoAmI()]).toEqual([undefined, laptop.email]);

    await stack.logIn(laptop.email, other);
    const copy = laptop.clone();
    expect((await laptop.submit("/me/sessions/end-all")).location).toBe("/logout/done");
    expect([await other.whoAmI(), await copy.whoAmI()]).toEqual([undefined, undefined]);
    expect((await copy.getJson("/me/sessions")).status).toBe(401);
  });

  test("make no room when one of them only logs in again", async () => {
    const oldest = await stack.logIn();
    await stack.logIn(oldest.email);
    await stack.logIn(oldest.email, await stack.logIn(oldest.email));
    expect((await oldest.getJson("/me/sessions")).json.sessions).toHaveLength(3);
  });

  test("stay within maxSessions when many log in at once", async () => {
    const { url, user } = await stack.call(
      "createLoginLink",
      { email: newAddress() },
      { create: true, reusable: true },
    );
    const clients = await times(12, () => stack.client());
    await Promise.all(
      clients.map((client) => redeem(client, { token: new URL(url).searchParams.get("sesame") })),
    );
    expect(tally(await Promise.all(clients.map((client) => client.whoAmI())))).toEqual({
      [user.email]: 3,
      undefined: 9,
    });
  });

  test("end when idle, or at their greatest age however busy, and most requests write nothing", async () => {
    const [busy, idle] = [await stack.logIn(), await stack.logIn()];
    const writes = async (count) =>
      (
        await stack.callsDuring(async () => {
          for (let done = 0; done < count; done++) expect((await busy.get("/mine")).status).toBe(200);
        })
      ).filter(({ operation }) => operation === "UpdateItem").length;
    expect(await writes(5)).toBe(0);
    for (let step = 0; step < 4; step++) {
      stack.advance(3000);
      expect(await writes(5)).toBe(1);
    }
    expect([(await idle.get("/mine")).status, (await idle.get("/me")).status]).toEqual([403, 401]);
    stack.advance(2400);
    expect((await busy.get("/mine")).status).toBe(403);
  });

  test("that are too old for a page are renewed by the next link", async () => {
    const browser = await stack.logIn();
    stack.advance(61);
    const { location } = await browser.get("/recent", { accept: "text/html" });
    expect((await browser.get(location)).text).toContain('name="fresh" value="1"');
    const mail = await stack.ask(browser, browser.email, { fresh: "1" });
    expect((await browser.get(mail.link)).text).toContain("data-submit>");
    await redeem(browser, mail);
    expect((await browser.get("/recent")).status).toBe(200);
  });
});

test("IPv6 counts by its /64, and ranges take either family", () => {
  expect(networkOf("2001:db8:0:1::5")).toBe(networkOf("2001:DB8:0:1:a:b:c:d"));
  expect(networkOf("2001:db8:0:1::5")).not.toBe(networkOf("2001:db8:0:2::5"));
  const ranges = ["2001:DB8:0::/32", " 192.0.2.7"].map(parseRange);
  expect(ranges).toEqual(["2001:db8::/32", "192.0.2.7"]);
  expect(
    ["2001:db8:1::1", "2001:db9::1", "192.0.2.7", "192.0.2.8"].map((ip) => inRanges(ip, ranges)),
  ).toEqual([true, false, true, false]);
  expect(["192.0.2.0/33", "example.com", "1.2.3", ""].map(parseRange)).toEqual([
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
});
