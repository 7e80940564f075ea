import { newAddress } from "../support/basics";
import { survey } from "../support/import-files";
import { useProviders } from "../support/oidc";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, SMS } from "../support/sms";

const PAGE = { accept: "text/html" };
const stack = useProviders({ any: { label: "Any" } }, () => ({
  signUp: "closed",
  emailChange: true,
  selfDelete: true,
  passkeys: { requiredForGroups: ["strong"] },
  sms: SMS,
  admin: { group: "support" },
}));

async function member(fields = {}) {
  const { email } = await stack.call("users.create", { email: newAddress(), ...fields });
  return stack.logIn(email);
}
async function invited(more = {}, email = newAddress()) {
  await stack.nextMail(email, () =>
    stack.call("users.invite", { email, groups: ["team"], next: "/welcome", ...more }),
  );
  return email;
}
const userAt = (email) => stack.call("users.get", { email });
const atProvider = (email, verified = true) => stack.account({ email, email_verified: verified });
const pageOf = async (browser, path) => (await browser.get(path, PAGE)).text;
async function deletionCode(owner) {
  await stack.drain();
  return (await stack.nextMail(owner.email, () => owner.post("/me/delete"))).code;
}

describe("an invitation met at the login page", () => {
  test("leads to its own destination after a first login at a provider", async () => {
    const { json } = await stack.through("any", await atProvider(await invited()));
    expect(json).toMatchObject({ next: "/welcome", user: { groups: ["team"] } });
  });

  test("gives way to the destination that the person asked the provider for", async () => {
    const account = await atProvider(await invited());
    expect((await stack.through("any", account, stack.client(), "?next=/own")).json.next).toBe("/own");
  });

  test("is accepted by a provider's unverified address only once the mailbox is proved", async () => {
    const email = await invited();
    const { browser, json } = await stack.through("any", await atProvider(email, false));
    expect(await userAt(email)).toBeUndefined();
    const { token } = await stack.nextLoginMail(email, () =>
      browser.post("/login/with/any/address", { pending: json.pending, email }),
    );
    expect((await browser.post("/login/auth", { sesame: token })).json.user.groups).toEqual(["team"]);
  });

  test.each([
    ["its sender is disabled", (_, sender) => stack.call("users.disable", sender.user.id)],
    [
      "its sender deletes their account",
      async (_, sender) => sender.post("/me/delete", { code: await deletionCode(sender) }),
    ],
    ["another replaces it", (email) => invited({ groups: ["other"] }, email)],
  ])("makes no account if %s after the login mail", async (_, happen) => {
    const [sender, browser] = [await member(), stack.client()];
    const email = await invited({ invitedBy: sender.user.id });
    const { token } = await stack.ask(browser, email);
    await happen(email, sender);
    expect((await browser.post("/login/auth", { sesame: token })).status).toBeGreaterThanOrEqual(400);
    expect(await userAt(email)).toBeUndefined();
  });

  test("does not bring back an account that its user has deleted", async () => {
    const [email, other] = [await invited(), stack.client()];
    const [{ token: invitation }] = stack.mailsTo(email);
    const { token } = await stack.ask(other, email);
    const owner = await stack.logIn(email);
    await owner.post("/me/delete", { code: await deletionCode(owner) });
    for (const sesame of [token, invitation]) await other.post("/login/auth", { sesame });
    expect(await userAt(email)).toBeUndefined();
  });

  test("cannot be accepted by text message into a group that needs a passkey", async () => {
    const { email, phone } = await stack.call("users.create", { email: newAddress(), phone: newNumber() });
    await stack.logIn(email);
    await invited({ groups: ["strong"] }, email);
    const browser = stack.client();
    await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
    const { id } = (await browser.getJson("/login/invitation")).json;
    expect((await browser.post("/login/invitation", { id })).json.error).toBe("passkey_required");
    expect([(await userAt(email)).groups, await browser.whoAmI()]).toEqual([[], email]);
  });

  test("keeps a passkey's session tied to that passkey", async () => {
    const owner = await member();
    const [passkey, device] = [await addPasskey(owner), stack.client()];
    await passkey.logIn(device);
    await stack.drain();
    await invited({}, owner.email);
    const { id } = (await device.getJson("/login/invitation")).json;
    expect((await device.post("/login/invitation", { id })).json.user.groups).toEqual(["team"]);
    await stack.call("users.recover", owner.user.id);
    expect(await device.whoAmI()).toBeUndefined();
  });

  test("is known to the operator who asks why the address cannot log in", async () => {
    const email = await invited();
    expect((await stack.cli("users", "show", email)).stdout).not.toContain("cannot sign up");
    await stack.call("users.withdrawInvitation", email);
    expect((await stack.cli("users", "show", email)).stdout).toContain("cannot sign up");
  });

  test("is shown to the operator as ended once its sender is disabled", async () => {
    const { user } = await member();
    const email = await invited({ invitedBy: user.id });
    await stack.call("users.disable", user.id);
    const { stdout } = await stack.cli("users", "show", email);
    expect(stdout).toContain("cannot sign up");
    expect(stdout).not.toContain("waiting until");
  });

  test("is known to `links explain`, which does not call the login link dead", async () => {
    const { link } = await stack.ask(stack.client(), await invited());
    expect(await stack.cli("links", "explain", link)).toMatchObject({ code: 0 });
  });
});

