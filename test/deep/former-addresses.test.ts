import path from "node:path";
import { newAddress, scratchFile, scratchFolder } from "../support/basics";
import { FAULTS, isCallOn, withFault } from "../support/faults";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { newNumber, SMS } from "../support/sms";
import { addDocs } from "../support/user-app";

const STRONG = { passkeys: { requiredForGroups: ["strong"] } };

function stepsOn(stack) {
  let lastId = 0;
  const create = (fields) => stack.call("users.create", { email: newAddress(), ...fields });
  /** Opens a new link for this person by its code, and gives a way to ask for the page's status. */
  async function passFor(recipient) {
    const [browser, page] = [stack.client(), `/docs/${++lastId}`];
    const { token } = await stack.share({ user: await create() }, `doc:${lastId}`, page, { recipient });
    const press = (fields) => browser.post("/login/open", { sesame: token, ...fields });
    stack.advance(1);
    await stack.drain();
    await press({ code: (await stack.nextMail(recipient, press)).code });
    return async () => (await browser.get(page)).status;
  }
  return {
    create,
    passFor,
    asRecipient: async (email) => (await passFor(email))(),
    undo: ({ token, code }) => stack.client().post("/login/undo", { sesame: token, code }),
    async operate(id, ...calls) {
      for (const call of calls) await stack.call(`users.${call}`, id);
    },
  };
}

