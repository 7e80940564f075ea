import path from "node:path";
import { newAddress, scratchFile, scratchFolder } from "../support/basics";
import { FAULTS, isCallOn, withFault } from "../support/faults";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, SMS } from "../support/sms";

const DAY = 86_400;
const SHARED = "ops@example.com";
const SHARING = { staff: [{ domain: "desk.example", account: SHARED, group: "ops" }] };

/** Read anew at each deployment. */
const providers = { any: {}, work: SHARING };
const stack = useProviders(providers, () => ({
  signUp: "closed",
  emailChange: true,
  passkeys: { requiredForGroups: ["strong"] },
  sms: SMS,
  admin: { group: "support" },
}));
beforeAll(() => stack.call("users.create", { email: SHARED, groups: ["ops"] }));

const create = (fields = {}) => stack.call("users.create", { email: newAddress(), ...fields });
const update = ({ id }, fields) => stack.call("users.update", id, fields);
const member = async (fields) => stack.logIn((await create(fields)).email);
const addressAtDesk = () => newAddress().replace("example.com", "desk.example");
const accountAt = (email) => stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
const byProvider = async (id, email) => (await stack.through(id, await accountAt(email))).browser;
const isLoggedIn = async (browser) => (await browser.get("/me")).status === 200;
const useLink = (token, browser = stack.client()) => browser.post("/login/auth", { sesame: token });
const importCsv = (text, ...flags) => stack.cliJson("users", "import", scratchFile(text, "a.csv"), ...flags);
const groupNames = (count) => Array.from({ length: count }, (_, index) => `group${index}`);

async function bySms(phone) {
  const browser = stack.client();
  await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
  return browser;
}

async function byPasskey(passkey) {
  const browser = stack.client();
  await passkey.logIn(browser);
  return browser;
}

/** Gives the token of the invitation's link. */
async function invite(email, more = {}) {
  await stack.drain();
  const send = () => stack.call("users.invite", { email, groups: ["team"], ...more });
  return (await stack.nextMail(email, send)).token;
}

async function acceptInSession(browser, more = {}) {
  const { id } = (await browser.getJson("/login/invitation")).json;
  return browser.post("/login/invitation", { id, ...more });
}

describe("an invitation can be accepted", () => {
  test.each([
    ["a provider", ({ email }) => byProvider("any", email)],
    ["a text message", ({ phone }) => bySms(phone)],
  ])("in a session that %s began", async (_, logIn) => {
    const user = await create({ phone: newNumber() });
    await stack.logIn(user.email);
    await invite(user.email);
    expect((await acceptInSession(await logIn(user))).json).toMatchObject({ user: { groups: ["team"] } });
  });

  test("in a session that has replaced its own passkey", async () => {
    const owner = await member();
    const old = await addPasskey(owner);
    const browser = await byPasskey(old);
    await addPasskey(browser);
    await browser.post("/me/passkeys", { action: "remove", id: old.id });
    const reply = await useLink(await invite(owner.email), browser);
    expect(reply.json).toMatchObject({ user: { groups: ["team"] } });
  });

  test("by a user who has moved to its address, though their links were revoked before it was sent", async () => {
    const [owner, email] = [await member(), newAddress()];
    await stack.call("users.revokeLinks", owner.user.id);
    const token = await invite(email);
    await stack.changeAddress(owner, email);
    expect((await useLink(token, owner)).json).toMatchObject({ user: { groups: ["team"] } });
  });
});

describe("an invitation that is older than the account", () => {
  test.each([
    ["an operator changes the address", (user) => update(user, { email: newAddress() })],
    [
      "the user changes the address and is then disabled",
      async (user) => {
        await stack.changeAddress(await stack.logIn(user.email));
        await stack.call("users.disable", user.id);
      },
    ],
    [
      "the user is removed from its group and then changes the address",
      async (user) => {
        await update(user, { removeGroups: ["team"] });
        await stack.changeAddress(await stack.logIn(user.email));
      },
    ],
  ])("makes no second account after %s", async (_, happen) => {
    const email = newAddress();
    const token = await invite(email);
    await happen(await create({ email, groups: ["team"] }));
    expect((await useLink(token)).json.user).toBeUndefined();
  });
});

