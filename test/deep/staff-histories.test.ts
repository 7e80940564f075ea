import { awsError } from "../../lib/local/services/aws-endpoint";
import { newAddress } from "../support/basics";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, SMS } from "../support/sms";

const [DESK, ADMINS] = ["desk@example.com", "admins@example.com"];
const PROVIDERS = {
  any: {},
  work: {
    staff: [
      { domain: "desk.example", account: DESK, group: "desk" },
      { domain: "admins.example", account: ADMINS, group: "support" },
      { domain: "corp.example" },
    ],
  },
};
const stack = useProviders(PROVIDERS, () => ({
  selfDelete: true,
  passkeys: { requiredForGroups: ["strong"] },
  linkPolicy: { deniedGroups: ["denied"] },
  sms: SMS,
  admin: { group: "support" },
}));

const create = (fields = {}) => stack.call("users.create", { email: newAddress(), ...fields });
const update = ({ id }, fields) => stack.call("users.update", id, fields);
const addressAt = (domain) => newAddress().replace(/@.*/, `@${domain}`);
const accountAt = (email) => stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
const isLoggedIn = async (browser) => (await browser.get("/me")).status === 200;
const useLink = (token, browser = stack.client()) => browser.post("/login/auth", { sesame: token });
const groupsOf = async (email) => (await stack.call("users.get", { email }))?.groups;

async function byProvider(id, email) {
  const { browser } = await stack.through(id, await accountAt(email));
  expect(await isLoggedIn(browser)).toBe(true);
  return browser;
}

async function bySms(phone) {
  const browser = stack.client();
  await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
  expect(await isLoggedIn(browser)).toBe(true);
  return browser;
}

/** Gives the token of the invitation's link. */
async function invite(email, more = {}) {
  await stack.drain();
  return (await stack.nextMail(email, () => stack.call("users.invite", { email, groups: ["team"], ...more })))
    .token;
}

async function inviteAsAdmin(admin, email) {
  const form = { action: "invite", email, groups: "support" };
  return (await stack.nextMail(email, () => admin.submit("/admin/invitations", form))).token;
}

beforeAll(async () => {
  await create({ email: DESK, groups: ["desk"] });
  await create({ email: ADMINS, groups: ["support"] });
});

describe("a refused login leaves the browser's own session", () => {
  async function memberWithPasskey() {
    const user = await create({ groups: ["strong"] });
    await addPasskey(await stack.logIn(user.email));
    await stack.drain();
    return user;
  }
  const byCode = async (browser, { email }) =>
    browser.post("/login/code", { code: (await stack.ask(browser, email)).code });
  const atProvider = async (browser, { email }) => stack.through("any", await accountAt(email), browser);
  const denied = () => create({ groups: ["denied"] });

  test.each([
    ["a code, for someone who has to use a passkey", byCode, memberWithPasskey, "passkey_required"],
    ["a provider, for someone who has to use a passkey", atProvider, memberWithPasskey, "passkey_required"],
    ["a code, for a denied group", byCode, denied, "group_denied"],
    ["a provider, for a denied group", atProvider, denied, "group_denied"],
  ])("by %s", async (_, attempt, other, error) => {
    const [browser, user] = [await stack.logIn(), await other()];
    expect((await attempt(browser, user)).json.error).toBe(error);
    expect(await browser.whoAmI()).toBe(browser.email);
  });

  test("by a passkey, for a denied group", async () => {
    const [browser, other] = [await stack.logIn(), await stack.logIn()];
    const passkey = await addPasskey(other);
    await update(other.user, { groups: ["denied"] });
    expect((await passkey.logIn(browser)).json.error).toBe("group_denied");
    expect(await browser.whoAmI()).toBe(browser.email);
  });
});

