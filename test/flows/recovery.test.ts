import { newAddress, otherCode, tally, times } from "../support/basics";
import { FAULTS } from "../support/faults";
import { useProviders } from "../support/oidc";

const stack = useProviders({ any: {} });
const WEEK = 7 * 86_400;

const addressOf = async ({ user }) => (await stack.call("users.get", user.id)).email;
const undo = ({ token, code }) => stack.client().post("/login/undo", { sesame: token, code });
const works = async ({ link }) => (await stack.client().getJson(link)).status === 200;

/** An intruder with the owner's cookie moves the account to their own address, and attaches an identity. */
async function takeOver() {
  const owner = await stack.logIn();
  const intruder = owner.clone();
  const email = newAddress();
  const notice = await stack.changeAddress(intruder, email);
  const sub = await stack.account({ email, email_verified: true });
  expect((await stack.through("any", sub)).json.user.id).toBe(owner.user.id);
  // From here on the provider gives no address, so only the attached identity can lead to the account.
  await stack.account({}, { sub });
  const identityLogsIn = async () => (await stack.through("any", sub)).json.user?.id === owner.user.id;
  return { owner, intruder, email, notice, identityLogsIn };
}

test.each([
  ["a stamp bump", false, ({ user }) => stack.call("users.bumpCredentialStamp", user.id)],
  [
    "an operator's change of address",
    false,
    ({ user, email }) => stack.call("users.update", user.id, { email }),
  ],
  ["a change of name", true, ({ user }) => stack.call("users.update", user.id, { name: "Ada" })],
])("after %s, an attached identity logs in: %s", async (_, expected, action) => {
  const { owner, identityLogsIn } = await takeOver();
  await action(owner);
  expect(await identityLogsIn()).toBe(expected);
});

describe.each([
  [
    "users.recover",
    ({ owner }) => stack.call("users.recover", owner.user.id, { email: owner.email.toUpperCase() }),
  ],
  [
    "sesame users recover",
    ({ owner, email }) => stack.cliJson("users", "recover", email, "--email", owner.email, "--yes"),
  ],
  ['"This was not me"', async ({ notice }) => expect((await undo(notice)).status).toBe(200)],
])("%s", (_, recover) => {
  test("leaves the intruder nothing, and the owner their address", async () => {
    const taken = await takeOver();
    const { owner, intruder, identityLogsIn } = taken;
    const intrudersUndo = await stack.changeAddress(intruder);
    const email = await intruder.whoAmI();
    const share = await stack.share(owner, "a", "/");
    const token = await stack.call("getToken", owner.user.id, { singleUse: false });
    const browser = stack.client();
    const login = await stack.ask(browser, email);
    const next = newAddress();
    const change = await stack.nextMail(next, () => intruder.post("/me/email", { email: next }));

    await recover({ ...taken, email });

    expect(await intruder.whoAmI()).toBeUndefined();
    expect(await identityLogsIn()).toBe(false);
    expect(await stack.call("getUser", share.token, { scope: "a" })).toBeUndefined();
    for (const [client, sesame] of [
      [browser, login.token],
      [browser, token],
      [intruder, change.token],
    ])
      expect((await client.post("/login/auth", { sesame })).status).toBe(403);
    expect((await undo(intrudersUndo)).json.error).toBe("undo_ended");
    expect(await works(taken.notice)).toBe(false);
    expect(stack.mailsTo(email).filter(({ link }) => link?.includes("/undo"))).toEqual([]);
    expect((await stack.logIn(owner.email)).user.id).toBe(owner.user.id);
  });
});

test("a recovery keeps the address unless given one, and ends a request that is still in the queue", async () => {
  const owner = await stack.logIn();
  const body = await stack.withheldRequest(() => stack.client().post("/login", { email: owner.email }));
  expect(await stack.call("users.recover", owner.user.id)).toMatchObject({
    email: owner.email,
    active: true,
  });
  await stack.invoke("send-mail", { Records: [{ messageId: "m", body, attributes: {} }] });
  expect(stack.mailsTo(owner.email)).toHaveLength(1);
  const other = await stack.logIn();
  await expect(stack.call("users.recover", owner.user.id, { email: other.email })).rejects.toMatchObject({
    code: "conflict",
  });
});

