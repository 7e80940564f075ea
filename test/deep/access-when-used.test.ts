import { Duration } from "aws-cdk-lib";
import { SesameAuthorizer } from "cdk-sesame";
import { newAddress } from "../support/basics";
import { useProviders } from "../support/oidc";
import { addPasskey, SoftPasskey } from "../support/passkey";
import { askBySms, newNumber, nextSms, SMS } from "../support/sms";
import { backend, directoryFunction, integrationOf } from "../support/user-app";

const PAGE = { accept: "text/html" };
const APP = "https://app.example.com";
const SHARED = "ops@example.com";
/** It refuses a user who is called "barred", and gives a user who is called "in a,b" those groups. */
const DIRECTORY = `exports.handler = async ({ type, user }) => type !== "login" ? {} :
  { allow: user.name !== "barred", groups: user.name?.startsWith("in ") ? user.name.slice(3).split(",") : undefined };`;

const stack = useProviders(
  {
    any: {},
    work: { staff: [{ domain: "corp.example" }, { domain: "desk.example", account: SHARED, group: "ops" }] },
    mailed: { staff: [{ domain: "corp.example" }], staffProofByMail: true },
  },
  (scope) => ({
    passkeys: { requiredForGroups: ["admin"] },
    sms: SMS,
    admin: { group: "admin" },
    corsOrigins: [APP],
    linkPolicy: { deniedGroups: ["sso"] },
    hooks: {
      directory: directoryFunction(scope, DIRECTORY),
    },
  }),
  (scope, sesame) => {
    const guard = new SesameAuthorizer(scope, "Guard", { sesame });
    const integration = integrationOf(backend(scope, "guarded", "guarded"));
    const add = (path, options) =>
      sesame.api.addRoutes({ path, integration, authorizer: guard.http({ ...options, passRefusals: true }) });
    add("/mine");
    add("/recent", { maxAge: Duration.minutes(5) });
    add("/sso", { methods: ["provider"] });
  },
);
beforeAll(() => stack.call("users.create", { email: SHARED, groups: ["ops"] }));

const update = ({ user }, fields) => stack.call("users.update", user.id, fields);
const addressAt = (domain) => newAddress().replace("example.com", domain);
const at = (email) => stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
const errorOf = async (reply) => (await reply).json.error;

/** The guard and the account's own routes have to agree. */
async function isLoggedIn(browser) {
  const [guarded, me] = await Promise.all([browser.getJson("/mine"), browser.get("/me")]);
  expect(guarded.status).toBe(me.status);
  return me.status === 200;
}

async function tryMail(email) {
  const browser = stack.client();
  return browser.post("/login/auth", { sesame: (await stack.ask(browser, email)).token });
}

async function byPasskey(passkey) {
  const browser = stack.client();
  return Object.assign(browser, { user: (await passkey.logIn(browser)).json.user, passkey });
}

async function bySms(phone) {
  const browser = stack.client();
  await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
  return browser;
}

async function admin() {
  const first = await stack.logIn();
  const passkey = await addPasskey(first);
  await update(first, { groups: ["admin"] });
  await stack.drain();
  return byPasskey(passkey);
}

/** As an import or an older release writes: straight into the table, with no sweep. */
async function storeGroups({ user }, groups) {
  const { users } = stack.context.store;
  await users.update(await users.findBy("id", user.id), { groups });
}