describe("an invitation to a group from which the person was removed", () => {
  async function invitedAndRemoved(fields = {}) {
    const user = await create(fields);
    const token = await invite(user.email);
    await update(user, { addGroups: ["team"] });
    await update(user, { removeGroups: ["team"] });
    expect((await useLink(token)).status).toBe(403);
    return { user, token };
  }

  test("stays ended when they leave 20 other groups", async () => {
    const { user, token } = await invitedAndRemoved({ groups: groupNames(20) });
    await update(user, { groups: [] });
    expect((await useLink(token)).json.user).toBeUndefined();
  });

  test("cannot be sent again", async () => {
    const { user } = await invitedAndRemoved();
    await expect(stack.call("users.resendInvitation", user.email)).rejects.toThrow();
  });

  test("is still listed as ended once it has expired", async () => {
    const { user } = await invitedAndRemoved();
    stack.advance(8 * DAY);
    const listed = await stack.cliJson("users", "invitations");
    expect(listed.find(({ email }) => email === user.email)).toMatchObject({ ended: true });
  });
});

test("removing a company's owner ends their invitations, even if they were only in the owners' group", async () => {
  const sender = await create({ groups: ["org:acme:owner"] });
  const token = await invite(newAddress(), { groups: ["org:acme"], invitedBy: sender.id });
  await update(sender, { removeGroups: ["org:acme", "org:acme:owner"] });
  expect((await useLink(token)).json.user).toBeUndefined();
});

