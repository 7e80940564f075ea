import { slotOf } from "../../lib/auth/core/invitation-slot";
import { newAddress } from "../support/basics";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, nextSms, SMS, smsTo } from "../support/sms";
import { directoryFunction } from "../support/user-app";

// Where sessions, invitations and undo links meet staff, the directory, deployments and the records of release 0.2.

const PAGE = { accept: "text/html" };
const APP = "https://app.example.com";
const DAY = 86_400;
const [OPS, DESK, MOVING, LATER, GUARDED] = ["ops", "desk", "moving", "later", "guarded"].map(
  (name) => `${name}@example.com`,
);
/** It adds a group of its own to a user who is called "adds", and gives a user who is called "in a,b" those groups. */
const DIRECTORY = `exports.handler = async ({ type, user }) => type !== "login" ? {} : { allow: true, groups:
  user.name === "adds" ? [...new Set([...user.groups, "paying"])] :
  user.name?.startsWith("in ") ? user.name.slice(3).split(",") : undefined };`;

const RULES = [
  { domain: "corp.example" },
  { domain: "ops.example", account: OPS, group: "ops" },
  { domain: "desk.example", account: DESK, group: "admin" },
  { domain: "moving.example", account: MOVING, group: "ops" },
];
/** Each deployment reads this anew. */
const providers = { any: {}, work: { staff: RULES }, mailed: { staff: RULES, staffProofByMail: true } };

const stack = useProviders(providers, (scope) => ({
  passkeys: { requiredForGroups: ["admin"] },
  sms: SMS,
  admin: { group: "admin" },
  corsOrigins: [APP],
  linkPolicy: { deniedGroups: ["sso"] },
  hooks: {
    directory: directoryFunction(scope, DIRECTORY),
  },
}));
beforeAll(async () => {
  await stack.call("users.create", { email: OPS, groups: ["ops"] });
  await stack.call("users.create", { email: DESK, groups: ["admin", "sso"] });
});

const create = (fields) => stack.call("users.create", { email: newAddress(), ...fields });
const update = ({ user }, fields) => stack.call("users.update", user.id, fields);
const addressAt = (domain) => newAddress().replace("example.com", domain);
const at = (email) => stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
const isLoggedIn = async (browser) => (await browser.get("/me")).status === 200;
const use = (sesame, browser = stack.client()) => browser.post("/login/auth", { sesame });
const outcomeOf = async (reply) => (await reply).json.error ?? "accepted";
const undo = ({ token, code }) => stack.client().post("/login/undo", { sesame: token, code });

async function asStaff(email) {
  const { browser, json } = await stack.through("work", await at(email));
  expect(await isLoggedIn(browser)).toBe(true);
  return Object.assign(browser, { user: json.user });
}

async function byPasskey(passkey) {
  const browser = stack.client();
  return Object.assign(browser, { user: (await passkey.logIn(browser)).json.user, passkey });
}

async function bySms(phone) {
  const browser = stack.client();
  await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
  expect(await isLoggedIn(browser)).toBe(true);
  return browser;
}

async function admin(email) {
  const first = await stack.logIn(email);
  const passkey = await addPasskey(first);
  await update(first, { groups: ["admin"] });
  await stack.drain();
  return byPasskey(passkey);
}

const inviteAs = (browser, email = newAddress(), groups = "admin") =>
  stack.nextLoginMail(email, () => browser.submit("/admin/invitations", { action: "invite", email, groups }));
const invite = (email, more) =>
  stack.nextLoginMail(email, () => stack.call("users.invite", { email, ...more }));

/** Leaves the user's sessions with only the fields that release 0.2 stored. */
async function ageSessions(id) {
  const { users } = stack.context.store;
  const user = await users.findBy("id", id);
  const old = ({ source, provider, staffGroup, providerRules, ownAccount, ...rest }) => rest;
  const sessions = Object.fromEntries(Object.entries(user.sessions).map(([key, each]) => [key, old(each)]));
  expect((await users.update(user, { sessions })).ok).toBe(true);
}

/** Release 0.2 stored no `sentBy`. */
async function ageInvitation(email) {
  const { invitations } = stack.context.store;
  const { sentBy, ...old } = await invitations.get(slotOf(email));
  expect(await invitations.put(old)).toBe(true);
}

