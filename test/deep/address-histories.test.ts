import { keyOf } from "../../lib/store/keys";
import { newAddress, scratchFile } from "../support/basics";
import { isCallOn, overtake } from "../support/faults";
import { useProviders } from "../support/oidc";
import { addDocs } from "../support/user-app";

// What an address remembers, crossed with recipients, shared accounts, invitations, imports and users show.

const DESK = "desk@example.com";
const stack = useProviders(
  { work: { staff: [{ domain: "desk.example", account: DESK, group: "desk" }] } },
  () => ({ selfDelete: true, linkPolicy: { deniedGroups: ["staff"] }, admin: { group: "desk" } }),
  addDocs,
);

let lastId = 0;
let owner;
const create = (fields) => stack.call("users.create", { email: newAddress(), ...fields });
const staffAddress = () => `person${++lastId}@desk.example`;
const moveTo = (id, email = newAddress()) => stack.call("users.update", id, { email });
const importCsv = (text, ...flags) => stack.cliJson("users", "import", scratchFile(text, "a.csv"), ...flags);
const problemsOf = async (email) =>
  JSON.parse((await stack.cli("users", "show", email, "--json")).stdout).problems.join("\n");
const useLink = (sesame) => stack.client().post("/login/auth", { sesame });

async function operate(id, ...calls) {
  for (const call of calls) await stack.call(`users.${call}`, id);
}

/** Opens a new link for this person by its code, and gives a way to ask for the page's status. */
async function passFor(recipient) {
  const [browser, page] = [stack.client(), `/docs/${++lastId}`];
  const { token } = await stack.share({ user: owner }, `doc:${lastId}`, page, { recipient });
  const press = (fields) => browser.post("/login/open", { sesame: token, ...fields });
  stack.advance(1);
  await stack.drain();
  await press({ code: (await stack.nextMail(recipient, press)).code });
  return async () => (await browser.get(page)).status;
}
const asRecipient = async (email) => (await passFor(email))();

async function atDesk(email) {
  const sub = await stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
  return stack.through("work", sub);
}
const asStaff = async (email) => (await atDesk(email)).json.error ?? "in";

async function invite(email) {
  await stack.drain();
  return (await stack.nextMail(email, () => stack.call("users.invite", { email }))).token;
}

async function shutOutAndDeleted(email = staffAddress()) {
  await operate((await create({ email })).id, "disable", "delete");
  return email;
}

const entryAt = async (email) =>
  (await stack.items()).find(({ pk }) => pk === keyOf.claim("former", email).pk);
const readsAddressHistory = isCallOn("GetItem", "CLAIM#former#");

beforeAll(async () => {
  await create({ email: DESK, groups: ["desk"] });
  owner = await create();
});

describe("an import does not let in someone who is shut out", () => {
  test.each([
    [
      "when --trust-unverified gives the address",
      async (id, email) => {
        const file = `id,email,email_verified\n${id},${email},false\n`;
        await importCsv(file);
        await importCsv(file, "--trust-unverified");
      },
    ],
    [
      "when a later file gives the address",
      async (id, email) => {
        await stack.call("users.create", { id });
        await importCsv(`id,email\n${id},${email}\n`);
      },
    ],
  ])("%s", async (_, runImports) => {
    const [email, id] = [await shutOutAndDeleted(), `imported${++lastId}`];
    await runImports(id, email);
    expect((await stack.call("users.get", id)).email).toBe(email);
    expect([await asRecipient(email), await asStaff(email)]).toEqual([403, "login_refused"]);
  });
});

describe("a pass that a code earned while the address had an account", () => {
  test.each([[["recover"]], [["revokeLinks"]], [["disable", "enable"]], [["delete"]]])(
    "ends with %j of the account that she makes there later",
    async (calls) => {
      const ada = await stack.logIn();
      const status = await passFor(ada.email);
      await stack.changeAddress(ada);
      const { user } = await stack.logIn(ada.email);
      expect(await status()).toBe(200);
      await operate(user.id, ...calls);
      expect(await status()).toBe(403);
    },
  );

  test("stays ended when the address is shut out, and then given to a new user", async () => {
    const { id, email } = await create();
    const status = await passFor(email);
    await moveTo(id);
    await operate((await create({ email })).id, "disable", "delete");
    expect(await status()).toBe(403);
    await create({ email });
    expect(await status()).toBe(403);
  });

  test("stays ended when her earlier account is disabled and enabled again", async () => {
    const ada = await stack.logIn();
    await stack.changeAddress(ada);
    await stack.logIn(ada.email);
    const status = await passFor(ada.email);
    await operate(ada.user.id, "disable");
    expect(await status()).toBe(403);
    await operate(ada.user.id, "enable");
    expect(await status()).toBe(403);
  });
});

