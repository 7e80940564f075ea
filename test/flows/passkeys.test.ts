import { generateKeyPairSync } from "node:crypto";
import { SesameAuthorizer } from "cdk-sesame";
import { createServerAuth } from "cdk-sesame/server";
import { eventually, newAddress, tally, times } from "../support/basics";
import { addPasskey, SoftPasskey } from "../support/passkey";
import { backend, integrationOf, useSesame } from "../support/user-app";

const HTML = { accept: "text/html" };
const stack = useSesame(
  {
    passkeys: { requiredForGroups: ["admin"] },
    admin: { group: "support", methods: ["passkey"] },
    corsOrigins: ["https://elsewhere.example"],
    emailChange: true,
    linkPolicy: { deniedGroups: ["sso"] },
  },
  (scope, sesame) => {
    const integration = integrationOf(backend(scope, "echo", "echo"));
    const plain = new SesameAuthorizer(scope, "Plain", { sesame });
    sesame.api.addRoutes({ path: "/mine", integration, authorizer: plain.http() });
    sesame.api.addRoutes({ path: "/vault", integration, authorizer: plain.http({ methods: ["passkey"] }) });
  },
);

async function owner(groups) {
  const { email } = await stack.call("users.create", { email: newAddress(), groups });
  const browser = await stack.logIn(email);
  return Object.assign(browser, { passkey: await addPasskey(browser, "Laptop") });
}
const errorOf = async (passkey, faults) => (await passkey.logIn(stack.client(), faults)).json.error;
const listed = async (browser) => (await browser.getJson("/me/passkeys")).json.passkeys;