describe("what an address remembers", () => {
  const DESK = "desk@example.com";
  const stack = useProviders(
    { work: { staff: [{ domain: "desk.example", account: DESK, group: "desk" }] } },
    () => ({ selfDelete: true, sms: SMS, ...STRONG }),
    addDocs,
  );
  const { create, passFor, asRecipient, undo, operate } = stepsOn(stack);
  let lastStaff = 0;
  const staffAddress = () => `person${++lastStaff}@desk.example`;
  async function asStaff(email) {
    const sub = await stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
    return (await stack.through("work", sub)).json.error ?? "in";
  }
  async function moved(email = newAddress(), fields = {}) {
    const { id } = await create({ email, ...fields });
    await stack.changeAddress(await stack.logIn(email));
    return { id, email };
  }
  beforeAll(() => create({ email: DESK, groups: ["desk"] }));

  test.each([1, 5])(
    "a disabled recipient stays out after signing up and moving away %i times",
    async (times) => {
      const { id, email } = await moved();
      await operate(id, "disable");
      expect(await asRecipient(email)).toBe(403);
      for (let round = 0; round < times; round++) await stack.changeAddress(await stack.logIn(email));
      expect(await asRecipient(email)).toBe(403);
    },
  );

  test("a disabled and deleted recipient stays out when another person gets her id", async () => {
    const { id, email } = await moved();
    await operate(id, "disable", "delete");
    expect(await asRecipient(email)).toBe(403);
    await create({ id });
    expect(await asRecipient(email)).toBe(403);
  });

  test("a deleted member of staff stays out at a former address when another person gets her id", async () => {
    const { id, email } = await create({ email: staffAddress() });
    await stack.call("users.update", id, { email: newAddress() });
    await operate(id, "disable", "delete");
    await create({ id });
    expect(await asStaff(email)).toBe("login_refused");
  });

  test("a recipient who was added again with her id is not shut out when she deletes her own account", async () => {
    const { id, email } = await moved();
    await operate(id, "disable", "delete");
    await create({ id, email });
    const now = newAddress();
    await stack.changeAddress(await stack.logIn(email), now);
    expect(await asRecipient(email)).toBe(200);
    stack.advance(8 * 86_400);
    const browser = await stack.logIn(now);
    const { code } = await stack.nextMail(now, () => browser.post("/me/delete"));
    await browser.post("/me/delete", { code });
    expect(await stack.call("users.get", id)).toBeUndefined();
    expect(await asRecipient(email)).toBe(200);
  });

  describe("a pass at an address from which the account has moved", () => {
    test.each([[["recover"]], [["revokeLinks"]], [["disable", "enable"]]])(
      "stays ended after %j when the account is deleted",
      async (calls) => {
        const { id, email } = await moved();
        const status = await passFor(email);
        expect(await status()).toBe(200);
        await operate(id, ...calls);
        expect(await status()).toBe(403);
        await operate(id, "delete");
        expect(await status()).toBe(403);
      },
    );

    test("stays ended when the address is given to a new user", async () => {
      const { id, email } = await moved();
      const status = await passFor(email);
      await operate(id, "recover");
      await create({ email });
      expect(await status()).toBe(403);
    });

    test("ends when the change is undone", async () => {
      const [ada, mallory] = [await stack.logIn(), newAddress()];
      const notice = await stack.changeAddress(ada, mallory);
      const status = await passFor(ada.email);
      expect((await undo(notice)).status).toBe(200);
      expect([await status(), await asRecipient(ada.email), await asRecipient(mallory)]).toEqual([
        403, 200, 200,
      ]);
    });
  });

  describe("users add lets in", () => {
    const add = (email) => stack.cliJson("users", "add", email);

    test("a recipient whose disabled account was deleted", async () => {
      const { id, email } = await create();
      await operate(id, "disable", "delete");
      await add(email);
      expect(await asRecipient(email)).toBe(200);
    });

    test("a member of staff whose account was deleted", async () => {
      const { id, email } = await create({ email: staffAddress() });
      await operate(id, "delete");
      await add(email);
      expect(await asStaff(email)).toBe("in");
    });

    test("the next owner of an address, though its former owner is disabled later", async () => {
      const { id, email } = await moved();
      await add(email);
      await operate(id, "disable");
      expect(await asRecipient(email)).toBe(200);
    });
  });

  test("an active recipient is not shut out because her deletion had to be run twice", async () => {
    const { id, email } = await create();
    const remove = () => stack.call("users.delete", id).catch(() => "failed");
    const { outcome } = await withFault(stack, FAULTS.failed, 0, isCallOn("DeleteItem", "USER"), remove);
    expect(outcome).toBe("failed");
    await operate(id, "delete");
    expect(await asRecipient(email)).toBe(200);
  });

  test.each([
    ["is finished at once", false],
    ["is cut short and finished by users delete", true],
  ])("a recipient is not shut out by her own deletion that %s", async (_, isCutShort) => {
    const ada = await stack.logIn();
    const { code } = await stack.nextMail(ada.email, () => ada.post("/me/delete"));
    const confirm = () => ada.post("/me/delete", { code });
    if (isCutShort) {
      await withFault(stack, FAULTS.failed, 0, isCallOn("DeleteItem", "USER"), confirm);
      await stack.cliJson("users", "delete", ada.email, "--yes");
    } else await confirm();
    expect(await stack.call("users.get", ada.user.id)).toBeUndefined();
    expect(await asRecipient(ada.email)).toBe(200);
  });

  test("enabling lets in someone who signed up at a disabled user's former address", async () => {
    const { id, email } = await moved();
    const { user } = await stack.logIn(email);
    await operate(id, "disable");
    expect(await asRecipient(email)).toBe(403);
    await operate(user.id, "enable");
    expect(await asRecipient(email)).toBe(200);
  });

  test("an invitation and a sign-up link end with a deletion, and new ones work", async () => {
    const email = newAddress();
    const invite = async () =>
      (await stack.nextMail(email, () => stack.call("users.invite", { email }))).token;
    const use = async (sesame, code) => (await stack.client().post("/login/auth", { sesame, code })).status;
    const signUp = await stack.ask(stack.client(), email);
    const old = await invite();
    await stack.cliJson("users", "import", scratchFile(`id,email\ngone1,${email}\n`, "a.csv"));
    await operate("gone1", "delete");
    expect([await use(old), await use(signUp.token, signUp.code)]).not.toContain(200);
    expect(await use(await invite())).toBe(200);
    await operate({ email }, "delete");
    await stack.logIn(email);
  });

  test("an invitation stays ended after a sign-up, if release 0.2 has moved its account", async () => {
    const email = newAddress();
    const { token } = await stack.nextMail(email, () =>
      stack.call("users.invite", { email, groups: ["team"] }),
    );
    await stack.call("users.update", (await create({ email })).id, { email: newAddress() });
    // That release writes no such item.
    for (const { pk, sk } of await stack.items())
      if (pk.startsWith("CLAIM#former#"))
        await stack.runtime.aws.call("dynamodb", "DeleteItem", {
          TableName: stack.context.config.tableName,
          Key: { pk: { S: pk }, sk: { S: sk } },
        });
    await stack.logIn(email);
    expect((await stack.client().post("/login/auth", { sesame: token })).json.error).toBe("invitation_ended");
  });

  test.each(["csv", "json"])("an export as %s gives a disabled user back whole", async (ending) => {
    const user = await create({ phone: newNumber(), groups: ["org:a,b"], name: "=Zoë", active: false });
    const file = path.join(scratchFolder(), `users.${ending}`);
    await stack.cliJson("users", "export", file);
    await operate(user.id, "delete");
    await stack.cli("users", "import", file);
    expect(await stack.call("users.get", user.id)).toEqual(user);
    expect(await asRecipient(user.email)).toBe(403);
  });

  test.each([
    ["on", STRONG],
    ["off", { passkeys: undefined }],
  ])(
    "an old mailbox cannot remove an older passkey, if passkeys were %s at the change",
    async (_, meanwhile) => {
      const ada = await stack.logIn();
      await addPasskey(ada);
      await stack.redeploy(meanwhile);
      const notice = await stack.changeAddress(await stack.logIn(ada.email));
      await stack.redeploy({});
      await stack.call("users.update", ada.user.id, { groups: ["strong"] });
      expect((await undo(notice)).json).toMatchObject({ error: "undo_ended" });
    },
  );
});
