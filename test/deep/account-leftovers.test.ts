import path from "node:path";
import { fillScope } from "cdk-sesame/runtime";
import { newAddress, scratchFile, scratchFolder } from "../support/basics";
import { FAULTS, isCallOn, LOST_ONCE, withFault } from "../support/faults";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { newNumber, SMS } from "../support/sms";

// What an account leaves behind when it moves, is deleted or is exported, and what must not come back.

const DAY = 86_400;
const DESK = "desk@example.com";
const sharingWith = (domain) => ({ staff: [{ domain, account: DESK, group: "desk" }] });
const FIRST_PROVIDERS = { any: {}, work: sharingWith("desk.example") };

/** Read anew at each deployment. */
const providers = { ...FIRST_PROVIDERS };
const stack = useProviders(providers, () => ({
  selfDelete: true,
  passkeys: { requiredForGroups: ["strong"] },
  sms: SMS,
  admin: { group: "support" },
}));

const create = (fields = {}) => stack.call("users.create", { email: newAddress(), ...fields });
const update = ({ id }, fields) => stack.call("users.update", id, fields);
const accountAt = (email) => stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
const accountWithNoAddress = () => stack.account({}, { idToken: { exp: 2 ** 32 } });
const isLoggedIn = async (browser) => (await browser.get("/me")).status === 200;
const useLink = (token, browser = stack.client()) => browser.post("/login/auth", { sesame: token });
const undo = ({ token, code }) => stack.client().post("/login/undo", { sesame: token, code });
const groupsOf = async (email) => (await stack.call("users.get", { email }))?.groups;
const importCsv = (text) => stack.cli("users", "import", scratchFile(text, "a.csv"));

/** Gives the token of the invitation's link. */
async function invite(email) {
  await stack.drain();
  return (await stack.nextMail(email, () => stack.call("users.invite", { email, groups: ["team"] }))).token;
}

async function byPasskey(passkey) {
  const browser = stack.client();
  expect((await passkey.logIn(browser)).status).toBe(200);
  await stack.drain();
  return browser;
}

/** Gives the token of the link that attaches the identity to the address's account. */
async function askToAttach(browser, sub, email) {
  const { pending } = (await stack.through("any", sub, browser)).json;
  const ask = () => browser.post("/login/with/any/address", { pending, email });
  return (await stack.nextLoginMail(email, ask)).token;
}

/** Uses a link for an identity that another browser has meanwhile attached to another account. */
async function attachTooLate(browser, email) {
  const [sub, other] = [await accountWithNoAddress(), stack.client()];
  const late = await askToAttach(browser, sub, email);
  expect((await useLink(await askToAttach(other, sub, newAddress()), other)).status).toBe(200);
  expect((await useLink(late, browser)).status).toBe(403);
}

async function exportToFile() {
  const file = path.join(scratchFolder(), "users.json");
  await stack.cliJson("users", "export", file);
  return file;
}

/** Someone who was invited, then added by hand, and then removed. They still have the invitation's mail. */
async function removedMember() {
  const email = newAddress();
  const token = await invite(email);
  const user = await create({ email, groups: ["team"] });
  await update(user, { removeGroups: ["team"] });
  return { email, token, user };
}

async function removedMemberWhoMoved() {
  const member = await removedMember();
  await stack.changeAddress(await stack.logIn(member.email));
  expect((await useLink(member.token)).json.error).toBe("invitation_ended");
  return member;
}

beforeAll(() => create({ email: DESK, groups: ["desk"] }));

describe("a removed member's invitation stays ended", () => {
  test("when they sign up again and the app saves their profile with its address", async () => {
    const { email, token } = await removedMemberWhoMoved();
    const { user } = await stack.logIn(email);
    expect((await useLink(token)).json.error).toBe("invitation_ended");
    await update(user, { email, name: "Ada" });
    await useLink(token);
    expect(await groupsOf(email)).toEqual([]);
  });

  test("when they sign up again after a sign-up that was refused", async () => {
    const { email, token } = await removedMemberWhoMoved();
    await attachTooLate(stack.client(), email);
    await stack.logIn(email);
    await useLink(token);
    expect(await groupsOf(email)).toEqual([]);
  });

  test("when the answer to an operator's change of address is lost once", async () => {
    const { token, user } = await removedMember();
    const move = () => update(user, { email: newAddress() });
    await withFault(stack, LOST_ONCE, 0, isCallOn("UpdateItem", "USER"), move);
    await stack.call("users.disable", user.id);
    expect((await useLink(token)).json.user).toBeUndefined();
  });

  test("when the answer to their own change of address is lost once", async () => {
    const [{ email, token }, next] = [await removedMember(), newAddress()];
    const browser = await stack.logIn(email);
    const change = await stack.nextMail(next, () => browser.post("/me/email", { email: next }));
    await withFault(stack, LOST_ONCE, 0, isCallOn("UpdateItem", "USER"), () =>
      useLink(change.token, browser),
    );
    expect((await useLink(token)).json.user).toBeUndefined();
  });
});