describe("deleting one's own account", () => {
  test.each([
    ["an operator revokes the links", ({ user }) => stack.call("users.revokeLinks", user.id)],
    ["the stamp is bumped", ({ user }) => stack.call("users.bumpCredentialStamp", user.id)],
    ["the address is set", ({ user }) => stack.call("users.update", user.id, { email: newAddress() })],
    ["the user logs out everywhere", ({ user }) => stack.call("users.logOut", user.id)],
  ])("takes no code from before %s", async (_, happen) => {
    const owner = await member();
    const code = await deletionCode(owner);
    await happen(owner);
    expect((await owner.post("/me/delete", { code })).status).toBeGreaterThanOrEqual(400);
    expect((await stack.call("users.get", owner.user.id)).active).toBe(true);
  });

  test("has a code that logs nobody in, and is refused from another origin", async () => {
    const owner = await member();
    const code = await deletionCode(owner);
    expect((await owner.post("/login/code", { code })).status).toBeGreaterThanOrEqual(400);
    expect((await owner.post("/me/delete", { code }, { origin: "https://other.example" })).status).toBe(403);
  });

  test("publishes one event when the button is pressed twice", async () => {
    const owner = await member();
    const code = await deletionCode(owner);
    const replies = await Promise.all([1, 2].map(() => owner.post("/me/delete", { code })));
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 401]);
    expect(stack.events("user.deleted").filter(({ userId }) => userId === owner.user.id)).toHaveLength(1);
  });

  test("finishes when the answer to its first write is lost", async () => {
    const owner = await member();
    const code = await deletionCode(owner);
    stack.fault = ({ operation, input }, proceed) => {
      if (!/^(Update|Put)Item$/.test(operation) || !JSON.stringify(input).includes('"BOOL":false')) return;
      stack.fault = undefined;
      return proceed().then(() => ({ status: 500, body: "{}" }));
    };
    const { json } = await owner.post("/me/delete", { code });
    expect([stack.fault, json.deleted, await userAt(owner.email)]).toEqual([undefined, true, undefined]);
  });

  test("frees the provider's identity for a new account", async () => {
    const owner = await member();
    const account = await atProvider(owner.email);
    await stack.through("any", account);
    await owner.post("/me/delete", { code: await deletionCode(owner) });
    expect((await stack.through("any", account)).json.user).toBeUndefined();
    const { id } = await stack.call("users.create", { email: owner.email });
    expect((await stack.through("any", account)).json.user.id).toBe(id);
  });
});

describe("the account page", () => {
  test.each(["sessions", "email", "phone", "passkeys", "delete"])("is linked from /me/%s", async (page) => {
    expect(await pageOf(await member(), `/me/${page}`)).toContain('href="/me/account');
  });

  test.each([
    { action: "revoke", id: "" },
    { action: "revoke", id: "x".repeat(3000) },
    { action: "revoke", id: "é#/" },
    { action: "detach", id: "__proto__" },
    { action: "rename", name: "x".repeat(301) },
    { action: "rename", name: 7 },
    { action: "rename", name: "\ud800" },
  ])("answers bad input without an error of its own: %#", async (fields) => {
    expect((await (await member()).post("/me/account", fields)).status).toBeLessThan(500);
  });

  test("keeps the name when a script asks to rename and gives none", async () => {
    const owner = await member({ name: "Ada" });
    await owner.post("/me/account", { action: "rename", displayName: "Grace" });
    expect((await userAt(owner.email)).name).toBe("Ada");
  });

  test("does not let a login that began before a detachment attach the identity again", async () => {
    const owner = await member();
    const account = await atProvider(owner.email);
    await stack.through("any", account);
    const device = stack.client();
    const back = await stack.visit(device, "any", account);
    await owner.post("/me/account", { action: "detach", id: "any" });
    await device.getJson(back);
    expect(await device.whoAmI()).toBeUndefined();
  });
});

