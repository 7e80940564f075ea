import path from "node:path";
import { Duration } from "aws-cdk-lib";
import { newAddress, otherCode, scratchFile, scratchFolder } from "../support/basics";
import { FAULTS, LOST_ONCE, withFault } from "../support/faults";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, SMS } from "../support/sms";
import { directoryFunction } from "../support/user-app";

const [MAILED, ADMINS, OPS] = ["mailed@example.com", "admins@example.com", "ops@example.com"];
const DIRECTORY = "exports.handler = async () => ({ user: {}, allow: true });";
const PROVIDERS = {
  any: {},
  work: {
    staff: [
      { domain: "admins.example", account: ADMINS, group: "support" },
      { domain: "ops.example", account: OPS, group: "ops" },
    ],
  },
  mailed: { staff: [{ domain: "desk.example", account: MAILED, group: "ops" }], staffProofByMail: true },
};

/** Read anew at each deployment. */
const providers = { ...PROVIDERS };
let hasDirectory = false;
const stack = useProviders(providers, (scope) => ({
  hooks: hasDirectory ? { directory: directoryFunction(scope, DIRECTORY) } : undefined,
  selfDelete: true,
  passkeys: { requiredForGroups: ["strong"] },
  sms: SMS,
  admin: { group: "support" },
}));

const create = (fields = {}) => stack.call("users.create", { email: newAddress(), ...fields });
const update = ({ id }, fields) => stack.call("users.update", id, fields);
const accountAt = (email) => stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
const isLoggedIn = async (browser) => (await browser.get("/me")).status === 200;
const useLink = (token, browser = stack.client()) => browser.post("/login/auth", { sesame: token });
const importCsv = (text, ...flags) => stack.cliJson("users", "import", scratchFile(text, "a.csv"), ...flags);
const groupsOf = async (email) => (await stack.call("users.get", { email }))?.groups ?? [];

async function bySms(phone) {
  const browser = stack.client();
  await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
  expect(await isLoggedIn(browser)).toBe(true);
  return browser;
}

/** Gives the token of the invitation's link. */
async function invite(email, groups = ["team"]) {
  await stack.drain();
  return (await stack.nextMail(email, () => stack.call("users.invite", { email, groups }))).token;
}

/** Exports the users, deletes this one, and imports the file. */
async function exportAndImport({ id }) {
  const file = path.join(scratchFolder(), "users.json");
  await stack.cliJson("users", "export", file);
  await stack.call("users.delete", id);
  await stack.cli("users", "import", file);
}

function deploy(changes = {}, changedProviders = {}) {
  Object.assign(providers, PROVIDERS, changedProviders);
  return stack.redeploy(changes);
}

describe("an intruder's account at a provider that has the owner's address stays out", () => {
  test.each([
    ["users.recover", ({ id }) => stack.call("users.recover", id)],
    ["users.bumpCredentialStamp", ({ id }) => stack.call("users.bumpCredentialStamp", id)],
    [
      '"This was not me"',
      async (_, intruder) => {
        const { token, code } = await stack.changeAddress(intruder);
        expect((await stack.client().post("/login/undo", { sesame: token, code })).status).toBe(200);
      },
    ],
  ])("after %s", async (_, recover) => {
    const owner = await create();
    const account = await accountAt(owner.email);
    const { browser } = await stack.through("any", account);
    await recover(owner, browser);
    expect(await isLoggedIn(browser)).toBe(false);
    expect((await stack.through("any", account)).json.user).toBeUndefined();
  });
});

describe("an invitation", () => {
  test("cannot be accepted in a session that has never proved the invited address", async () => {
    const email = newAddress();
    await invite(email);
    const browser = await stack.logIn();
    await update(browser.user, { email });
    const { id = "none" } = (await browser.getJson("/login/invitation")).json;
    await browser.post("/login/invitation", { id });
    expect(await groupsOf(email)).toEqual([]);
  });

  test("stays ended when a removed member gives up the address and signs up with it again", async () => {
    const email = newAddress();
    const token = await invite(email);
    const user = await create({ email, groups: ["team"] });
    await update(user, { removeGroups: ["team"] });
    await stack.changeAddress(await stack.logIn(email));
    expect((await useLink(token)).json.error).toBe("invitation_ended");
    await useLink(token, await stack.logIn(email));
    expect(await groupsOf(email)).toEqual([]);
  });

  test("from the admin page ends when its sender's staff rule no longer leads to the shared account", async () => {
    const shared = await create({ email: ADMINS, groups: ["support"] });
    const person = await accountAt("ada@admins.example");
    const { browser } = await stack.through("work", person);
    const email = newAddress();
    const form = { action: "invite", email, groups: "support" };
    const { token } = await stack.nextMail(email, () => browser.submit("/admin/invitations", form));
    await update(shared, { email: newAddress() });
    expect(await isLoggedIn(browser)).toBe(false);
    expect((await stack.through("work", person)).json.error).toBe("login_refused");
    await useLink(token);
    expect(await groupsOf(email)).toEqual([]);
  });
});