describe("a session that the account no longer accepts", () => {
  test("is refused however the group came, and does not come back when the group goes", async () => {
    const browser = await stack.logIn();
    await storeGroups(browser, ["sso"]);
    expect(await isLoggedIn(browser)).toBe(false);
    expect((await stack.cliJson("users", "show", browser.email)).devices).toEqual([]);
    await update(browser, { groups: [] });
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("is refused when a failed login has stored the directory's groups", async () => {
    const { phone, email, id } = await stack.call("users.create", {
      email: newAddress(),
      phone: newNumber(),
    });
    const old = await bySms(phone);
    await stack.call("users.update", id, { name: "in sso,admin" });
    expect(await errorOf(tryMail(email))).toBe("group_denied");
    expect([(await old.getJson("/admin")).status, await isLoggedIn(old)]).toEqual([401, false]);
  });

  test("an ordinary session and a member's passkey session each cost the guard one call", async () => {
    for (const browser of [await stack.logIn(), await admin()])
      expect(await stack.callsDuring(() => browser.get("/mine"))).toHaveLength(1);
  });

  test("the session that adds a member's first passkey goes on, and can change no way in", async () => {
    const other = await stack.logIn();
    await update(other, { groups: ["admin"] });
    const adding = await stack.logIn(other.email);
    expect(await isLoggedIn(other)).toBe(true);
    await addPasskey(adding);
    expect([await isLoggedIn(other), await isLoggedIn(adding)]).toEqual([false, true]);
    for (const [path, fields] of [
      ["/me/email", { email: newAddress() }],
      ["/me/phone", { phone: newNumber() }],
      ["/me/passkeys/options"],
    ])
      expect(await errorOf(adding.post(path, fields))).toBe("passkey_required");
  });

  test("removing a passkey or a number ends the other sessions that it began", async () => {
    const owner = await stack.logIn();
    const [lost, kept] = [await addPasskey(owner), await addPasskey(owner)];
    const { phone } = await update(owner, { phone: newNumber() });
    const browsers = [await byPasskey(lost), await byPasskey(kept), await bySms(phone), await bySms(phone)];
    await owner.post("/me/passkeys", { action: "remove", id: lost.id });
    await browsers[3].post("/me/phone", { action: "remove" });
    expect(await Promise.all(browsers.map(isLoggedIn))).toEqual([false, true, false, true]);
  });
});

describe("staff", () => {
  test("who are in a denied group and a required one come in by their provider, though they have a passkey", async () => {
    const member = await stack.logIn(addressAt("corp.example"));
    await addPasskey(member);
    await update(member, { groups: ["staff", "sso", "admin"] });
    const { browser } = await stack.through("work", await at(member.email));
    expect(await isLoggedIn(browser)).toBe(true);
    await update(member, { groups: ["admin"] });
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("are let in when the directory has only just made them staff, or freed them of a passkey", async () => {
    const { email } = await stack.call("users.create", {
      email: addressAt("corp.example"),
      name: "in staff",
    });
    expect((await stack.through("work", await at(email))).json.user.groups).toEqual(["staff"]);
    const former = await admin();
    await update(former, { name: "in team" });
    expect((await tryMail(former.user.email)).status).toBe(200);
  });

  test("who prove their mailbox too count as having come by their provider", async () => {
    const { email } = await stack.call("users.create", {
      email: addressAt("corp.example"),
      groups: ["staff"],
    });
    const browser = stack.client();
    const { token } = await stack.nextMail(email, async () =>
      stack.through("mailed", await at(email), browser),
    );
    await browser.post("/login/auth", { sesame: token });
    expect((await browser.getJson("/sso")).json.method).toBe("provider");
    expect((await browser.get("/login?fresh=1", PAGE)).text).toMatch(/login\/with\/mailed.*href="\/logout"/s);
  });

  test("a shared account gets no way in of one person's, however that person entered it", async () => {
    const browser = await stack.logIn(SHARED);
    for (const [path, fields] of [
      ["/me/email", { email: newAddress() }],
      ["/me/phone", { phone: newNumber() }],
      ["/me/passkeys/options"],
    ])
      expect(await errorOf(browser.post(path, fields))).toBe("shared_account");
    expect((await stack.through("any", await at(SHARED))).json.error).toBe("group_denied");
  });

  test("a deleted person stays out of a shared account, even after signing up again, until an operator lets them in", async () => {
    const { email, id } = await stack.call("users.create", { email: addressAt("desk.example") });
    const enters = async () => (await stack.through("work", await at(email))).status === 200;
    expect(await enters()).toBe(true);
    await stack.call("users.disable", id);
    await stack.call("users.delete", id);
    expect(await enters()).toBe(false);
    const again = await stack.logIn(email);
    expect(await enters()).toBe(false);
    await stack.call("users.enable", again.user.id);
    expect(await enters()).toBe(true);
  });
});

test("a token or a reusable link that is too old for a page does not pass it by logging in", async () => {
  const { id } = await stack.call("users.create", { email: newAddress() });
  const { url: link } = await stack.call("createLoginLink", id, { reusable: true });
  const tokens = [
    await stack.call("getToken", id, { singleUse: false }),
    new URL(link).searchParams.get("sesame"),
  ];
  stack.advance(301);
  for (const sesame of tokens) {
    const browser = stack.client();
    expect((await browser.post("/login/auth", { sesame })).status).toBe(200);
    expect(await errorOf(browser.getJson("/recent"))).toBe("login_too_old");
  }
});

describe("changing a way in", () => {
  const askToMove = (browser, email = newAddress()) =>
    stack.nextMail(email, () => browser.post("/me/email", { email }));

  test("an old cookie cannot change the address, and its holder is led through a login back to the form", async () => {
    const browser = await stack.logIn();
    stack.advance(601);
    expect(await errorOf(browser.post("/me/email", { email: newAddress() }))).toBe("login_too_old");
    expect((await browser.get("/me/email", PAGE)).location).toBe("/login?next=%2Fme%2Femail&fresh=1");
  });

  test("the rule is asked again when the change is made", async () => {
    const [moving, adding] = [await stack.logIn(), await stack.logIn()];
    stack.advance(400);
    const { token, link } = await askToMove(moving);
    const phone = newNumber();
    const { code } = await nextSms(stack, phone, () => adding.post("/me/phone", { phone }));
    stack.advance(300);
    expect(await errorOf(moving.post("/login/auth", { sesame: token }))).toBe("login_too_old");
    expect((await moving.get(link, PAGE)).text).toContain("/login?next=%2Fme%2Femail&amp;fresh=1");
    expect(await errorOf(adding.post("/me/phone", { code }))).toBe("login_too_old");

    const member = await stack.logIn();
    await update(member, { groups: ["admin"] });
    const asked = await askToMove(member);
    await addPasskey(member);
    expect(await errorOf(member.post("/login/auth", { sesame: asked.token }))).toBe("passkey_required");
  });

  test("a passkey that an intruder adds after moving a member does not end the owner's undo link", async () => {
    const intruder = await stack.logIn();
    await update(intruder, { groups: ["admin"] });
    const { token, code } = await stack.changeAddress(intruder);
    const passkey = await addPasskey(intruder);
    expect((await stack.client().post("/login/undo", { sesame: token, code })).json.email).toBe(
      intruder.email,
    );
    expect(await errorOf(passkey.logIn(stack.client()))).toBe("passkey_unknown");
  });

  test("after disabling a hijacked account, an admin can still recover it for its owner", async () => {
    const hijacked = await stack.logIn();
    const { id } = hijacked.user;
    await stack.changeAddress(hijacked);
    await stack.call("users.disable", id);
    stack.advance(8 * 86_400);
    await stack.call("users.enable", id);
    await (await admin()).submit("/admin/user", { id, action: "recover", owner: hijacked.email });
    expect((await stack.call("users.get", id)).email).toBe(hijacked.email);
  });

  test("giving a user their first address names the ways in that the account has already", async () => {
    const { id, phone } = await stack.call("users.create", { phone: newNumber() });
    const { stdout } = await stack.cli("users", "update", id, "--email", newAddress());
    expect(stdout).toContain(`can also be entered by: text message to ${phone}.`);
  });
});

describe("an invitation", () => {
  const inviteAs = (browser, email) =>
    stack.nextLoginMail(email, () =>
      browser.submit("/admin/invitations", { action: "invite", email, groups: "admin" }),
    );

  test("passes the gate in a passkey's session too", async () => {
    const browser = await admin();
    const { email } = await update(browser, { name: "barred" });
    const { token } = await stack.nextMail(email, () =>
      stack.call("users.invite", { email, groups: ["more"] }),
    );
    expect(await errorOf(browser.post("/login/auth", { sesame: token }))).toBe("login_refused");
    expect((await browser.get("/me")).json.groups).toEqual(["admin"]);
  });

  test("from the admin page ends when its sender leaves the group, and cannot be sent again in their name", async () => {
    const sender = await admin();
    const { email } = sender.user;
    const { token } = await inviteAs(sender, email);
    await update(sender, { groups: [] });
    expect(await errorOf(sender.post("/login/auth", { sesame: token }))).toBe("invitation_ended");
    expect((await stack.call("users.listInvitations")).invitations).toContainEqual(
      expect.objectContaining({ email, ended: true }),
    );
    await expect(stack.call("users.resendInvitation", email)).rejects.toThrow("sender");
  });
});

describe("settings that are deployed later", () => {
  afterEach(() => stack.redeploy({}));

  test("end the sessions that they no longer accept", async () => {
    const [denied, member, texted] = [await stack.logIn(), await stack.logIn(), await stack.logIn()];
    await update(denied, { groups: ["later"] });
    await addPasskey(member);
    await update(member, { groups: ["vip"] });
    const browsers = [
      denied,
      member,
      await bySms((await update(texted, { phone: newNumber() })).phone),
      texted,
    ];
    await stack.redeploy({
      linkPolicy: { deniedGroups: ["later"] },
      passkeys: { requiredForGroups: ["vip"] },
      sms: undefined,
    });
    expect(await Promise.all(browsers.map(isLoggedIn))).toEqual([false, false, false, true]);
  });

  test("apply to links that are on their way", async () => {
    const [asker, email, moved] = [stack.client(), newAddress(), await stack.logIn()];
    const { link } = await stack.ask(asker, email, {
      credential: "bearer",
      next: `${APP}/uploads/evil.html`,
    });
    const notice = await stack.changeAddress(moved);
    await stack.call("users.create", { email });
    await stack.redeploy({ bearerPages: [`${APP}/finish`], signUp: "closed" });
    const resent = await stack.nextMail(email, () => asker.post("/login/resend"));
    for (const url of [link, resent.link])
      expect((await stack.client().get(url, PAGE)).location).toMatch(`${APP}/finish#`);
    expect((await stack.client().get(notice.link, PAGE)).text).toContain("Take your account back");

    await stack.redeploy({ emailChange: false });
    expect((await stack.client().get(notice.link, PAGE)).text).toContain("This link no longer works");
  });
});

test("passkeys for another relying party lock nobody out", async () => {
  const member = await admin();
  const { passkeys } = stack.context.store;
  const list = await passkeys.get(member.passkey.userHandle);
  expect(list.passkeys).toMatchObject([{ relyingPartyId: "localhost" }]);
  await passkeys.replace(list, {
    ...list,
    passkeys: [{ ...list.passkeys[0], relyingPartyId: "old.example.com" }],
  });
  const browser = await stack.logIn(member.user.email);
  expect(
    (await browser.post("/me/passkeys", await new SoftPasskey(stack.origin).registration(browser))).status,
  ).toBe(200);
});
