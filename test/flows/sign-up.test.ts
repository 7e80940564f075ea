import { changeUser, createUser } from "../../lib/auth/users/accounts";
import { CHANGES } from "../../lib/auth/users/changes";
import { newAddress, tally, times } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample({
  signUp: "form",
  signUpForm: { name: "optional", username: "required" },
  afterSignUp: "/welcome",
  emailDomains: { allow: ["example.com", "bücher.example"], block: ["spam.example.com", "Ex@example.com"] },
});
const find = (email) => stack.context.store.users.findBy("email", email);
let lastName = 0;

async function signUp(fields = {}, browser = stack.client()) {
  const values = { email: newAddress(), username: `user${++lastName}`, ...fields };
  const mail = await stack.nextMail(values.email, async () =>
    expect((await browser.post("/signup", values)).status).toBe(202),
  );
  return { ...values, browser, mail, finish: () => browser.post("/login/auth", { sesame: mail.token }) };
}

describe("signing up", () => {
  test("makes the account only when the link is used, with its own mail and first destination", async () => {
    const { email, mail, finish } = await signUp({ name: " Zoë <b> ", username: "Zoe" });
    expect(mail.subject).toMatch(/^Finish signing up for Bookings/);
    expect(mail.text + mail.html).not.toContain("Zoë");
    expect(await find(email)).toBeUndefined();
    expect((await finish()).json).toMatchObject({
      user: { email, name: "Zoë <b>", username: "zoe" },
      next: "/welcome",
    });

    const browser = stack.client();
    const { token } = await stack.ask(browser, email);
    expect((await browser.post("/login/auth", { sesame: token })).json.next).toBe("/bookings");
  });

  test("is not what the login form does", async () => {
    const email = newAddress();
    expect((await stack.client().get("/login?next=/a")).text).toContain('href="/signup?next=%2Fa"');
    expect((await stack.client().post("/login", { email })).status).toBe(202);
    await stack.drain();
    expect(stack.mailsTo(email)).toEqual([]);
  });

  test("with an address that has an account is a login, and changes nothing", async () => {
    const { email, username } = await createUser(stack.context, {
      email: newAddress(),
      name: "Old",
      username: "old",
    });
    const { mail, finish } = await signUp({ email, name: "New" });
    expect(mail.subject).toMatch(/^Log in/);
    expect((await finish()).json).toMatchObject({ user: { name: "Old", username }, next: "/bookings" });
  });

  test.each([
    ["email", newAddress(), "link_used"],
    ["username", "wanted", "username_taken"],
  ])("eight times at once with one %s gives one user", async (field, value, error) => {
    const attempts = [];
    for (let count = 0; count < 8; count++) attempts.push(await signUp({ [field]: value }));
    const replies = await Promise.all(attempts.map(({ finish }) => finish()));
    expect(tally(replies.map(({ json }) => json.error ?? "ok"))).toEqual({ ok: 1, [error]: 7 });
    expect(
      (await stack.items()).filter((item) => item.pk.startsWith("USER#") && item[field] === value),
    ).toHaveLength(1);
  });

  test("with a taken username leads back to the filled form, and works with another", async () => {
    await createUser(stack.context, { username: "taken" });
    const { email, browser, mail } = await signUp({ username: "Taken", name: "Kim" });
    expect((await browser.submit("/login/auth", { sesame: mail.token })).text).toContain(
      'href="/signup?again=1"',
    );
    expect((await browser.get("/signup?again=1")).text).toMatch(
      new RegExp(`value="${email}".*value="Kim"`, "s"),
    );
    expect((await (await signUp({ email })).finish()).status).toBe(200);
  });

  test.each([
    [{ email: "a@other.example" }, "email_not_allowed"],
    [{ email: "a@notexample.com" }, "email_not_allowed"],
    [{ email: "a@x.spam.example.com" }, "email_not_allowed"],
    [{ email: "ex@example.com" }, "email_not_allowed"],
    [{ email: "a@sub.example.com" }, undefined],
    [{ email: "a@BÜCHER.example" }, undefined],
    [{ username: "" }, "invalid_username"],
    [{ username: "a b" }, "invalid_username"],
    [{ name: "a\nb" }, "invalid_name"],
  ])("with %j gives the error %s", async (fields, error) => {
    const reply = await stack.client().post("/signup", { email: newAddress(), username: "free", ...fields });
    expect([reply.status, reply.json.error]).toEqual([error ? 400 : 202, error]);
  });
});