describe("the admin search", () => {
  let admin;
  const find = (text, more = "") => admin.get(`/admin/user?find=${encodeURIComponent(text)}${more}`, PAGE);
  beforeAll(async () => {
    admin = await member({ groups: ["support"] });
    const name = "Siobhán O'Neil-Sørensen Łoś";
    await stack.call("users.create", { email: "soneil@bücher.test", name, phone: "+447400123456" });
  });

  test.each([
    "SIOBHAN",
    "o'neil",
    "SØRENSEN",
    "Sørensen, Siobhán",
    "@BÜCHER",
    "xn--bcher",
    "7400 123",
    "07400 123456",
    " soneil ",
  ])("finds someone by %s", async (text) => {
    expect((await find(text)).text).toContain("soneil@xn--bcher-kva.test");
  });

  test.each(["O’Neil", "sorensen", "los siobhan", "07400 123", "123-456", "+44 (0)7400 12"])(
    "finds someone by %s, which is not how it is stored",
    async (text) => {
      expect((await find(text)).text).toContain("soneil@xn--bcher-kva.test");
    },
  );

  test.each(["&cursor=x", "&cursor=", "&cursor=e30"])(
    "answers a bad cursor with a page: %s",
    async (more) => {
      expect((await find("soneil", more)).status).toBeLessThan(500);
    },
  );

  test("writes no ISO time on any page", async () => {
    const owner = await member({ phone: newNumber() });
    await addPasskey(owner);
    await stack.share(owner, "doc", "/doc");
    await stack.drain();
    await invited({}, owner.email);
    for (const path of ["/admin", "/admin/invitations", `/admin/user?id=${owner.user.id}`])
      expect((await pageOf(admin, path)).replace(/<[^>]*>/g, "")).not.toMatch(/\d{4}-\d\d-\d\dT/);
  });
});

describe("an import", () => {
  test.each([
    ["Account status", "Approved", "Rejected", "disabled"],
    ["member_state", "active", "denied", "disabled"],
    ["accountStatus", "1", "0", "active"],
  ])("stops at %s, which says %s and %s", async (header, allowed, barred, field) => {
    const content = `email,${header}\na@example.com,${allowed}\nb@example.com,${barred}`;
    await expect(survey(content)).rejects.toThrow(`--map "${header}=${field}"`);
    const { users } = await survey(content, { map: [`${header}=${field}`] });
    expect(users.map(({ active }) => active)).toEqual([true, false]);
  });

  test("stops at a state that says it is not enabled", () =>
    expect(survey("email,Account status\na@example.com,Not enabled")).rejects.toThrow("may be barred"));

  test("gives nobody their manager's address", () =>
    expect(survey("id,Email (manager),contact\n1,boss@example.com,a@example.com")).rejects.toThrow(
      "Nobody would get an address",
    ));

  test.each([
    ["Email (parent)", "b@example.com"],
    ["ID (manager)", "7"],
    ["Name (company)", "Acme"],
    ["Active (last 30 days)", "no"],
  ])("takes nothing from %s", async (header, value) => {
    const { users } = await survey(`Email (work),${header}\na@example.com,${value}`);
    expect(users).toMatchObject([{ email: "a@example.com", id: undefined, name: undefined, active: true }]);
  });

  test("stops at a mark beside a nested address that says it is not verified", async () => {
    const content = JSON.stringify([{ id: "1", emails: [{ address: "a@example.com", verified: false }] }]);
    const map = ["emails.0.address=email"];
    await expect(survey(content, { map })).rejects.toThrow('--map "emails.0.verified=verified"');
    const mapped = await survey(content, { map: [...map, "emails.0.verified=verified"] });
    expect(mapped.users).toMatchObject([{ id: "1", email: undefined }]);
    const ignored = await survey(content, { map, ignore: ["emails.0.verified"] });
    expect(ignored.users).toMatchObject([{ email: "a@example.com" }]);
  });

  test.each(["合计：1", "总计,1", "합계,1", "Insgesamt,1", "Totaal,1"])(
    "takes %s for a footer",
    async (footer) => {
      expect((await survey(`id,email\nu1,a@example.com\n${footer}`)).users).toHaveLength(1);
    },
  );

  test("reads a number with a Japanese keyboard's hyphens", async () => {
    const options = { readsPhones: true, sms: { countries: ["JP"], defaultCountry: "JP" } };
    const { users } = await survey("email,phone\na@example.com,０９０ー１２３４ー５６７８", options);
    expect(users).toMatchObject([{ phone: "+819012345678" }]);
  });
});

describe("after a deployment that switches things off", () => {
  let moved;
  beforeAll(async () => {
    moved = await member();
    await stack.changeAddress(moved);
    await stack.redeploy({ emailChange: false, sms: undefined, passkeys: undefined });
  });

  test("a user whose undo link no longer works can delete their account", async () => {
    expect((await moved.post("/me/delete")).json).toEqual({ deleted: false });
  });

  test("/me/email is a page that leads to the account", async () => {
    expect(await pageOf(moved, "/me/email")).toContain('href="/me/account');
  });
});

test("a footer of one word is no user, even if a spreadsheet has padded its line", async () => {
  const { users } = await survey("id,email,name\n1,a@example.com,A\n2,b@example.com,B\nConfidential,,");
  expect(users).toHaveLength(2);
});

test.each([
  "Gesperrt,ja",
  "revoked,true",
  "Habilitado,no",
  "password_login_enabled,false",
  "factory_active,0",
])("an import stops at the column and value %s", async (pair) => {
  const [header, value] = pair.split(",");
  await expect(survey(`email,${header}\na@example.com,${value}`)).rejects.toThrow("may be barred");
});