describe("logging in", () => {
  test("a passkey gives a session of its own method, again and again with a counter of 0", async () => {
    const { passkey, user } = await owner();
    for (const browser of [stack.client(), stack.client()]) {
      const reply = await browser.post("/login/passkey", {
        ...(await passkey.assertion(browser)),
        next: "/mine",
      });
      expect(reply.json).toMatchObject({ user: { id: user.id }, next: "/mine" });
      expect((await browser.get("/mine")).json).toMatchObject({ userId: user.id, method: "passkey" });
    }
  });

  test("a counter that has once risen may not stand still", async () => {
    const { passkey } = await owner();
    const errors = [];
    for (const counter of [5, 5, 0, 6]) errors.push(await errorOf(passkey, { counter }));
    expect(errors).toEqual([undefined, "passkey_failed", "passkey_failed", undefined]);
  });

  test("of 50 uses of one assertion at once, one wins, and a later replay fails", async () => {
    const { passkey } = await owner();
    const browser = stack.client();
    const fields = await passkey.assertion(browser);
    const replies = await times(50, () => browser.clone().post("/login/passkey", fields));
    expect(tally(replies.map(({ json }) => json.error ?? "ok"))).toEqual({ ok: 1, passkey_failed: 49 });
    expect((await browser.post("/login/passkey", fields)).json.error).toBe("passkey_failed");
  });

  test.each([
    ["another origin", { clientData: { origin: "https://evil.example" } }],
    ["a listed origin outside the relying party", { clientData: { origin: "https://elsewhere.example" } }],
    ["a frame on another site", { clientData: { crossOrigin: true } }],
    ["a frame that names its top", { clientData: { topOrigin: "https://evil.example" } }],
    ["the wrong ceremony", { clientData: { type: "webauthn.create" } }],
    ["another relying party", { rpId: "evil.example" }],
    ["an unverified user", { isVerified: false }],
    ["another key", { key: generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey }],
    ["no user handle", { userHandle: null }],
  ])("an assertion from %s is refused", async (_, faults) => {
    const { passkey } = await owner();
    expect([await errorOf(passkey, faults), await errorOf(passkey)]).toEqual(["passkey_failed", undefined]);
  });

  test("another user's handle opens nothing, even with a copy of their credential's id", async () => {
    const [victim, intruder] = [await owner(), await stack.logIn()];
    const copy = Object.assign(new SoftPasskey(stack.origin), { id: victim.passkey.id });
    expect((await intruder.post("/me/passkeys", await copy.registration(intruder))).status).toBe(200);
    const { userHandle } = victim.passkey;
    expect(await errorOf(copy, { userHandle })).toBe("passkey_failed");
    expect(await errorOf((await owner()).passkey, { userHandle })).toBe("passkey_unknown");
    expect((await victim.passkey.logIn(stack.client())).json.user.id).toBe(victim.user.id);
  });

  test("a challenge is for one browser and five minutes, and a forged one costs no read", async () => {
    const { passkey } = await owner();
    const [browser, other] = [stack.client(), stack.client()];
    const fields = await passkey.assertion(browser);
    await other.post("/login/passkey/options");
    const calls = await stack.callsDuring(async () => {
      expect((await other.post("/login/passkey", fields)).json.error).toBe("passkey_failed");
      expect((await stack.client().post("/login/passkey", fields)).json.error).toBe("cookies_needed");
      expect(await errorOf(passkey, { clientData: { challenge: "bWFkZSB1cA" } })).toBe("passkey_failed");
    });
    expect(calls).toEqual([]);
    stack.advance(301);
    expect((await browser.post("/login/passkey", fields)).json.error).toBe("passkey_failed");
  });

  test("a second tab's challenge leaves the first one's working", async () => {
    const { passkey } = await owner();
    const browser = stack.client();
    const first = await passkey.assertion(browser);
    await passkey.assertion(browser);
    expect((await browser.post("/login/passkey", first)).status).toBe(200);
  });

  test("the login page and its options touch no table, and name no credential", async () => {
    const { email } = await owner();
    const calls = await stack.callsDuring(async () => {
      expect((await stack.client().get("/login")).text).toMatch(/autocomplete="[^"]*webauthn"/);
      const { options } = (await stack.client().post("/login/passkey/options", { email })).json;
      expect([options.allowCredentials, options.userVerification]).toEqual([undefined, "required"]);
    });
    expect(calls).toEqual([]);
  });

  test.each(["", "null", "[]", "{", '{"response":7}', '{"response":{"clientDataJSON":"bnVsbA"}}'])(
    "%j in place of a credential is refused, and disturbs no session",
    async (response) => {
      const browser = await stack.logIn();
      await browser.post("/login/passkey/options");
      for (const path of ["/login/passkey", "/me/passkeys"])
        expect([400, 403]).toContain((await browser.post(path, { response })).status);
      expect(await browser.whoAmI()).toBe(browser.email);
    },
  );

  test("disabling stops a passkey, and recovery, or a new user with the same id, ends it", async () => {
    const { passkey, user } = await owner();
    await stack.call("users.disable", user.id);
    expect(await errorOf(passkey)).toBeDefined();
    await stack.call("users.enable", user.id);
    expect(await errorOf(passkey)).toBeUndefined();
    await stack.call("users.recover", user.id);
    expect(await errorOf(passkey)).toBe("passkey_unknown");

    const second = await owner();
    await stack.call("users.delete", second.user.id);
    await stack.call("users.create", { id: second.user.id, email: newAddress() });
    expect(await errorOf(second.passkey)).toBe("passkey_unknown");
  });
});

