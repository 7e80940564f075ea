import { SesameSite } from "cdk-sesame";
import { newAddress } from "../support/basics";
import { filledFolder, Surfer, siteOrigin } from "../support/site";
import { askBySms, newNumber, SMS } from "../support/sms";
import { addDocs, useSesame } from "../support/user-app";

// Where links and passes meet a recipient's account, and folders.

describe("on a stack with text messages and a site", () => {
  const stack = useSesame({ sms: SMS }, (scope, sesame) => {
    addDocs(scope, sesame);
    new SesameSite(scope, "Handbook", { sesame, source: filledFolder(), scope: "site:{path}-handbook" });
  });

  let lastId = 0;
  const newUser = (fields) => stack.call("users.create", { email: newAddress(), ...fields });

  /** A link for one person, and the steps that one browser can take with it. */
  async function visitLinkFor(recipient, browser = stack.client()) {
    const page = `/docs/${++lastId}`;
    const { token } = await stack.share({ user: await newUser() }, `doc:${lastId}`, page, { recipient });
    const press = (fields) => browser.post("/login/open", { sesame: token, ...fields });
    const askForCode = async () => {
      await stack.drain();
      return (await stack.nextMail(recipient, press)).code;
    };
    const status = async () => (await browser.get(page)).status;
    return { press, askForCode, status };
  }

  async function openByCode(recipient) {
    const visit = await visitLinkFor(recipient);
    await visit.press({ code: await visit.askForCode() });
    expect(await visit.status()).toBe(200);
    return visit;
  }

  describe("the pass that a code has earned", () => {
    test("ends when a new stamp ends the links of the recipient's account", async () => {
      const ada = await newUser();
      const visit = await openByCode(ada.email);
      await stack.call("users.bumpCredentialStamp", ada.id);
      expect(await visit.status()).toBe(403);
    });

    test.each([
      ["recovered", ["recover"]],
      ["disabled and enabled again", ["disable", "enable"]],
    ])("ends when an account that the recipient made afterwards is %s", async (_, calls) => {
      const email = newAddress();
      const visit = await openByCode(email);
      const { user } = await stack.logIn(email);
      for (const call of calls) await stack.call(`users.${call}`, user.id);
      expect(await visit.status()).toBe(403);
    });
  });

  describe("a recipient who has changed her account's address", () => {
    async function movedRecipient() {
      const ada = await stack.logIn();
      await stack.changeAddress(ada);
      return ada;
    }

    test.each([[["disable"]], [["disable", "delete"]]])("is shut out at the old one by %j", async (calls) => {
      const ada = await movedRecipient();
      const opened = await openByCode(ada.email);
      const waiting = await visitLinkFor(ada.email);
      const code = await waiting.askForCode();
      for (const call of calls) await stack.call(`users.${call}`, ada.user.id);
      await waiting.press({ code });
      expect([await opened.status(), await waiting.status()]).toEqual([403, 403]);
    });

    test.each([[["disable", "enable"]], [["delete"]]])("can use the old one after %j", async (calls) => {
      const ada = await movedRecipient();
      for (const call of calls) await stack.call(`users.${call}`, ada.user.id);
      stack.advance(1);
      expect(await (await openByCode(ada.email)).status()).toBe(200);
    });

    test("does not shut out a later owner of the old one, even once their account is gone", async () => {
      const ada = await movedRecipient();
      await stack.call("users.disable", ada.user.id);
      const successor = await newUser({ email: ada.email });
      await stack.call("users.delete", successor.id);
      expect(await (await openByCode(ada.email)).status()).toBe(200);
    });
  });

  test("a recipient's code from before the recovery of her account earns no pass", async () => {
    const ada = await newUser();
    const visit = await visitLinkFor(ada.email);
    const code = await visit.askForCode();
    await stack.call("users.recover", ada.id);
    await visit.press({ code });
    expect(await visit.status()).toBe(403);
  });

  test("the pass that a session has earned ends when an operator gives its address to someone else", async () => {
    const ada = await stack.logIn();
    const visit = await visitLinkFor(ada.email, ada);
    await visit.press();
    expect(await visit.status()).toBe(200);
    await stack.call("users.update", ada.user.id, { email: newAddress() });
    await newUser({ email: ada.email });
    expect(await visit.status()).toBe(403);
  });

  describe("a session that has never had the mailbox is asked for a code", () => {
    test("if the address and the number were given in two calls", async () => {
      const { id, email } = await newUser();
      const { phone } = await stack.call("users.update", id, { phone: newNumber() });
      const browser = stack.client();
      await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
      expect(await browser.whoAmI()).toBe(email);
      expect((await (await visitLinkFor(email, browser)).press()).json.step).toBe("code");
    });

    test("if users.recover gave the address, and the login was by a link from createLoginLink", async () => {
      const { id } = await newUser();
      const { email } = await stack.call("users.recover", id, { email: newAddress() });
      const browser = stack.client();
      const { url } = await stack.call("createLoginLink", id);
      await browser.post("/login/auth", { sesame: new URL(url).searchParams.get("sesame") });
      expect(await browser.whoAmI()).toBe(email);
      expect((await (await visitLinkFor(email, browser)).press()).json.step).toBe("code");
    });
  });

  test.each([
    ["on the command line", (scope) => stack.cliJson("links", "revoke", "--scope", scope, "--yes")],
    ["in code", (scope) => stack.call("links.revokeScope", scope)],
  ])(
    "revoking a folder %s ends the links to its files, though the site's scope has text after the path",
    async (_, revoke) => {
      const page = `${siteOrigin(stack, "Handbook")}/reports/q1.txt`;
      const { url } = await stack.share({ user: await newUser() }, "site:/reports/q1.txt-handbook", page);
      expect((await new Surfer().visit(url)).file).toBe("/reports/q1.txt");
      await revoke("site:/reports/-handbook");
      expect((await new Surfer().visit(url)).file).toBeUndefined();
    },
  );

  test.each([{ oneTime: true }, { expiresAt: "2020-01-01T00:00:00Z" }])(
    "links.create refuses the limit %j, which it does not apply",
    async (limit) => {
      await expect(stack.share({ user: await newUser() }, "doc:1", "/docs/1", limit)).rejects.toMatchObject({
        code: "invalid_argument",
      });
    },
  );

  test.each(["/\t/other.example/", "/\n/other.example/"])(
    "links.create refuses the path %j, which leads to another host",
    async (url) => {
      await expect(stack.share({ user: await newUser() }, "doc:1", url)).rejects.toMatchObject({
        code: "invalid_argument",
      });
    },
  );

  test("createLoginLink refuses a scope, which it does not apply", async () => {
    await expect(
      stack.call("createLoginLink", (await newUser()).id, { scope: "doc:1" }),
    ).rejects.toMatchObject({ code: "invalid_argument" });
  });
});