describe("users show", () => {
  test("advises what lets a person back in, which an invitation does not", async () => {
    const email = await shutOutAndDeleted();
    const problems = await problemsOf(email);
    expect(problems).toContain(`To let them back in, run: sesame users add ${email}`);
    expect(problems).not.toContain("Invite");
    await stack.cliJson("users", "add", email);
    expect([await asRecipient(email), await asStaff(email)]).toEqual([200, "in"]);
  });

  test("says that a member of a denied group is shut out of shared accounts", async () => {
    const email = await shutOutAndDeleted();
    await importCsv(`email,groups\n${email},staff\n`);
    expect(await asStaff(email)).toBe("login_refused");
    expect(await problemsOf(email)).toMatch(/shared accounts/);
  });
});

describe("the later of two actions wins", () => {
  test("a person stays out if they are disabled and deleted while an enable is finishing", async () => {
    const { id, email } = await create({ email: staffAddress(), active: false });
    await overtake(
      stack,
      readsAddressHistory,
      () => operate(id, "enable"),
      () => operate(id, "disable", "delete"),
    );
    expect(await stack.call("users.get", id)).toBeUndefined();
    expect([await asRecipient(email), await asStaff(email)]).toEqual([403, "login_refused"]);
  });

  test("a recipient stays out if she is disabled while her own deletion is finishing", async () => {
    const ada = await stack.logIn();
    const { code } = await stack.nextMail(ada.email, () => ada.post("/me/delete"));
    await stack.drain();
    await overtake(
      stack,
      isCallOn("DeleteItem", "USER"),
      () => ada.post("/me/delete", { code }),
      () => operate(ada.user.id, "disable"),
    );
    expect(await asRecipient(ada.email)).toBe(403);
  });
});

const byCall =
  (call) =>
  ({ id }) =>
    operate(id, call);
const STEPS = {
  disable: byCall("disable"),
  enable: byCall("enable"),
  delete: byCall("delete"),
  recover: byCall("recover"),
  moveAway: ({ id }) => moveTo(id),
  moveBack: ({ id, email }) => moveTo(id, email),
  recoverAway: ({ id }) => stack.call("users.recover", id, { email: newAddress() }),
  recoverBack: ({ id, email }) => stack.call("users.recover", id, { email }),
  add: ({ email }) => create({ email }),
  addWithId: ({ id, email }) => create({ id, email }),
  addDisabled: ({ email }) => create({ email, active: false }),
  import: ({ id, email }) => importCsv(`id,email\n${id},${email}\n`),
  signUp: ({ email }) => stack.logIn(email),
  createLoginLink: ({ email }) => stack.call("createLoginLink", { email }, { create: true }),
  enableHolder: ({ email }) => operate({ email }, "enable"),
  deleteHolder: ({ email }) => operate({ email }, "delete"),
  recoverHolder: ({ email }) => stack.call("users.recover", { email }, { email }),
  disableHolder: ({ email }) => operate({ email }, "disable"),
  undo: ({ notice: { token, code } }) => stack.client().post("/login/undo", { sesame: token, code }),
  moveHolder: ({ email }) => moveTo({ email }),
};

describe("each history of a staff address", () => {
  const [OUT, ONLY_LINKS, IN] = [
    [403, "login_refused"],
    [200, "login_refused"],
    [200, "in"],
  ];

  test.each([
    ["disable recover", OUT],
    ["disable delete signUp", OUT],
    ["disable delete import", OUT],
    ["disable delete createLoginLink", OUT],
    ["disable delete signUp deleteHolder", OUT],
    ["disable delete signUp recoverHolder", OUT],
    ["disable delete signUp moveHolder", OUT],
    ["disable delete addDisabled", OUT],
    ["disable moveAway signUp", OUT],
    ["disable recoverAway delete import", OUT],
    ["disable moveAway moveBack", OUT],
    ["disable moveAway moveBack delete", OUT],
    ["moveAway disable signUp deleteHolder", OUT],
    ["moveAway signUp disable delete", OUT],
    ["delete addDisabled deleteHolder", OUT],
    ["delete signUp", ONLY_LINKS],
    ["delete import", ONLY_LINKS],
    ["recoverAway", ONLY_LINKS],
    ["disable enable delete", ONLY_LINKS],
    ["disable moveAway enable", ONLY_LINKS],
    ["disable moveAway enable delete signUp", ONLY_LINKS],
    ["disable delete add deleteHolder", ONLY_LINKS],
    ["disable delete addWithId moveAway", ONLY_LINKS],
    ["disable enable", IN],
    ["disable delete addWithId", IN],
    ["disable delete import enable", IN],
    ["disable delete signUp enableHolder", IN],
    ["disable delete addDisabled enableHolder", IN],
    ["disable moveAway add", IN],
    ["disable moveAway add delete", IN],
    ["disable moveAway recoverBack enable", IN],
    ["disable moveAway delete addWithId", IN],
    ["moveAway recoverBack", IN],
  ])("%s ends what came before, and gives %j", async (history, expected) => {
    const email = staffAddress();
    const [passBeforeAccount, deskBeforeAccount] = [await passFor(email), await atDesk(email)];
    const person = await create({ email });
    const [pass, desk] = [await passFor(email), await atDesk(email)];
    for (const step of history.split(" ")) await STEPS[step](person);
    expect({
      passes: [await passBeforeAccount(), await pass()],
      sessions: [(await deskBeforeAccount.browser.get("/me")).status, (await desk.browser.get("/me")).status],
      now: [await asRecipient(email), await asStaff(email)],
      isShown: /disabled|shared accounts/.test(await problemsOf(email)),
    }).toEqual({ passes: [403, 403], sessions: [401, 401], now: expected, isShown: expected !== IN });
  });
});