describe("a company whose name has a comma", () => {
  test("loses a member by --remove-groups", async () => {
    const group = fillScope("org:{org}", { org: "Acme, Inc" });
    const { email } = await create({ groups: [group] });
    await stack.cliJson("users", "update", email, "--remove-groups", `other,${group}`);
    expect(await groupsOf(email)).toEqual([]);
  });

  test("takes no other company with it at --remove-groups", async () => {
    const { email } = await create({ groups: ["org:Acme", "org:Acme, Inc"] });
    await stack.cliJson("users", "update", email, "--remove-groups", "org:Acme, Inc");
    expect(await groupsOf(email)).toEqual(["org:Acme"]);
  });

  test("gives no second group by an invitation from the admin page", async () => {
    const admin = await stack.logIn((await create({ groups: ["support"] })).email);
    const [email, groups] = [newAddress(), fillScope("org:{org}", { org: "acme,support" })];
    await admin.submit("/admin/invitations", { action: "invite", email, groups });
    await stack.drain();
    for (const { token } of stack.mailsTo(email)) await useLink(token);
    expect(await groupsOf(email)).toEqual([groups]);
  });
});

describe("in a group that requires passkeys", () => {
  test("a stolen cookie cannot enrol, move the address and delete the account with no way back", async () => {
    const [user, email] = [await create({ groups: ["strong"] }), newAddress()];
    const thief = await byPasskey(await addPasskey((await stack.logIn(user.email)).clone()));
    await stack.changeAddress(thief, email);
    expect((await thief.post("/me/delete")).json.error).toBe("address_just_changed");
    await stack.call("users.recover", user.id, { email: user.email });
    expect(await isLoggedIn(thief)).toBe(false);
    expect((await stack.logIn(user.email)).user.id).toBe(user.id);
  });

  test("a new stamp does not bring back an old mailbox's undo link", async () => {
    const owner = await stack.logIn();
    await addPasskey(owner);
    await stack.drain();
    stack.advance(5);
    const notice = await stack.changeAddress(owner);
    await update(owner.user, { groups: ["strong"] });
    expect((await undo(notice)).json.error).toBe("undo_ended");
    await stack.call("users.bumpCredentialStamp", owner.user.id);
    expect((await undo(notice)).json.error).toBe("undo_ended");
  });

  test("the command line does not warn of an undo link that was never sent", async () => {
    const user = await create({ groups: ["strong"] });
    const browser = await byPasskey(await addPasskey(await stack.logIn(user.email)));
    expect((await stack.changeAddress(browser)).code).toBeUndefined();
    expect((await stack.cli("users", "logout", user.id)).stdout).not.toContain("can take the account back");
  });
});

describe("a refused login leaves the browser's own session", () => {
  test("by the code for an address that has signed up in another browser", async () => {
    const [browser, email] = [await stack.logIn(), newAddress()];
    const { code } = await stack.ask(browser, email);
    await stack.logIn(email);
    expect((await browser.post("/login/code", { code })).json.error).toBe("link_used");
    expect(await browser.whoAmI()).toBe(browser.email);
  });

  test("by the link for an identity that another account has", async () => {
    const browser = await stack.logIn();
    await attachTooLate(browser, (await create()).email);
    expect(await browser.whoAmI()).toBe(browser.email);
  });
});

test("a deletion whose last write has failed can be repeated with the user's address", async () => {
  const { id, email } = await create();
  const remove = () => stack.cli("users", "delete", email, "--yes");
  const { outcome } = await withFault(stack, FAULTS.failed, 0, isCallOn("DeleteItem", "USER"), remove);
  expect(outcome.code).toBe(1);
  expect({ stderr: (await remove()).stderr, left: await stack.call("users.get", id) }).toEqual({
    stderr: "",
  });
});