describe("a person on a shared account", () => {
  test.each([
    ["username", () => `u${Date.now()}`],
    ["phone", newNumber],
  ])("is still let in after a change of address that fails for a taken %s", async (field, newValue) => {
    const taken = { [field]: newValue() };
    await create(taken);
    const person = await create({ email: addressAt("desk.example") });
    const browser = await byProvider("work", person.email);
    await expect(update(person, { email: newAddress(), ...taken })).rejects.toMatchObject({
      code: "conflict",
    });
    expect((await stack.call("users.get", person.id)).email).toBe(person.email);
    const again = await stack.through("work", await accountAt(person.email));
    expect([await isLoggedIn(browser), again.json.error]).toEqual([true, undefined]);
  });

  test("gets no ended session back when an operator restores their address", async () => {
    const person = await create({ email: addressAt("desk.example") });
    const browser = await byProvider("work", person.email);
    await update(person, { email: newAddress() });
    expect(await isLoggedIn(browser)).toBe(false);
    await update(person, { email: person.email });
    expect(await isLoggedIn(browser)).toBe(false);
  });

  test("gets no ended invitation back when an operator restores their address", async () => {
    const [person, email] = [await create({ email: addressAt("admins.example") }), newAddress()];
    const token = await inviteAsAdmin(await byProvider("work", person.email), email);
    await update(person, { email: newAddress() });
    expect((await useLink(token)).json.error).toBe("invitation_ended");
    await update(person, { email: person.email });
    expect((await useLink(token)).json.error).toBe("invitation_ended");
  });

  test("stays out when they are disabled after undoing their move to the staff address", async () => {
    const [own, email] = [await stack.logIn(), addressAt("desk.example")];
    const { token, code } = await stack.changeAddress(own, email);
    await byProvider("work", email);
    await stack.client().post("/login/undo", { sesame: token, code });
    await stack.call("users.disable", own.user.id);
    expect((await stack.through("work", await accountAt(email))).json.error).toBe("login_refused");
  });

  test("gets no session back from before they had an account, by undoing a change of address", async () => {
    const email = addressAt("desk.example");
    const stolen = await byProvider("work", email);
    const own = await stack.logIn();
    const { token, code } = await stack.changeAddress(own, email);
    await stack.call("users.logOut", own.user.id);
    expect(await isLoggedIn(stolen)).toBe(false);
    await stack.client().post("/login/undo", { sesame: token, code });
    expect(await isLoggedIn(stolen)).toBe(false);
  });

  test("who is barred is named as such by users show", async () => {
    const person = await create({ email: addressAt("desk.example") });
    await stack.call("users.delete", person.id);
    expect((await stack.cli("users", "show", person.email)).stdout).toMatch(/shared/);
  });
});

describe("an invitation from the admin page stays ended", () => {
  test.each([
    ["their staff group", { removeGroups: ["staff"] }, () => ({ addGroups: ["staff"] })],
    ["their address", { email: newAddress() }, ({ email }) => ({ email })],
  ])("when a member of staff gets back %s", async (_, takeAway, giveBack) => {
    const admin = await create({ email: addressAt("corp.example"), groups: ["staff", "support", "denied"] });
    const token = await inviteAsAdmin(await byProvider("work", admin.email), newAddress());
    await update(admin, takeAway);
    expect((await useLink(token)).json.error).toBe("invitation_ended");
    await update(admin, giveBack(admin));
    expect((await useLink(token)).json.error).toBe("invitation_ended");
  });

  test("when its sender leaves a denied group", async () => {
    const admin = await create({ groups: ["support"] });
    const token = await inviteAsAdmin(await stack.logIn(admin.email), newAddress());
    await update(admin, { addGroups: ["denied"] });
    expect((await useLink(token)).json.error).toBe("invitation_ended");
    await update(admin, { removeGroups: ["denied"] });
    expect((await useLink(token)).json.error).toBe("invitation_ended");
  });
});

test("a login's lost answer leaves a browser that was another user's logged in, or the link usable", async () => {
  const [browser, { email }] = [await stack.logIn(), await create()];
  const { token } = await stack.ask(browser, email);
  await stack.drain();
  const failure = async () => awsError("InternalServerError", "Down.", 500);
  let isDown = false;
  stack.fault = ({ service, input }, proceed) => {
    if (service !== "dynamodb") return undefined;
    if (isDown) return failure();
    isDown = Boolean(input.UpdateExpression?.includes("#loginCount"));
    return isDown ? proceed().then(failure) : undefined;
  };
  expect((await useLink(token, browser)).status).toBe(503);
  stack.fault = undefined;
  expect([await isLoggedIn(browser), (await useLink(token, browser)).status === 200]).toContain(true);
});