describe('the "check your email" page', () => {
  test("sends the same request again, even once it has expired", async () => {
    const { email, browser } = await signUp({ name: "Kim", next: "/deep" });
    stack.advance(601);
    expect((await browser.get("/login?again=1")).location).toBe("/signup?again=1");
    const { code } = await stack.nextMail(email, async () =>
      expect((await browser.submit("/login/resend")).location).toBe("/login/sent"),
    );
    expect((await browser.post("/login/code", { code })).json).toMatchObject({
      user: { name: "Kim" },
      next: "/deep",
    });
    expect((await stack.client().post("/login/resend")).json.error).toBe("no_request");
  });

  test("leads back to the form, filled in for this browser alone", async () => {
    const browser = stack.client();
    await browser.submit("/login", { email: "tpyo@example.com", next: "/deep" });
    expect((await browser.get("/login/sent")).text).toContain('href="/login?again=1"');
    expect((await browser.get("/login?again=1")).text).toMatch(/value="\/deep".*value="tpyo@example.com"/s);
    expect((await stack.client().get("/login?again=1")).text).not.toContain("tpyo");
  });
});

describe("changing one's address", () => {
  async function begin(email = newAddress()) {
    const browser = await stack.logIn((await createUser(stack.context, { email: newAddress() })).email);
    const mail = await stack.nextMail(email, async () =>
      expect((await browser.post("/me/email", { email })).status).toBe(202),
    );
    return {
      browser,
      email,
      mail,
      finish: (client = browser) => client.post("/login/auth", { sesame: mail.token, code: mail.code }),
    };
  }

  test.each(["link", "code"])(
    "takes proof by %s, keeps the login, and tells the old address",
    async (way) => {
      const { browser, email, mail, finish } = await begin();
      expect((await browser.get(mail.link)).text).toContain(`will become ${email}`);
      expect(await browser.whoAmI()).toBe(browser.email);
      const notice = await stack.nextMail(browser.email, () =>
        way === "link" ? finish() : browser.post("/login/code", { code: mail.code }),
      );
      expect(notice).toMatchObject({
        text: expect.stringContaining(email),
        link: expect.stringContaining("/login/undo?sesame="),
      });
      expect(notice.text).not.toContain(mail.token);
      expect(notice.code).not.toBe(mail.code);
      expect(await browser.whoAmI()).toBe(email);
      expect([(await find(email)).id, await find(browser.email)]).toEqual([browser.user.id, undefined]);
      expect((await finish()).json.error).toBe("link_used");
    },
  );

  test("completes in no other browser, with the code or as the same user, and logs nobody in", async () => {
    const elsewhere = stack.client();
    const { browser, mail, finish } = await begin();
    expect((await elsewhere.get(mail.link)).text).toContain("Finish this where you began it");
    expect(await finish(elsewhere)).toMatchObject({
      status: 403,
      json: { error: "other_login" },
      setCookies: [],
    });
    expect((await finish(await stack.logIn(browser.email))).status).toBe(403);
    expect(await browser.whoAmI()).toBe(browser.email);
  });

  test("is not sent again once another change has come between", async () => {
    const { browser, email } = await begin();
    await changeUser(stack.context, browser.user.id, CHANGES.edit({ email: newAddress() }));
    await browser.post("/login/resend");
    await stack.drain();
    expect(stack.mailsTo(email)).toHaveLength(1);
  });

  test("stays pending while the user logs in on another device", async () => {
    const { browser, email, finish } = await begin();
    await stack.logIn(browser.email);
    expect((await finish()).json.user.email).toBe(email);
  });

  test("ends with a logout", async () => {
    const { browser, mail } = await begin();
    const copy = browser.clone();
    await browser.post("/logout");
    expect((await copy.post("/login/code", { code: mail.code })).json.error).toBe("other_login");
  });

  test("to another account's address is refused, and only its owner learns why", async () => {
    const other = await createUser(stack.context, { email: newAddress() });
    const { browser, finish } = await begin(other.email);
    expect((await finish()).json.error).toBe("email_taken");
    expect([await browser.whoAmI(), (await find(other.email)).id]).toEqual([browser.email, other.id]);
  });

  test("needs a login, a new address and an allowed domain", async () => {
    const { browser } = await begin();
    const errors = await times(3, async (index) => {
      const email = [newAddress(), browser.email, "a@other.example"][index];
      return (await (index === 0 ? stack.client() : browser).post("/me/email", { email })).json.error;
    });
    expect(errors).toEqual(["unauthorized", "email_unchanged", "email_not_allowed"]);
    expect((await stack.client().get("/me/email")).location).toBe("/login?next=%2Fme%2Femail");
  });
});