describe("adding and removing", () => {
  test("the owner is told, and the item that the guard reads stays as it was", async () => {
    const browser = await stack.logIn();
    const userItem = async () => (await stack.items()).find(({ pk }) => pk === `USER#${browser.user.id}`);
    const before = await userItem();
    const notice = await stack.nextMail(browser.email, () => addPasskey(browser));
    expect(notice.text).toContain("A passkey was added");
    expect([before.email, await userItem()]).toEqual([browser.email, before]);
    await eventually("the event", () => stack.events("passkey.added").at(-1).userId === browser.user.id);
  });

  test("the page names them, shows their last use, and removes them", async () => {
    const browser = await owner();
    const { id } = browser.passkey;
    expect(await listed(browser)).toEqual([{ id, name: "Laptop", createdAt: expect.any(String) }]);
    await browser.passkey.logIn(browser);
    await browser.submit("/me/passkeys", { action: "rename", id, name: "<b>Phone</b>" });
    expect((await browser.get("/me/passkeys")).text).toMatch(/&lt;b&gt;Phone.*Last used/s);
    await browser.submit("/me/passkeys", { action: "remove", id });
    expect([await listed(browser), await errorOf(browser.passkey)]).toEqual([[], "passkey_unknown"]);
  });

  test("nobody can remove another user's", async () => {
    const [{ passkey }, other] = [await owner(), await owner()];
    await other.post("/me/passkeys", { action: "remove", id: passkey.id });
    expect(await errorOf(passkey)).toBeUndefined();
  });

  test("an old session can look, and change nothing", async () => {
    const browser = await owner();
    stack.advance(601);
    const { id } = (await listed(browser))[0];
    const replies = [
      await browser.post("/me/passkeys/options"),
      await browser.post("/me/passkeys", { action: "remove", id }),
      await browser.post("/me/passkeys", { action: "rename", id, name: "x" }),
    ];
    expect(replies.map(({ json }) => json.error)).toEqual(Array(3).fill("login_too_old"));
  });

  test.each([
    ["an unverified user", { isVerified: false }],
    ["a frame", { clientData: { crossOrigin: true } }],
    ["another origin", { clientData: { origin: "https://evil.example" } }],
    ["an attestation with certificates", { format: "packed", statement: [["x5c", [new Uint8Array(3)]]] }],
  ])("a registration with %s is refused", async (_, faults) => {
    const browser = await stack.logIn();
    const fields = await new SoftPasskey(stack.origin).registration(browser, faults);
    expect((await browser.post("/me/passkeys", fields)).json.error).toBe("passkey_failed");
  });

  test("a registration works once, and in its own session", async () => {
    const [browser, other] = [await stack.logIn(), await stack.logIn()];
    const fields = await new SoftPasskey(stack.origin).registration(browser);
    const statuses = [];
    for (const who of [other, browser, browser])
      statuses.push((await who.post("/me/passkeys", fields)).status);
    expect(statuses).toEqual([403, 200, 403]);
  });

  test("the offer comes once, after a login by a form, and keeps the destination", async () => {
    const email = newAddress();
    const logIn = async (browser) => {
      const { code } = await stack.ask(browser, email, { next: "/mine?a=1" });
      return (await browser.submit("/login/code", { code })).location;
    };
    const browser = stack.client();
    const offer = await logIn(browser);
    expect(offer).toBe("/login/passkey/offer?next=%2Fmine%3Fa%3D1");
    expect((await browser.get(offer)).text).toMatch(/href="\/mine\?a(=|&#x3D;)1">Not now/);
    expect(await logIn(stack.client())).toBe("/mine?a=1");
    await addPasskey(browser);
    expect((await browser.get(offer)).location).toBe("/mine?a=1");
  });
});

