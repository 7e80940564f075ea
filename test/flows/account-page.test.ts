import { newAddress, otherCode } from "../support/basics";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, SMS } from "../support/sms";

const PAGE = { accept: "text/html" };
const APP = "https://app.example.com";
const stack = useProviders(
  {
    any: { label: "Any" },
    work: { staff: [{ domain: "corp.example", account: "ops@example.com", group: "ops" }] },
  },
  () => ({
    signUp: "closed",
    emailChange: true,
    selfDelete: true,
    passkeys: {},
    sms: SMS,
    corsOrigins: [APP],
  }),
);

async function member(fields = {}) {
  const { email } = await stack.call("users.create", { email: newAddress(), ...fields });
  return stack.logIn(email);
}
const pageOf = async (browser, query = "") => (await browser.get(`/me/account${query}`, PAGE)).text;
const act = (browser, action, fields) => browser.post("/me/account", { action, ...fields });
const atProvider = (email) => stack.account({ email, email_verified: true });
const userAt = (email) => stack.call("users.get", { email });

describe("the account page", () => {
  test("shows everything as text, and leads back to where the person came from", async () => {
    const owner = await member({ name: "<b>Ada</b>", phone: newNumber() });
    await addPasskey(owner, "<i>Laptop</i>");
    await stack.through("any", await atProvider(owner.email));
    await stack.share(owner, "doc", "/doc", { label: "<u>Plans</u>" });
    const text = await pageOf(owner, `?next=${APP}/settings`);
    for (const shown of [
      owner.email,
      owner.user.phone,
      "&lt;b&gt;Ada",
      "&lt;i&gt;Laptop",
      "&lt;u&gt;Plans",
      "Any",
      "This device",
    ])
      expect(text).toContain(shown);
    expect(text).toContain(`href="${APP}/settings"`);
    expect(await pageOf(owner, "?next=https://evil.example&cursor=x&done=constructor")).not.toContain("evil");
    expect((await stack.client().get("/me/account", PAGE)).location).toBe("/login?next=%2Fme%2Faccount");
  });

  test("changes the name, and keeps a bad one on the form", async () => {
    const owner = await member();
    const saved = await owner.submit("/me/account", { action: "rename", name: " Ada ", next: `${APP}/x` });
    expect(await pageOf(owner, new URL(saved.location, APP).search)).toMatch(
      /app\.example\.com\/x.*Your name is saved/s,
    );
    const refused = await owner.submit("/me/account", { action: "rename", name: "A\u0007B" });
    expect([refused.status, refused.text.includes("aria-invalid")]).toEqual([400, true]);
    expect((await userAt(owner.email)).name).toBe("Ada");
  });

  test("revokes the user's own links only, and pages through them", async () => {
    const [owner, other] = [await member(), await member()];
    const links = [];
    for (let count = 0; count < 21; count++) links.push(await stack.share(owner, "doc", "/doc"));
    await act(other, "revoke", { id: links[0].id });
    const { json: first } = await owner.getJson("/me/account");
    expect((await owner.getJson(`/me/account?cursor=${first.cursor}`)).json.links).toHaveLength(1);
    await act(owner, "revoke", { id: links[0].id });
    const { json } = await owner.getJson("/me/account");
    expect([json.cursor, json.links.map(({ id }) => id).includes(links[0].id)]).toEqual([undefined, false]);
  });

  test("a detached identity loses its sessions, and comes back only by the mailbox", async () => {
    const owner = await member();
    const account = await atProvider(owner.email);
    const { browser } = await stack.through("any", account);
    stack.advance(601);
    expect((await act(owner, "detach", { id: "any" })).json.error).toBe("login_too_old");
    await stack.logIn(owner.email, owner);
    expect((await act(owner, "detach", { id: "any" })).status).toBe(200);
    expect(await browser.whoAmI()).toBeUndefined();

    const { json } = await stack.through("any", account, browser);
    expect([json.step, await browser.whoAmI()]).toEqual(["prove_email", undefined]);
    const { token } = await stack.nextLoginMail(owner.email, () =>
      browser.post("/login/with/any/address", { pending: json.pending, email: owner.email }),
    );
    await browser.post("/login/auth", { sesame: token });
    expect((await stack.through("any", account)).json.user.id).toBe(owner.user.id);
  });

  test("nobody renames or deletes a shared account", async () => {
    await stack.call("users.create", { email: "ops@example.com", groups: ["ops"] });
    const { browser } = await stack.through("work", await atProvider("ada@corp.example"));
    expect((await act(browser, "rename", { name: "Mine" })).json.error).toBe("name_managed");
    expect((await browser.post("/me/delete")).json.error).toBe("shared_account");
    expect(await pageOf(browser)).not.toMatch(/href="\/me\/(delete|passkeys|email|phone)/);
  });
});

describe("deleting one's own account", () => {
  const askForCode = (owner) => stack.nextMail(owner.email, () => owner.post("/me/delete"));

  test("takes the mailed code in the session that asked, and leaves nothing but the event", async () => {
    const owner = await member({ phone: newNumber() });
    const elsewhere = await stack.logIn(owner.email);
    await stack.share(owner, "doc", "/doc");
    const passkey = await addPasskey(owner);
    await stack.drain();
    const { code, link } = await askForCode(owner);
    expect(link).toBeUndefined();
    expect((await elsewhere.post("/me/delete", { code })).json.error).toBe("code_expired");
    expect((await owner.post("/me/delete", { code: otherCode(code) })).json.error).toBe("wrong_code");
    expect((await owner.post("/me/delete", { code: "" })).json.error).toBe("invalid_code");
    const done = await owner.submit("/me/delete", { code });
    expect((await owner.get(done.location, PAGE)).text).toContain("Your account is deleted");
    expect([await userAt(owner.email), await elsewhere.whoAmI()]).toEqual([undefined, undefined]);
    expect(stack.events("user.deleted").at(-1).userId).toBe(owner.user.id);
    const left = (await stack.items()).filter((item) => JSON.stringify(item).includes(owner.user.id));
    expect(left.map(({ pk }) => pk).filter((pk) => /^(user|links|passkeys)/.test(pk))).toEqual([]);
    expect((await passkey.logIn(stack.client())).json.error).toBe("passkey_unknown");
    await stack.call("users.create", { email: owner.email, phone: owner.user.phone });
  });

  test("needs a recent login when it is asked for, and again when it is confirmed", async () => {
    const owner = await member();
    stack.advance(400);
    const { code } = await askForCode(owner);
    stack.advance(201);
    for (const fields of [{}, { code }])
      expect((await owner.post("/me/delete", fields)).json.error).toBe("login_too_old");
  });

  test("an intruder who has changed the address cannot delete what the owner could take back", async () => {
    const intruder = await member();
    await stack.changeAddress(intruder);
    expect((await intruder.post("/me/delete")).json.error).toBe("address_just_changed");
  });

  test("an account with only a number needs no code", async () => {
    const { id, phone } = await stack.call("users.create", { phone: newNumber() });
    const browser = stack.client();
    await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
    expect((await browser.post("/me/delete")).json.deleted).toBe(true);
    expect(await stack.call("users.get", id)).toBeUndefined();
  });
});

describe("an invited person at the login page", () => {
  async function invited(email = newAddress()) {
    await stack.nextMail(email, () =>
      stack.call("users.invite", { email, groups: ["team"], next: "/welcome", invitedBy: "Grace" }),
    );
    return email;
  }

  test.each(["link", "code"])(
    "gets a mail whose %s accepts the invitation, and a stranger sees nothing of it",
    async (way) => {
      const [email, browser] = [await invited(), stack.client()];
      const { token, code, text } = await stack.ask(browser, email);
      expect(text).toContain("Grace has invited you");
      expect((await browser.get("/login/sent", PAGE)).text).not.toMatch(/invit/i);
      const { json } = await (way === "link"
        ? browser.post("/login/auth", { sesame: token })
        : browser.post("/login/code", { code }));
      expect(json).toMatchObject({ next: "/welcome", user: { groups: ["team"] } });
      expect(stack.events("invitation.accepted").at(-1).email).toBe(email);
    },
  );

  test("gets no account if the invitation is withdrawn meanwhile", async () => {
    const [email, browser] = [await invited(), stack.client()];
    const { token } = await stack.ask(browser, email);
    await stack.call("users.withdrawInvitation", email);
    expect((await browser.post("/login/auth", { sesame: token })).json.error).toBe("link_invalid");
  });

  test("can come by a provider that has verified the address", async () => {
    const { json } = await stack.through("any", await atProvider(await invited()));
    expect(json.user.groups).toEqual(["team"]);
  });

  test("is asked first if they have an account, and accepting does not make an old login a new one", async () => {
    const { email } = await stack.call("users.create", { email: newAddress() });
    await invited(email);
    const browser = stack.client();
    const { location } = await browser.submit("/login/code", {
      code: (await stack.ask(browser, email)).code,
    });
    expect([location, (await userAt(email)).groups]).toEqual(["/login/invitation", []]);
    const { id } = (await browser.getJson(location)).json;
    stack.advance(601);
    await browser.submit(location, { id: "another" });
    expect((await userAt(email)).groups).toEqual([]);
    expect((await browser.post(location, { id })).json).toMatchObject({
      next: "/welcome",
      user: { groups: ["team"] },
    });
    expect((await browser.post("/me/delete")).json.error).toBe("login_too_old");
    expect((await browser.get(location, PAGE)).location).toBe("/login/done");
  });

  test("gets the groups with open sign-up too; and what is switched off is a page, or not shown", async () => {
    await stack.redeploy({
      signUp: "open",
      emailChange: false,
      selfDelete: false,
      sms: undefined,
      passkeys: undefined,
    });
    const browser = await stack.logIn(await invited());
    expect(browser.user.groups).toEqual(["team"]);
    expect(await pageOf(browser)).not.toMatch(/href="\/me\/(delete|passkeys|email|phone)/);
    const { status, text } = await browser.get("/me/email", PAGE);
    expect([status, text.includes('href="/me/account"')]).toEqual([404, true]);
    expect((await browser.post("/me/delete")).status).toBe(404);
  });
});