describe("sessions", () => {
  test("a passkey that is removed while it is logging in leaves no session", async () => {
    const owner = await admin();
    const stolen = await addPasskey(owner);
    await stack.drain();
    let removal;
    // The directory takes its time, and the owner removes the passkey meanwhile.
    stack.fault = (call, proceed) => {
      if (call.service !== "lambda" || removal) return undefined;
      removal = owner.post("/me/passkeys", { action: "remove", id: stolen.id });
      return removal.then(() => proceed());
    };
    const thief = stack.client();
    await stolen.logIn(thief);
    expect((await removal).status).toBe(200);
    expect(await outcomeOf(stolen.logIn(stack.client()))).toBe("passkey_unknown");
    expect((await thief.getJson("/admin")).status).toBe(401);
  });

  test("a staff session ends when an operator gives the account an address that no rule matches", async () => {
    const { email } = await create({ email: addressAt("corp.example"), groups: ["staff", "sso"] });
    const browser = await asStaff(email);
    await update(browser, { email: newAddress() });
    expect((await stack.through("work", await at(email))).json.error).toBe("login_refused");
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("a session on a shared account ends when the rule no longer leads to that account", async () => {
    await create({ email: MOVING, groups: ["ops"] });
    const person = addressAt("moving.example");
    const browser = await asStaff(person);
    await update(browser, { email: newAddress() });
    expect((await stack.through("work", await at(person))).json.error).toBe("login_refused");
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("a text's session that has removed its number still ends with an operator's new address", async () => {
    const { id, phone } = await create({ phone: newNumber() });
    const browser = await bySms(phone);
    expect((await browser.post("/me/phone", { action: "remove" })).status).toBe(200);
    await stack.call("users.update", id, { email: newAddress() });
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("a text's session from release 0.2 ends when the number is replaced", async () => {
    const { id, phone } = await create({ phone: newNumber() });
    const browser = await bySms(phone);
    await ageSessions(id);
    expect(await isLoggedIn(browser)).toBe(true);
    await stack.call("users.update", id, { phone: newNumber() });
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("a staff session from release 0.2 ends when the account leaves the rule's group", async () => {
    const { id, email } = await create({ email: addressAt("corp.example"), groups: ["staff", "sso"] });
    const browser = await asStaff(email);
    await ageSessions(id);
    expect(await isLoggedIn(browser)).toBe(true);
    await update(browser, { groups: ["sso"] });
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("a user with only a number gets a text once the directory has taken them out of a denied group", async () => {
    const phone = newNumber();
    await stack.call("users.create", { phone, groups: ["sso"], name: "in team" });
    await stack.client().post("/login", { phone });
    await stack.drain();
    expect(smsTo(stack, phone)).toHaveLength(1);
  });
});

describe("a person on a shared account", () => {
  test("gets no session or invitation back from a new account with their address", async () => {
    const email = addressAt("desk.example");
    const browser = await asStaff(email);
    const { token } = await inviteAs(browser);
    const { id } = await create({ email });
    await stack.call("users.disable", id);
    expect([await isLoggedIn(browser), await outcomeOf(use(token))]).toEqual([false, "invitation_ended"]);
    await stack.call("users.delete", id);
    await create({ email });
    expect([await isLoggedIn(browser), await outcomeOf(use(token))]).toEqual([false, "invitation_ended"]);
  });

  test("who was deleted stays out when an app's createLoginLink signs them up again", async () => {
    const { id, email } = await create({ email: addressAt("ops.example") });
    await stack.call("users.disable", id);
    await stack.call("users.delete", id);
    await stack.call("createLoginLink", { email }, { create: true });
    expect(await outcomeOf(stack.through("work", await at(email)))).toBe("login_refused");
  });

  test("loses a mailed staff link when their own account is recovered", async () => {
    const { id, email } = await create({ email: addressAt("ops.example") });
    const browser = stack.client();
    const { token } = await stack.nextMail(email, async () =>
      stack.through("mailed", await at(email), browser),
    );
    await stack.call("users.recover", id);
    expect(await outcomeOf(use(token, browser))).not.toBe("accepted");
  });

  test("keeps their invitations when they log out everywhere", async () => {
    const { id, email } = await create({ email: addressAt("desk.example") });
    const { token } = await inviteAs(await asStaff(email));
    await stack.call("users.logOut", id);
    expect(await outcomeOf(use(token))).toBe("accepted");
  });

  test.each(["disable", "delete", "recover", "bumpCredentialStamp", "revokeLinks"])(
    "loses their invitations by users.%s",
    async (action) => {
      const { id, email } = await create({ email: addressAt("desk.example") });
      const { token } = await inviteAs(await asStaff(email));
      await stack.call(`users.${action}`, id);
      expect(await outcomeOf(use(token))).toBe("invitation_ended");
    },
  );
});

describe("changing a way in", () => {
  test("staff in a denied group cannot add a number, as they cannot add a passkey", async () => {
    const { email } = await create({ email: addressAt("corp.example"), groups: ["staff", "sso"] });
    const browser = await asStaff(email);
    expect(await outcomeOf(browser.post("/me/passkeys/options"))).toBe("group_denied");
    expect(await outcomeOf(browser.post("/me/phone", { phone: newNumber() }))).toBe("group_denied");
  });

  test("an old mailbox's undo link stays ended when a member replaces their passkey", async () => {
    const first = await stack.logIn();
    const old = await addPasskey(first);
    await stack.drain();
    const notice = await stack.changeAddress(first);
    await update(first, { groups: ["admin"] });
    expect(await outcomeOf(undo(notice))).toBe("undo_ended");
    const member = await byPasskey(old);
    await addPasskey(member);
    await member.post("/me/passkeys", { action: "remove", id: old.id });
    expect(await outcomeOf(undo(notice))).toBe("undo_ended");
  });

  test("an intruder's own undo link does not erase the owner's address from the history", async () => {
    const hijacked = await stack.logIn();
    const { id } = hijacked.user;
    const mallory = newAddress();
    await stack.changeAddress(hijacked, mallory);
    await stack.call("users.disable", id);
    await stack.call("users.enable", id);
    expect(await outcomeOf(undo(await stack.changeAddress(await stack.logIn(mallory))))).toBe("accepted");
    await (await admin()).submit("/admin/user", { id, action: "recover", owner: hijacked.email });
    expect((await stack.call("users.get", id)).email).toBe(hijacked.email);
  });

  test("giving a disabled user their first address names the ways in that enabling will open", async () => {
    const { id, phone } = await stack.call("users.create", { phone: newNumber(), active: false });
    const { stdout, stderr } = await stack.cli("users", "update", id, "--email", newAddress());
    expect(stdout + stderr).toContain(`text message to ${phone}`);
  });

  test.each([
    ["joins a denied group", (browser) => update(browser, { groups: ["sso"] })],
    ["is logged out everywhere", ({ user }) => stack.call("users.logOut", user.id)],
    ["is recovered", ({ user }) => stack.call("users.recover", user.id)],
    [
      "has to log in by passkey",
      async (browser) => {
        await update(browser, { groups: ["admin"] });
        await addPasskey(browser);
      },
    ],
  ])("a new address's code and a new number's code end when the user %s", async (_, happen) => {
    const browser = await stack.logIn();
    const [email, phone] = [newAddress(), newNumber()];
    const mail = await stack.nextMail(email, () => browser.post("/me/email", { email }));
    const text = await nextSms(stack, phone, () => browser.post("/me/phone", { phone }));
    await happen(browser);
    await browser.post("/me/phone", { code: text.code });
    await browser.post("/login/code", { code: mail.code });
    const user = await stack.call("users.get", browser.user.id);
    expect([user.email, user.phone]).toEqual([browser.email, undefined]);
  });
});

describe("an invitation", () => {
  test("that the gate refuses gives no group, whatever the directory repeats", async () => {
    const owner = await stack.logIn();
    const passkey = await addPasskey(owner);
    await update(owner, { name: "adds" });
    const session = await byPasskey(passkey);
    const { token } = await invite(owner.email, { groups: ["admin"] });
    expect(await outcomeOf(use(token))).toBe("passkey_required");
    expect(await stack.call("users.withdrawInvitation", owner.email)).toBe(true);
    expect((await session.getJson("/admin")).status).toBe(403);
  });

  test("stays ended when its sender is in the admin group again", async () => {
    const sender = await admin();
    const { token } = await inviteAs(sender);
    await update(sender, { groups: [] });
    expect(await outcomeOf(use(token))).toBe("invitation_ended");
    await update(sender, { groups: ["admin"] });
    expect(await outcomeOf(use(token))).toBe("invitation_ended");
  });

  test("from release 0.2 stays ended when its sender is enabled again", async () => {
    const [sender, email] = [await admin(), newAddress()];
    const { token } = await inviteAs(sender, email);
    await ageInvitation(email);
    await stack.call("users.disable", sender.user.id);
    expect(await outcomeOf(use(token))).toBe("invitation_ended");
    await stack.call("users.enable", sender.user.id);
    expect(await outcomeOf(use(token))).toBe("invitation_ended");
  });

  test("from release 0.2 does not make a removed admin an admin again", async () => {
    const sender = await admin();
    const { token } = await inviteAs(sender, sender.user.email);
    await ageInvitation(sender.user.email);
    await update(sender, { groups: [] });
    expect(await outcomeOf(use(token, sender))).toBe("invitation_ended");
  });

  test.each(["delete", "recover"])("from release 0.2 ends by users.%s of its sender", async (action) => {
    const [sender, email] = [await admin(), newAddress()];
    const { token } = await inviteAs(sender, email);
    await ageInvitation(email);
    await stack.call(`users.${action}`, sender.user.id);
    expect(await outcomeOf(use(token))).toBe("invitation_ended");
  });

  test("that a member can accept in their passkey's session is valid for explain", async () => {
    const member = await admin();
    const { link, token } = await invite(member.user.email, { groups: ["more"] });
    const { stdout } = await stack.cli("links", "explain", link, "--json");
    expect(await outcomeOf(use(token, member))).toBe("accepted");
    expect(JSON.parse(stdout).valid).toBe(true);
  });

  test("leaves a passkey's session dependent on that passkey", async () => {
    const member = await admin();
    const { token } = await invite(member.user.email, { groups: ["more"] });
    const other = await byPasskey(await addPasskey(member));
    expect(await outcomeOf(use(token, member))).toBe("accepted");
    await other.post("/me/passkeys", { action: "remove", id: member.passkey.id });
    expect(await isLoggedIn(member)).toBe(false);
  });
});

describe("after a deployment that changes the staff rules, the admin group and the origins", () => {
  const held = {};
  beforeAll(async () => {
    held.contractor = await asStaff(addressAt("desk.example"));
    held.fromContractor = await inviteAs(held.contractor, newAddress(), "admin,owners");
    held.formerAdmin = await admin();
    held.fromFormerAdmin = await inviteAs(held.formerAdmin, held.formerAdmin.user.email, "owners");
    held.guarded = await admin(GUARDED);
    const mover = await stack.logIn();
    held.notice = await stack.changeAddress(mover, LATER);
    held.mover = mover;
    await update(mover, { groups: ["ops"] });
    held.toApp = await invite(newAddress(), { next: `${APP}/welcome` });
    held.asker = stack.client();
    held.loginToApp = await stack.ask(held.asker, (await create()).email, { next: `${APP}/page` });
    held.newcomer = await stack.ask(stack.client(), newAddress());
    held.ownNotice = await stack.changeAddress(await stack.logIn());
    const { email } = await create({ email: addressAt("corp.example"), groups: ["staff"] });
    held.staffBrowser = stack.client();
    held.staffMail = await stack.nextMail(email, async () =>
      stack.through("mailed", await at(email), held.staffBrowser),
    );
    held.ordinary = (await stack.through("any", await at(newAddress()))).browser;

    const staff = [
      { domain: "later.example", account: mover.user.id, group: "ops" },
      { domain: "guarded.example", account: GUARDED, group: "admin" },
    ];
    Object.assign(providers, { work: { staff }, mailed: { staff, staffProofByMail: true } });
    await stack.redeploy({ corsOrigins: [], signUp: "closed" });
  }, 120_000);

  test("a removed rule's session and mailed link end, and another provider's session goes on", async () => {
    expect([await isLoggedIn(held.contractor), await isLoggedIn(held.ordinary)]).toEqual([false, true]);
    expect(await outcomeOf(use(held.staffMail.token, held.staffBrowser))).toBe("login_refused");
  });

  test("an invitation ends with the staff rule by which its sender was an admin", async () => {
    expect(await outcomeOf(use(held.fromContractor.token))).toBe("invitation_ended");
  });

  test("the mailbox does not open a member who has a passkey because a rule now shares the account", async () => {
    const browser = stack.client();
    await use((await stack.ask(browser, GUARDED)).token, browser);
    expect((await browser.getJson("/admin")).status).toBe(401);
  });

  test("one person's old mailbox cannot take the address of an account that is now shared", async () => {
    await undo(held.notice);
    expect((await stack.call("users.get", held.mover.user.id)).email).toBe(LATER);
  });

  test("no link leads to an origin that is no longer listed", async () => {
    for (const [{ token }, browser] of [
      [held.toApp, stack.client()],
      [held.loginToApp, held.asker],
    ]) {
      const { status, location } = await browser.submit("/login/auth", { sesame: token }, PAGE);
      expect([status, decodeURIComponent(location).includes(APP)]).toEqual([303, false]);
    }
  });

  test("closed sign-up ends a newcomer's link, and leaves an undo link", async () => {
    expect(await outcomeOf(use(held.newcomer.token))).toBe("link_invalid");
    expect(await outcomeOf(undo(held.ownNotice))).toBe("accepted");
  });

  test("an invitation ends when its sender's group no longer opens the admin page", async () => {
    await stack.redeploy({ admin: { group: "owners" } });
    expect((await held.formerAdmin.getJson("/admin")).status).toBe(403);
    await use(held.fromFormerAdmin.token, held.formerAdmin);
    expect((await held.formerAdmin.getJson("/admin")).status).toBe(403);
  });
});

// Last, because it moves the clock.
test("disabling does not bring back an address that the account left long ago", async () => {
  await stack.redeploy({});
  const moved = await stack.logIn();
  const { id } = moved.user;
  const email = newAddress();
  await stack.changeAddress(moved, email);
  await stack.call("users.disable", id);
  await stack.call("users.enable", id);
  stack.advance(300 * DAY);
  await stack.call("users.disable", id);
  await (await admin()).submit("/admin/user", { id, action: "recover", owner: moved.email });
  expect((await stack.call("users.get", id)).email).toBe(email);
});
