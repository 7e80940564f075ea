import { eventually, newAddress, tally, times } from "../support/basics";
import { useSesame } from "../support/user-app";

const PAGE = { accept: "text/html" };
const stack = useSesame({
  signUp: "closed",
  emailDomains: { allow: ["example.org"] },
  linkPolicy: { deniedGroups: ["sso"] },
});

const invite = (options = {}, email = options.email ?? newAddress()) =>
  stack.nextMail(email, () => stack.call("users.invite", { ...options, email }));
const accept = ({ token }, browser = stack.client()) => browser.post("/login/auth", { sesame: token });
const userAt = (email) => stack.call("users.get", { email });
const waiting = async () =>
  (await stack.call("users.listInvitations", { limit: 1000 })).invitations.map(({ email }) => email);
const newUser = (fields) => stack.call("users.create", { email: newAddress(), ...fields });

test("the command line invites, lists, explains, sends again and withdraws", async () => {
  const email = newAddress();
  await stack.cliJson("users", "invite", email, "--groups", "a,b", "--message", "Hello");
  const { link } = await eventually("the mail", () => stack.mailsTo(email)[0]);
  expect(await stack.cliJson("users", "invitations")).toContainEqual(
    expect.objectContaining({ email, groups: ["a", "b"] }),
  );
  expect(await stack.cliJson("links", "explain", link)).toMatchObject({ kind: "invitation link" });
  await stack.cliJson("users", "resend-invitation", email);
  await stack.cliJson("users", "withdraw-invitation", email);
  expect((await stack.cli("users", "withdraw-invitation", email)).code).toBe(1);
});

test("an invitation survives scanners, and accepting it makes the account and logs in", async () => {
  const inviter = await newUser({ name: "Grace" });
  const options = {
    name: "Ada",
    groups: ["team"],
    next: "/welcome",
    invitedBy: inviter.id,
    message: "<b>Join</b>\nus",
  };
  const mail = await invite(options);
  expect(mail.text).toContain(`Grace (${inviter.email}) has invited you`);
  expect([mail.text, mail.html]).toEqual([
    expect.stringContaining("> <b>Join</b>\n> us"),
    expect.stringContaining("&lt;b&gt;Join"),
  ]);
  expect(mail.token).toMatch(/^[\w-]{1,80}$/);
  const scanner = stack.client();
  expect((await scanner.get(mail.link, PAGE)).text).not.toMatch(/<form[^>]*data-submit/);
  await scanner.send("HEAD", mail.link);
  expect((await scanner.post("/login/auth", { sesame: mail.token, automatic: "1" })).status).toBe(403);
  expect([await userAt(mail.to), await waiting()]).toEqual([undefined, expect.arrayContaining([mail.to])]);

  stack.advance(7 * 86_400 - 60);
  const browser = stack.client();
  expect((await accept(mail, browser)).json).toMatchObject({
    next: "/welcome",
    user: { name: "Ada", groups: ["team"] },
  });
  expect(await browser.whoAmI()).toBe(mail.to);
  expect((await accept(mail)).json.error).toBe("invitation_used");
  expect(await browser.get(mail.link, PAGE)).toMatchObject({ status: 303, location: "/welcome" });
  expect((await stack.client().get(mail.link, PAGE)).text).toContain("/login?next=%2Fwelcome");
  expect(await waiting()).not.toContain(mail.to);
  for (const type of ["invitation.created", "invitation.accepted"])
    expect(stack.events(type).at(-1)).toMatchObject({
      email: mail.to,
      groups: ["team"],
      invitedBy: inviter.id,
    });
  const others = stack.calls.filter(({ service }) => service !== "ses").map(({ input }) => input);
  expect(JSON.stringify([others, await stack.items(), stack.logs])).not.toContain(mail.token);
});

test("an existing account changes only when its owner accepts, whatever logins come between", async () => {
  const { email } = await newUser({ name: "Own name", groups: ["old"] });
  const mail = await invite({ email, name: "Other", groups: ["new", "old"] });
  const browser = await stack.logIn(email);
  expect(browser.user.groups).toEqual(["old"]);
  expect((await browser.get(mail.link, PAGE)).text).toContain("Accept the invitation");
  expect((await accept(mail, browser)).json.user).toMatchObject({ name: "Own name", groups: ["old", "new"] });
});

test.each([
  ["a new", async () => newAddress()],
  ["an existing", async () => (await newUser()).email],
])("of twenty who accept at once for %s account, one wins", async (_, address) => {
  const mail = await invite({ email: await address() });
  expect(tally(await times(20, async () => (await accept(mail)).status))).toEqual({ 200: 1, 403: 19 });
});