test("a staff link that is sent again does not open an account to which the rule no longer leads", async () => {
  const shared = await create({ email: MAILED, groups: ["ops"] });
  const [browser, email] = [stack.client(), "ada@desk.example"];
  const person = await accountAt(email);
  const first = await stack.nextMail(email, () => stack.through("mailed", person, browser));
  await update(shared, { email: newAddress() });
  expect((await useLink(first.token, browser)).status).toBe(403);
  expect((await stack.through("mailed", person)).json.error).toBe("login_refused");
  await browser.post("/login/resend");
  await stack.drain();
  await useLink(stack.mailsTo(email).at(-1).token, browser);
  expect((await browser.get("/me")).json.id).toBeUndefined();
});

test("an address that an import gives does not make an earlier session a share link's recipient", async () => {
  const [phone, email] = [newNumber(), newAddress()];
  const file = `id,email,verified,phone\nunverified,${email},false,${phone}\n`;
  await importCsv(file);
  const browser = await bySms(phone);
  await importCsv(file, "--trust-unverified");
  const link = await stack.share(await stack.logIn(), "doc", "/doc", { recipient: email });
  expect((await browser.post("/login/open", { sesame: link.token })).json.next).toBeUndefined();
});

test("an import that gives a user their address names the ways in that the account has already", async () => {
  const [phone, email] = [newNumber(), newAddress()];
  const file = scratchFile(`id,email,verified,phone\nsquatter,${email},false,${phone}\n`, "a.csv");
  await stack.cli("users", "import", file);
  await addPasskey(await bySms(phone));
  const { stdout, stderr } = await stack.cli("users", "import", file, "--trust-unverified");
  expect(await stack.call("users.get", "squatter")).toMatchObject({ email });
  expect(stdout + stderr).toContain("passkey");
});

describe("after an export and an import", () => {
  test("an identity that was unlinked still needs a mailed link", async () => {
    const user = await create();
    const account = await accountAt(user.email);
    await stack.through("any", account);
    await stack.cliJson("users", "unlink", user.id, "any");
    await exportAndImport(user);
    expect((await stack.through("any", account)).json.user).toBeUndefined();
  });

  test("a user whom an invitation has taken past 100 groups is there", async () => {
    const user = await create({ groups: Array.from({ length: 100 }, (_, index) => `group${index}`) });
    await useLink(await invite(user.email));
    await exportAndImport(user);
    expect((await groupsOf(user.email)).length).toBe(101);
  });
});

describe("a user can delete their account", () => {
  async function deleteAccount(browser) {
    await stack.drain();
    const email = await browser.whoAmI();
    const asked = await browser.post("/me/delete");
    if (asked.status !== 202) return asked.json;
    await stack.drain();
    return (await browser.post("/me/delete", { code: stack.mailsTo(email).at(-1).code })).json;
  }

  test("though a stranger has guessed at their login codes", async () => {
    const [owner, stranger] = [await stack.logIn(), stack.client()];
    for (let mails = 0; mails < 4; mails++) {
      const { code } = await stack.ask(stranger, owner.email);
      for (let tries = 0; tries < 5; tries++) await stranger.post("/login/code", { code: otherCode(code) });
    }
    expect(await deleteAccount(owner)).toMatchObject({ deleted: true });
  });
});

test("links explain does not call a sign-up link valid when the login refuses it", async () => {
  const [browser, email] = [stack.client(), newAddress()];
  const { link, token } = await stack.ask(browser, email);
  await stack.call("users.delete", (await create({ email })).id);
  const { valid } = await stack.cliJson("links", "explain", link);
  expect((await useLink(token, browser)).status).toBe(403);
  expect(valid).toBe(false);
});

test("users delete leaves no item with the user's address", async () => {
  const user = await create({ name: "Ada" });
  await stack.call("users.invite", { email: newAddress(), invitedBy: user.id });
  await stack.drain();
  await stack.cliJson("users", "delete", user.id, "--yes");
  expect((await stack.items()).filter((item) => JSON.stringify(item).includes(user.email))).toEqual([]);
});