describe("accepting an invitation in a session", () => {
  test("does not make the session last longer", async () => {
    const browser = await member();
    stack.advance(13 * DAY);
    await invite(browser.email);
    expect((await acceptInSession(browser)).status).toBe(200);
    stack.advance(2 * DAY);
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("gives no second session that outlives its logout", async () => {
    const browser = await member();
    await invite(browser.email);
    const { token } = (await acceptInSession(browser, { credential: "bearer" })).json;
    await browser.post("/logout");
    expect((await stack.client().get("/me", { authorization: `Bearer ${token}` })).status).toBe(401);
  });
});

describe("a person who is shut out of a shared account", () => {
  test.each(["update", "recover"])(
    "stays out when users.%s gives their disabled account another address",
    async (action) => {
      const email = addressAtDesk();
      const browser = await byProvider("work", email);
      const { id } = await create({ email });
      await stack.call("users.disable", id);
      expect(await isLoggedIn(browser)).toBe(false);
      await stack.call(`users.${action}`, id, { email: newAddress() });
      expect({
        oldSession: await isLoggedIn(browser),
        newLogin: await isLoggedIn(await byProvider("work", email)),
      }).toEqual({ oldSession: false, newLogin: false });
    },
  );

  test("is let in after an import adds them again, or else users show says why not", async () => {
    const { id, email } = await create({ email: addressAtDesk() });
    await stack.call("users.delete", id);
    await importCsv(`email\n${email}\n`);
    const isLetIn = await isLoggedIn(await byProvider("work", email));
    const { problems } = await stack.cliJson("users", "show", email);
    expect({ isLetIn, problems }).not.toEqual({ isLetIn: false, problems: [] });
  });
});

describe("a detached identity", () => {
  test("comes back only by a mailed link after users unlink", async () => {
    const { id, email } = await create();
    const account = await accountAt(email);
    await stack.through("any", account);
    await stack.cliJson("users", "unlink", id, "any");
    expect((await stack.through("any", account)).json).toMatchObject({ step: "prove_email" });
  });

  test("loses the session that attached it by a mailed link", async () => {
    const owner = await member();
    const { browser, json } = await stack.through("any", await accountAt(undefined));
    const { token } = await stack.nextLoginMail(owner.email, () =>
      browser.post("/login/with/any/address", { pending: json.pending, email: owner.email }),
    );
    expect((await useLink(token, browser)).status).toBe(200);
    await owner.post("/me/account", { action: "detach", id: "any" });
    expect(await isLoggedIn(browser)).toBe(false);
  });
});

describe("a user with no address", () => {
  async function withNumberAndPasskey() {
    const user = await create({ email: undefined, phone: newNumber() });
    return { user, passkey: await addPasskey(await bySms(user.phone)) };
  }

  test("cannot remove the passkey that is their only way in", async () => {
    const { user, passkey } = await withNumberAndPasskey();
    await update(user, { groups: ["strong"] });
    const reply = await (await byPasskey(passkey)).post("/me/passkeys", { action: "remove", id: passkey.id });
    expect(reply.json).toMatchObject({ error: "only_way_in" });
  });

  test.each([
    ["passkey", "first", isCallOn("UpdateItem", "USER"), "passkey"],
    ["passkey", "second", isCallOn("PutItem", "PASSKEYS"), "number"],
    ["number", "only", isCallOn("UpdateItem", "USER"), "number"],
  ])(
    "keeps one way in if another tab overtakes the %s's removal at its %s write",
    async (slow, _, isSlowWrite, kept) => {
      const { user, passkey } = await withNumberAndPasskey();
      const browser = await byPasskey(passkey);
      const removals = [
        () => browser.post("/me/passkeys", { action: "remove", id: passkey.id }),
        () => browser.post("/me/phone", { action: "remove" }),
      ];
      const [slower, faster] = slow === "passkey" ? removals : removals.reverse();
      let fasterReply;
      stack.fault = (call, proceed) => {
        if (!isSlowWrite(call)) return undefined;
        stack.fault = undefined;
        fasterReply = faster();
        return fasterReply.then(proceed);
      };
      const errors = [(await slower()).json.error, (await fasterReply).json.error];
      expect(errors).toEqual(slow === kept ? ["only_way_in", undefined] : [undefined, "only_way_in"]);
      expect((await stack.cliJson("users", "show", user.id)).waysIn).toEqual([
        kept === "passkey" ? "passkey" : `text message to ${user.phone}`,
      ]);
    },
  );

  test("can finish a passkey's removal that an outage has cut short, and keeps their number meanwhile", async () => {
    const { user, passkey } = await withNumberAndPasskey();
    const browser = await byPasskey(passkey);
    const remove = () => browser.post("/me/passkeys", { action: "remove", id: passkey.id });
    const { outcome } = await withFault(stack, FAULTS.failed, 0, isCallOn("PutItem", "PASSKEYS"), remove);
    expect(outcome.status).toBe(503);
    expect((await browser.post("/me/phone", { action: "remove" })).json.error).toBe("only_way_in");
    expect((await remove()).status).toBe(200);
    expect(stack.events("passkey.removed").filter(({ userId }) => userId === user.id)).toHaveLength(1);
  });

  test("can remove their number if they have a passkey", async () => {
    const browser = await byPasskey((await withNumberAndPasskey()).passkey);
    expect((await browser.post("/me/phone", { action: "remove" })).json).toEqual({});
  });

  test("is shown as having a problem if the account accepts none of their ways in", async () => {
    const { id } = await create({ email: undefined, phone: newNumber(), groups: ["strong"] });
    const { waysIn, problems } = await stack.cliJson("users", "show", id);
    expect({ waysIn, problems }).not.toEqual({ waysIn: [], problems: [] });
  });

  test("cannot use an earlier link to move away, unannounced, from the address that an import gave", async () => {
    const [phone, email, other] = [newNumber(), newAddress(), newAddress()];
    const file = `id,email,verified,phone\nunverified,${email},false,${phone}\n`;
    await importCsv(file);
    const browser = await bySms(phone);
    const { token } = await stack.nextMail(other, () => browser.post("/me/email", { email: other }));
    await importCsv(file, "--trust-unverified");
    const hasMoved = (await useLink(token, browser)).status === 200;
    await stack.drain();
    expect({ hasMoved, notices: stack.mailsTo(email) }).not.toEqual({ hasMoved: true, notices: [] });
  });
});

test.each(["csv", "json"])(
  "an export as %s keeps identities when a user has an id from Auth0",
  async (kind) => {
    const [fromAuth0, user] = [await create({ id: `auth0|${kind}` }), await create()];
    await byProvider("any", user.email);
    const { identities } = await stack.cliJson("users", "show", user.id);
    const file = path.join(scratchFolder(), `users.${kind}`);
    await stack.cliJson("users", "export", file);
    for (const { id } of [fromAuth0, user]) await stack.call("users.delete", id);
    await stack.cliJson("users", "import", file);
    expect((await stack.cliJson("users", "show", user.id)).identities).toEqual(identities);
  },
);

test("an admin can remove a group from someone whom an invitation has taken past 100 groups", async () => {
  const { id, email } = await create({ groups: groupNames(100) });
  await useLink(await invite(email, { groups: ["kept", "removed"] }));
  const admin = await member({ groups: ["support"] });
  const [, revision] = /name="revision" value="(\d+)"/.exec((await admin.get(`/admin/user?id=${id}`)).text);
  const groups = [...groupNames(100), "kept"].join("\n");
  expect((await admin.submit("/admin/user", { id, action: "edit", revision, groups })).status).toBe(303);
});

describe("across deployments", () => {
  function deploy(changedProviders = {}) {
    Object.assign(providers, { any: {}, work: SHARING }, changedProviders);
    return stack.redeploy({});
  }
  afterEach(() => deploy());

  test("a provider's sessions end when another issuer takes its place", async () => {
    const ordinary = await byProvider("any", (await create()).email);
    const staff = await byProvider("work", addressAtDesk());
    expect([await isLoggedIn(ordinary), await isLoggedIn(staff)]).toEqual([true, true]);
    const issuer = "http://localhost:9";
    await deploy({ any: { issuer }, work: { ...SHARING, issuer } });
    expect([await isLoggedIn(ordinary), await isLoggedIn(staff)]).toEqual([false, false]);
  });

  test("an identity that only the provider vouched for stops working once domains leaves its account out", async () => {
    const account = await accountAt((await create()).email);
    await stack.through("any", account);
    await deploy({ any: { domains: ["other.example"] } });
    expect((await stack.through("any", account)).json.user).toBeUndefined();
  });

  test("a disabled person who is deleted while no rule shares an account stays out of it", async () => {
    const { id, email } = await create({ email: addressAtDesk() });
    await stack.call("users.disable", id);
    await deploy({ work: { staff: [{ domain: "corp.example" }] } });
    await stack.call("users.delete", id);
    await deploy();
    expect(await isLoggedIn(await byProvider("work", email))).toBe(false);
  });
});

test("an invitation ends when its sender is no longer an owner, though they stay a member", async () => {
  const sender = await create({ groups: ["org:acme", "org:acme:owner", "org:acme2"] });
  const tokens = [];
  for (const email of [newAddress(), newAddress()])
    tokens.push(await invite(email, { groups: ["org:acme"], invitedBy: sender.id }));
  await update(sender, { removeGroups: ["org:acme2"] });
  expect((await useLink(tokens[0])).status).toBe(200);
  await update(sender, { removeGroups: ["org:acme:owner"] });
  expect((await useLink(tokens[1])).json.error).toBe("invitation_ended");
});

test("an invitation into a bearer app gives the groups, and leaves no cookie that the app could not end", async () => {
  const app = "https://app.example.org";
  await stack.redeploy({ corsOrigins: [app], bearerPages: [`${app}/`] });
  const [email, browser] = [newAddress(), stack.client()];
  const reply = await useLink(await invite(email, { next: `${app}/welcome` }), browser);
  expect(reply.json).toMatchObject({ user: { groups: ["team"] }, next: `${app}/welcome` });
  expect([browser.session, (await stack.cliJson("users", "show", email)).devices]).toEqual([undefined, []]);
});