test("an expired invitation says whom to ask, and can be sent again, which ends the old link", async () => {
  const mail = await invite({ invitedBy: "The <i>front</i> desk", groups: ["team"], language: "fr" });
  expect(mail.subject).toContain("Invitation à rejoindre");
  stack.advance(7 * 86_400);
  expect((await stack.client().get(mail.link, PAGE)).text).toContain(
    "Ask The &lt;i&gt;front&lt;/i&gt; desk for a new invitation",
  );
  expect((await accept(mail)).json.error).toBe("invitation_expired");
  const again = await stack.nextMail(mail.to, () => stack.call("users.resendInvitation", mail.to));
  expect((await accept(mail)).json.error).toBe("invitation_ended");
  expect((await accept(again)).json.user.groups).toEqual(["team"]);
  await expect(stack.call("users.resendInvitation", mail.to)).rejects.toThrow("no invitation");
});

test.each(["withdrawInvitation", "disable", "recover", "revokeLinks", "bumpCredentialStamp", "delete"])(
  "users.%s ends it",
  async (name) => {
    for (const isMadeFirst of [true, false]) {
      const email = newAddress();
      if (isMadeFirst) await newUser({ email });
      const mail = await invite({ email });
      if (!isMadeFirst) await newUser({ email });
      await stack.call(`users.${name}`, name === "withdrawInvitation" ? email : { email });
      expect((await accept(mail)).json.error).toBe("invitation_ended");
    }
  },
);

test("an invitation to a former address gives neither the account nor a new one", async () => {
  const user = await newUser();
  const mail = await invite({ email: user.email });
  await stack.call("users.update", user.id, { email: newAddress() });
  expect([(await accept(mail)).status, await userAt(user.email)]).toEqual([403, undefined]);
});

test("the gate still refuses a member of a denied group, and changes nothing", async () => {
  const { email } = await newUser({ groups: ["sso"] });
  expect((await accept(await invite({ email, groups: ["team"] }))).json.error).toBe("group_denied");
  expect((await userAt(email)).groups).toEqual(["sso"]);
});

test.each(["resendInvitation", "withdrawInvitation"])(
  "%s loses to an acceptance that comes between its read and its write",
  async (name) => {
    const mail = await invite();
    stack.fault = async ({ operation, input }, proceed) => {
      if (/PutItem|DeleteItem/.test(operation) && (input.Item ?? input.Key).pk.S === "INVITATIONS#")
        await accept(mail);
      return proceed();
    };
    expect(await stack.call(`users.${name}`, mail.to).catch(() => false)).toBe(false);
    expect(await waiting()).not.toContain(mail.to);
  },
);

test.each([
  [{ email: "nobody" }, "@ sign"],
  [{ next: "https://evil.example" }, "next must be"],
  [{ next: "/a?sesame=x" }, "must not hold a token"],
  [{ invitedBy: "a\nBcc: b" }, "line break"],
  [{ groups: ["sso"] }, "deniedGroups"],
  [{ groups: "team" }, "must be a list"],
])("%j is refused", (options, message) =>
  expect(stack.call("users.invite", { email: newAddress(), ...options })).rejects.toThrow(message),
);

test("users.list gives every user once, by pages and by group, and no scan is without a bound", async () => {
  const members = await times(7, () => newUser({ groups: ["listed"] }));
  await newUser({ groups: ["listed-too"] });
  async function all(query, cursor = undefined) {
    const page = await stack.call("users.list", { ...query, cursor });
    expect(page.users.length).toBeLessThanOrEqual(query.limit);
    return [...page.users.map(({ id }) => id), ...(page.cursor ? await all(query, page.cursor) : [])];
  }
  const stored = (await stack.items())
    .filter(({ pk, createdAt }) => pk.startsWith("USER#") && createdAt)
    .map(({ id }) => id);
  const calls = await stack.callsDuring(async () => {
    expect((await all({ limit: 4 })).sort()).toEqual(stored.sort());
    expect((await all({ limit: 3, group: "listed" })).sort()).toEqual(members.map(({ id }) => id).sort());
  });
  expect(calls.filter(({ input }) => !(input.Limit <= 1000))).toEqual([]);
  expect(await stack.call("users.list", { limit: 1 })).toMatchObject({
    users: [expect.not.objectContaining({ sessions: expect.anything() })],
  });
  await expect(stack.call("users.list", { cursor: "nonsense" })).rejects.toThrow("cursor");
});