test("an import leaves out an unconfirmed number from Supabase's admin API, though no user has a confirmed one", async () => {
  // The API omits `phone_confirmed_at` where it is null.
  const user = {
    id: "from-supabase",
    aud: "authenticated",
    role: "authenticated",
    email: newAddress(),
    email_confirmed_at: "2024-01-01T10:00:00.123456Z",
    phone: newNumber().slice(1),
    app_metadata: { provider: "email", providers: ["email"] },
    user_metadata: {},
  };
  await stack.cliJson("users", "import", scratchFile(JSON.stringify({ users: [user] }), "users.json"));
  expect((await stack.call("users.get", user.id)).phone).toBeUndefined();
});

describe("when the answer to an operator's write is lost", () => {
  const isUserWrite = ({ operation, input }) =>
    operation === "UpdateItem" && input.Key.pk.S.startsWith("USER");
  const under = (fault, action) => withFault(stack, fault, 0, isUserWrite, action);
  beforeAll(() => create({ email: OPS, groups: ["ops"] }));

  test.each(["update", "recover"])(
    "the address that users.%s has replaced stays out of a shared account",
    async (name) => {
      const { id, email } = await create({ email: `${name}@ops.example` });
      await under(LOST_ONCE, () => stack.call(`users.${name}`, id, { email: newAddress() }));
      expect((await stack.through("work", await accountAt(email))).json.user).toBeUndefined();
    },
  );

  test("email.changed is published", async () => {
    const user = await create();
    await under(LOST_ONCE, () => update(user, { email: newAddress() }));
    expect(stack.events("email.changed").filter(({ userId }) => userId === user.id)).toHaveLength(1);
  });

  test("the owner is told of a new number, at the latest when the call is repeated", async () => {
    const [user, phone] = [await create(), newNumber()];
    await under(FAULTS["committed, with every reply lost"], () => update(user, { phone }).catch(() => {}));
    await update(user, { phone });
    await stack.drain();
    expect(stack.mailsTo(user.email)).not.toEqual([]);
  });
});

describe("across deployments", () => {
  afterEach(() => deploy());

  test("an identity that domains has shut out stays out after an export and an import", async () => {
    const user = await create();
    const account = await accountAt(user.email);
    await stack.through("any", account);
    await deploy({}, { any: { domains: ["other.example"] } });
    expect((await stack.through("any", account)).json.user).toBeUndefined();
    await exportAndImport(user);
    expect((await stack.through("any", account)).json.user).toBeUndefined();
  });

  test("a user cannot remove their passkey when their number's country is no longer listed", async () => {
    const { phone } = await create({ email: undefined, phone: newNumber() });
    const passkey = await addPasskey(await bySms(phone));
    await deploy({ sms: { ...SMS, countries: ["DE"] } });
    const browser = stack.client();
    expect((await browser.post("/login", { phone })).json.error).toBe("invalid_phone");
    await passkey.logIn(browser);
    const reply = await browser.post("/me/passkeys", { action: "remove", id: passkey.id });
    expect(reply.json.error).toBe("only_way_in");
  });

  test("a link for someone whom the directory knew makes no account once the directory is gone", async () => {
    hasDirectory = true;
    await deploy({ signUp: "closed" });
    const browser = stack.client();
    const { token } = await stack.ask(browser, newAddress());
    hasDirectory = false;
    await deploy({ signUp: "closed" });
    expect((await useLink(token, browser)).json.user).toBeUndefined();
  });

  test("a mailed link that is used a second time does not count as a recent login", async () => {
    await deploy({ linkMaxAge: Duration.hours(1), linkPolicy: { maxUses: 3 } });
    const browser = stack.client();
    const { token } = await stack.ask(browser, (await create()).email);
    await useLink(token, browser);
    stack.advance(1800);
    const refusalToAddPasskey = async () => (await browser.post("/me/passkeys/options")).json.error;
    expect(await refusalToAddPasskey()).toBe("login_too_old");
    await useLink(token, browser);
    expect(await refusalToAddPasskey()).toBe("login_too_old");
  });

  test("the command that deletes a user removes their passkeys, though passkeys have been turned off", async () => {
    await deploy({});
    const browser = await stack.logIn();
    const { id } = await addPasskey(browser);
    const isStored = async () => JSON.stringify(await stack.items()).includes(id);
    expect(await isStored()).toBe(true);
    await deploy({ passkeys: undefined });
    await stack.cliJson("users", "delete", browser.user.id, "--yes");
    expect(await isStored()).toBe(false);
  });
});