describe('the "This was not me" link', () => {
  test("does nothing for a scanner that opens it and presses its button", async () => {
    const { owner, email, notice } = await takeOver();
    const scanner = stack.client();
    const calls = await stack.callsDuring(async () => {
      expect((await scanner.get(notice.link)).text).toContain("enter the code from the same email");
      expect((await scanner.send("HEAD", notice.link)).status).toBe(200);
      expect((await scanner.submit("/login/undo", { sesame: notice.token, code: "" })).status).toBe(403);
    });
    expect(calls.filter(({ operation }) => operation !== "GetItem")).toEqual([]);
    expect((await scanner.post("/login/auth", { sesame: notice.token, code: notice.code })).json.error).toBe(
      "link_invalid",
    );
    expect(await addressOf(owner)).toBe(email);

    const { location, setCookies } = await scanner.submit("/login/undo", {
      sesame: notice.token,
      code: notice.code,
    });
    expect([setCookies, await addressOf(owner)]).toEqual([[], owner.email]);
    expect((await scanner.get(location)).text).toContain("Your account is yours again");
  });

  test("takes 20 wrong codes a day, and works for seven days", async () => {
    const [first, second] = [
      await stack.changeAddress(await stack.logIn()),
      await stack.changeAddress(await stack.logIn()),
    ];
    const replies = await times(22, (step) => undo({ ...first, code: otherCode(first.code, step + 1) }));
    expect(tally(replies.map(({ json }) => json.error))).toEqual({ wrong_code: 20, too_many_guesses: 2 });
    stack.advance(WEEK - 60);
    expect((await undo(first)).status).toBe(200);
    stack.advance(60);
    expect((await undo(second)).json.error).toBe("undo_ended");
    stack.advance(-WEEK);
  });

  test("outlives a later change, that change's own link, and what an app lets the intruder do", async () => {
    const { owner, intruder, email, notice } = await takeOver();
    expect((await undo(await stack.changeAddress(intruder))).json.email).toBe(email);
    await stack.call("users.update", owner.user.id, { email: newAddress() });
    for (const action of ["bumpCredentialStamp", "revokeLinks"])
      await stack.call(`users.${action}`, owner.user.id);
    expect((await stack.cliJson("links", "explain", notice.link)).valid).toBe(true);
    expect((await undo(notice)).json.email).toBe(owner.email);
  });

  test.each([
    ["an operator restores the address", ({ user, email }) => stack.call("users.update", user.id, { email })],
    ["the owner moves back", (owner) => stack.changeAddress(owner, owner.email)],
  ])("of an intruder ends when %s", async (_, restore) => {
    const { owner, intruder } = await takeOver();
    const intrudersUndo = await stack.changeAddress(intruder);
    expect(await works(intrudersUndo)).toBe(true);
    await restore(owner);
    expect(await works(intrudersUndo)).toBe(false);
  });

  test("of an intruder does not become the first once the owner's has expired", async () => {
    const { owner, email } = await takeOver();
    stack.advance(WEEK - 60);
    const intrudersUndo = await stack.changeAddress(await stack.logIn(email));
    expect((await stack.cli("users", "enable", owner.user.id)).stdout).toContain(
      `${email} can take the account back`,
    );
    stack.advance(120);
    await stack.call("users.update", owner.user.id, { email: owner.email });
    expect(await works(intrudersUndo)).toBe(false);
    stack.advance(-WEEK - 60);
  });

  test("ends when the user is disabled", async () => {
    const { owner, notice } = await takeOver();
    for (const action of ["disable", "enable"]) await stack.call(`users.${action}`, owner.user.id);
    expect(await works(notice)).toBe(false);
  });

  test("is sent even if every answer to the change's write is lost", async () => {
    const owner = await stack.logIn();
    stack.fault = (call, proceed) =>
      call.operation === "UpdateItem" && call.input.Key.pk.S.startsWith("USER#")
        ? FAULTS["committed, with every reply lost"](proceed)
        : undefined;
    expect(await works(await stack.changeAddress(owner))).toBe(true);
  });

  test("locks the account if the owner has made a second one meanwhile, and works once that is gone", async () => {
    const { owner, intruder, notice, identityLogsIn } = await takeOver();
    const second = await stack.logIn(owner.email);
    expect((await undo(notice)).json.error).toBe("old_email_taken");
    expect([await addressOf(owner), await intruder.whoAmI(), await identityLogsIn()]).toEqual([
      undefined,
      undefined,
      false,
    ]);
    await stack.call("users.delete", second.user.id);
    expect((await undo(notice)).json.email).toBe(owner.email);
  });

  test("is in no item, message, event or log", async () => {
    const { notice } = await takeOver();
    await undo(notice);
    const calls = stack.calls.filter(({ service }) => service !== "ses").map(({ input }) => input);
    const everything = JSON.stringify([await stack.items(), calls, stack.logs]);
    for (const secret of [notice.token, `"${notice.code}"`]) expect(everything).not.toContain(secret);
  });
});