describe("each history after a user's own change of address", () => {
  test.each([
    ["undo", [200, 200]],
    ["undo disable", [403, 403]],
    ["undo disable delete signUp", [403, 403]],
    ["undo delete", [200, 200]],
    ["disable undo", [403, 403]],
    ["disable recoverBack enable", [200, 200]],
    ["signUp undo", [200, 200]],
    ["signUp undo disable", [403, 403]],
    ["signUp undo disable delete", [403, 403]],
    ["signUp undo deleteHolder undo", [200, 200]],
    ["signUp disableHolder deleteHolder undo", [403, 200]],
    ["signUp disable deleteHolder recoverBack enable", [200, 200]],
  ])("%s ends her passes and invitations, and gives %j at the two addresses", async (history, expected) => {
    const [ada, next] = [await stack.logIn(), newAddress()];
    const [pass, invitation] = [await passFor(ada.email), await invite(ada.email)];
    const notice = await stack.changeAddress(ada, next);
    const [passAtNext, invitationAtNext] = [await passFor(next), await invite(next)];
    for (const step of history.split(" ")) await STEPS[step]({ id: ada.user.id, email: ada.email, notice });
    expect({
      passes: [await pass(), await passAtNext()],
      invited: [(await useLink(invitation)).json.user, (await useLink(invitationAtNext)).json.user],
      now: [await asRecipient(ada.email), await asRecipient(next)],
    }).toEqual({ passes: [403, 403], invited: [undefined, undefined], now: expected });
  });
});

describe("across deployments", () => {
  afterEach(() => stack.redeploy({}));

  test("staff who are deleted or moved while their provider is switched off stay out", async () => {
    const [deleted, moved] = [
      await create({ email: staffAddress() }),
      await create({ email: staffAddress() }),
    ];
    await stack.redeploy({ providers: undefined });
    await operate(deleted.id, "delete");
    await moveTo(moved.id);
    await stack.redeploy({});
    expect([await asStaff(deleted.email), await asStaff(moved.email)]).toEqual([
      "login_refused",
      "login_refused",
    ]);
  });

  test("a session on a shared account that disabling has ended stays ended after a deletion", async () => {
    const email = staffAddress();
    const { browser } = await atDesk(email);
    const { id } = await create({ email });
    await operate(id, "disable", "enable");
    expect((await browser.get("/me")).status).toBe(401);
    await stack.redeploy({ providers: undefined });
    await operate(id, "delete");
    await stack.redeploy({});
    expect((await browser.get("/me")).status).toBe(401);
  });

  test.each([
    ["is forgotten after 400 days on a stack that shares no account", ["delete"], true],
    ["is kept there if the account was disabled", ["disable", "delete"], false],
  ])("a deletion %s", async (_, calls, lapses) => {
    await stack.redeploy({ providers: undefined });
    const { id, email } = await create();
    await operate(id, ...calls);
    expect((await entryAt(email)).ttl !== undefined).toBe(lapses);
  });

  test("a deletion on a stack that shares an account is kept, whatever is deleted there later", async () => {
    const { id, email } = await create({ email: staffAddress() });
    await operate(id, "delete");
    await stack.redeploy({ providers: undefined });
    await operate((await stack.logIn(email)).user.id, "delete");
    expect(await entryAt(email)).toMatchObject({ bar: "shared_accounts" });
    expect((await entryAt(email)).ttl).toBeUndefined();
  });
});