describe("stronger than a mailbox", () => {
  test("a route with methods refuses a session by mail", async () => {
    const browser = await owner();
    expect((await browser.get("/vault")).status).toBe(403);
    await browser.passkey.logIn(browser);
    expect((await browser.get("/vault")).json.method).toBe("passkey");
  });

  test("a server can demand methods too, and is told where to send the browser", async () => {
    const browser = await owner();
    const check = (methods) => {
      const request = new Request(`${stack.origin}/x`, {
        headers: { cookie: `__Host-sesame_session=${browser.session}` },
      });
      return createServerAuth({ url: stack.url.replace("localhost", "127.0.0.1") }).check(request, {
        methods,
      });
    };
    expect(await check(["passkey"])).toMatchObject({
      reason: "method_required",
      location: expect.stringContaining("/login/passkey?"),
    });
    expect((await check(["passkey", "provider"])).location).toMatch(/\/login\?.*&fresh=1&anyProvider=1$/);
    await expect(check(["password"])).rejects.toThrow(/must be one of/);
    await browser.passkey.logIn(browser);
    expect((await check(["passkey"])).ok).toBe(true);
  });

  test("the admin page asks for the passkey, and keeps the destination", async () => {
    const browser = await owner(["support"]);
    expect((await browser.get("/admin", HTML)).location).toMatch(/\/login\/passkey\?next=.*admin$/);
    await browser.passkey.logIn(browser);
    expect((await browser.get("/admin", HTML)).status).toBe(200);
  });

  test("once a member of the group has one, the mailbox opens nothing until the account is recovered", async () => {
    const user = await stack.call("users.create", { email: newAddress(), groups: ["admin"] });
    const { email } = user;
    const earlier = await stack.logIn(email);
    const browser = await stack.logIn(email);
    const passkey = await addPasskey(browser);
    expect(await earlier.whoAmI()).toBeUndefined();

    const thief = stack.client();
    const { token: sesame, code } = await stack.ask(thief, email);
    const made = new URL((await stack.call("createLoginLink", user.id)).url).searchParams.get("sesame");
    const replies = [
      await thief.post("/login/auth", { sesame }),
      await thief.post("/login/code", { code }),
      await thief.post("/login/auth", { sesame: made }),
      await browser.post("/me/passkeys/options"),
      await browser.post("/me/passkeys", { action: "remove", id: passkey.id }),
    ];
    expect(replies.map(({ json }) => json.error)).toEqual(Array(5).fill("passkey_required"));

    await passkey.logIn(browser);
    await addPasskey(browser);
    expect((await stack.cliJson("users", "show", email)).passkeys).toHaveLength(2);
    expect((await stack.cli("users", "recover", email, "--yes")).code).toBe(0);
    stack.advance(10);
    expect(await listed(await stack.logIn(email))).toEqual([]);
  });

  test("joining the group ends the sessions that a mailbox made", async () => {
    const browser = await owner();
    await stack.call("users.update", browser.user.id, { groups: ["other"] });
    expect(await browser.whoAmI()).toBe(browser.email);
    await stack.call("users.update", browser.user.id, { groups: ["admin"] });
    expect(await browser.whoAmI()).toBeUndefined();
  });

  test("a login by mail that the first passkey overtakes gives no session", async () => {
    const { email, id } = await stack.call("users.create", { email: newAddress(), groups: ["admin"] });
    const [browser, thief] = [await stack.logIn(email), stack.client()];
    const { token: sesame } = await stack.ask(thief, email);
    stack.fault = ({ operation, input }, proceed) => {
      if (operation !== "UpdateItem" || input.Key.pk.S !== `USER#${id}`) return undefined;
      stack.fault = undefined;
      return addPasskey(browser).then(proceed);
    };
    expect((await thief.post("/login/auth", { sesame })).json.error).toBe("passkey_required");
    expect(Object.keys((await stack.context.store.users.findBy("id", id)).sessions)).toHaveLength(1);
  });

  test("someone whom no passkey could log in cannot add one", async () => {
    const browser = await stack.logIn();
    await stack.call("users.update", browser.user.id, { groups: ["sso"] });
    expect((await browser.post("/me/passkeys/options")).json.error).toBe("unauthorized");
  });

  test("an older passkey ends the link with which an old mailbox could undo a change of address", async () => {
    const browser = await stack.logIn();
    await addPasskey(browser);
    await stack.drain();
    const { token: sesame, code } = await stack.changeAddress(browser);
    await stack.call("users.update", browser.user.id, { groups: ["admin"] });
    expect((await stack.client().post("/login/undo", { sesame, code })).json.error).toBe("undo_ended");
  });

  test("the old mailbox gets no link with which to undo a change of address, and so remove the passkey", async () => {
    const browser = await owner(["admin"]);
    await browser.passkey.logIn(browser);
    await stack.drain();
    const notice = await stack.changeAddress(browser);
    expect([notice.subject, notice.link]).toEqual([expect.stringContaining("address"), undefined]);
  });
});