describe("an import", () => {
  test("gives no address to a user with the same id and another number", async () => {
    await importCsv(`id,phone\n7,${newNumber()}\n`);
    const email = newAddress();
    await importCsv(`id,email,phone\n7,${email},${newNumber()}\n`);
    expect((await stack.logIn(email)).user.id).not.toBe("7");
  });

  test("says that a disabled user's address was never verified", async () => {
    const { stdout, stderr } = await importCsv(
      `id,email,verified,disabled\nbanned1,${newAddress()},no,yes\n`,
    );
    expect(stdout + stderr).toContain("never verified");
  });

  test("of an export has a user whose name holds U+FFFD", async () => {
    const browser = await stack.logIn();
    await browser.post("/me/account", { action: "rename", name: "Jos\ufffd" });
    await stack.call("users.disable", browser.user.id);
    const file = await exportToFile();
    await stack.call("users.delete", browser.user.id);
    await stack.cli("users", "import", file);
    expect(await stack.call("users.get", browser.user.id)).toEqual(
      expect.objectContaining({ active: false }),
    );
  });
});

describe("a call from JavaScript", () => {
  test('is refused active: "false"', async () => {
    await expect(create({ active: "false" })).rejects.toMatchObject({ code: "invalid_argument" });
  });

  test("is refused an address in place of a recovery's options", async () => {
    const { id, email } = await create();
    await expect(stack.call("users.recover", id, email)).rejects.toMatchObject({ code: "invalid_argument" });
  });
});

describe("across deployments", () => {
  function deploy(changes, newProviders = FIRST_PROVIDERS) {
    for (const id of Object.keys(providers)) delete providers[id];
    Object.assign(providers, newProviders);
    return stack.redeploy(changes);
  }

  test("a disabled person who had moved stays out of a shared account when they sign up again", async () => {
    const email = "moved@desk.example";
    const asStaff = async () => (await stack.through("work", await accountAt(email))).json.error;
    await deploy({}, { any: {}, work: sharingWith("other.example") });
    const own = await stack.logIn(email);
    await stack.changeAddress(own);
    await deploy({});
    await stack.call("users.disable", own.user.id);
    expect(await asStaff()).toBe("login_refused");
    await stack.logIn(email);
    expect(await asStaff()).toBe("login_refused");
  });

  test("a link with uses left does not attach an identity again that has been unlinked since", async () => {
    await deploy({ linkPolicy: { maxUses: 3 } });
    const [browser, user, sub] = [stack.client(), await create(), await accountWithNoAddress()];
    const token = await askToAttach(browser, sub, user.email);
    expect((await useLink(token, browser)).status).toBe(200);
    await stack.cliJson("users", "unlink", user.email, "any");
    expect(await isLoggedIn(browser)).toBe(false);
    await useLink(token, browser);
    expect((await stack.through("any", sub)).json.step).toBe("prove_email");
  });

  test("an unlinked identity still needs a mailed link after an export made while providers were off", async () => {
    await deploy({});
    const user = await create();
    const sub = await accountAt(user.email);
    await stack.through("any", sub);
    await stack.cliJson("users", "unlink", user.id, "any");
    await deploy({ sms: undefined }, {});
    const file = await exportToFile();
    await stack.call("users.delete", user.id);
    await deploy({});
    await stack.cli("users", "import", file);
    expect((await stack.through("any", sub)).json.step).toBe("prove_email");
  });

  test("users show names a problem for a user whose only way in is a number in an unlisted country", async () => {
    await deploy({});
    const user = await stack.call("users.create", { phone: newNumber() });
    await deploy({ sms: { ...SMS, countries: ["DE"] } });
    const { waysIn, problems } = await stack.cliJson("users", "show", user.id);
    expect(waysIn).toEqual([]);
    expect(problems).not.toEqual([]);
  });

  test("users delete removes the user's passkeys though passkeys are off", async () => {
    await deploy({});
    const owner = await stack.logIn();
    await addPasskey(owner, "Ada's laptop");
    await deploy({ passkeys: undefined });
    await stack.cliJson("users", "delete", owner.email, "--yes");
    expect(JSON.stringify(await stack.items()).includes("Ada's laptop")).toBe(false);
  });
});

test("a removed member's invitation cannot be sent again once the table has dropped what has expired", async () => {
  const { email } = await removedMemberWhoMoved();
  const resend = () => stack.call("users.resendInvitation", email);
  await expect(resend()).rejects.toMatchObject({ code: "invalid_argument" });
  stack.advance(10 * DAY);
  // The local table has no TTL of its own.
  for (const { pk, sk, ttl } of await stack.items())
    if (ttl * 1000 < Date.now() + stack.clockOffset)
      await stack.runtime.aws.call("dynamodb", "DeleteItem", {
        TableName: stack.context.config.tableName,
        Key: { pk: { S: pk }, sk: { S: sk } },
      });
  await expect(resend()).rejects.toMatchObject({ code: "invalid_argument" });
});