describe("an intruder's account at a provider that another has replaced stays out", () => {
  test.each([
    ["users.recover", ({ id }) => stack.call("users.recover", id)],
    [
      '"This was not me"',
      async (_, browser) => {
        const { token, code } = await stack.changeAddress(browser);
        expect((await stack.client().post("/login/undo", { sesame: token, code })).status).toBe(200);
      },
    ],
  ])("after %s", async (_, recover) => {
    const owner = await create();
    const replaced = await accountAt(owner.email);
    await stack.through("any", replaced);
    await recover(owner, await byProvider("any", owner.email));
    expect((await stack.through("any", replaced)).json.user).toBeUndefined();
  });
});

test("an invitation that has ended because the member left and moved is not sent again", async () => {
  const user = await create({ groups: ["team"] });
  await invite(user.email);
  await update(user, { removeGroups: ["team"] });
  await expect(stack.call("users.resendInvitation", user.email)).rejects.toThrow();
  await stack.changeAddress(await stack.logIn(user.email));
  await expect(stack.call("users.resendInvitation", user.email)).rejects.toThrow();
});

describe("an address that nobody has proved", () => {
  const withLaterNumber = async () => update(await create(), { phone: newNumber() });

  test("accepts no invitation by a number that an operator has added to the account", async () => {
    const { email, phone } = await withLaterNumber();
    await invite(email);
    const browser = await bySms(phone);
    const { id = "none" } = (await browser.getJson("/login/invitation")).json;
    await browser.post("/login/invitation", { id });
    expect(await groupsOf(email)).toEqual([]);
  });

  test("opens no recipient's link by a number that an operator has added to the account", async () => {
    const { email, phone } = await withLaterNumber();
    const { url } = await stack.share(await stack.logIn(), "report:1", `${stack.url}/r`, {
      recipient: email,
    });
    const browser = await bySms(phone);
    const sesame = new URL(url).searchParams.get("sesame");
    expect((await browser.post("/login/open", { sesame })).json.next).toBeUndefined();
  });
});

describe("a waiting invitation is offered after a login at a provider that has verified the address", () => {
  test.each([
    ["who was added with a number", () => create({ phone: newNumber() })],
    ["whose address an operator has set", async () => update(await create(), { email: newAddress() })],
  ])("to a user %s", async (_, make) => {
    const { email } = await make();
    await invite(email);
    const browser = stack.client();
    const { location } = await browser.get(await stack.visit(browser, "any", await accountAt(email)));
    expect(location).toContain("/login/invitation");
  });
});

test("an invitation's link proves the address, as a login link does", async () => {
  const { email } = await create({ phone: newNumber() });
  const browser = stack.client();
  await useLink(await invite(email), browser);
  await invite(email, { groups: ["second"] });
  expect((await browser.getJson("/login/invitation")).status).toBe(200);
});

describe("across deployments", () => {
  afterEach(() => {
    return stack.redeploy({});
  });

  test("a sign-up link with uses left does not open a new user with the same id and address", async () => {
    await stack.redeploy({ linkPolicy: { maxUses: 2 } });
    const [email, browser] = [newAddress(), stack.client()];
    const { token, code } = await stack.ask(browser, email);
    const { id } = (await useLink(token, browser)).json.user;
    await stack.call("users.delete", id);
    await create({ id, email, groups: ["support"] });
    expect((await stack.client().post("/login/auth", { sesame: token, code })).json.user).toBeUndefined();
  });

  test("a sign-up that is refused for its username leaves the browser's own session", async () => {
    const browser = await stack.logIn();
    await stack.redeploy({ signUp: "form", signUpForm: { username: "required" } });
    await create({ username: "taken" });
    const email = newAddress();
    const { token } = await stack.nextMail(email, () =>
      browser.post("/signup", { email, username: "taken" }),
    );
    expect((await useLink(token, browser)).json.error).toBe("username_taken");
    expect(await browser.whoAmI()).toBe(browser.email);
  });
});
