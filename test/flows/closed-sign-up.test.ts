import { changeUser, createUser, deleteUser } from "../../lib/auth/users/accounts";
import { CHANGES } from "../../lib/auth/users/changes";
import { newAddress, times } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample({ signUp: "closed", resendInterval: 30, requestsPerIpPerHour: 8 });
const addUser = async (fields) => createUser(stack.context, { email: newAddress(), ...fields });

beforeEach(() => stack.advance(3600));

/** Everything that someone without the mailbox can see, and every call made to show it to them. */
async function transcript(email) {
  const browser = stack.client();
  const start = stack.calls.length;
  const replies = [await browser.submit("/login", { email })];
  await stack.drain();
  replies.push(await browser.get("/login/sent"), await browser.post("/login", { email }));
  for (let guess = 0; guess < 6; guess++)
    replies.push(await browser.submit("/login/code", { code: `0000000${guess}` }));

  const sender = stack.functionNamed("send-mail").name;
  const calls = stack.calls
    .slice(start)
    .filter(({ caller, service }) => caller !== sender && service !== "secretsmanager");
  const seen = JSON.stringify(
    replies.map(({ status, headers, text }) => [status, { ...headers, date: "" }, text]),
  );
  return {
    seen: seen
      .replaceAll(email, "ADDRESS")
      .replace(/3[\w-]{69}R/g, "COOKIE")
      .replace(/(after":"|again in )\d+/g, "$1"),
    // Sorted, since calls that overlap arrive in either order.
    calls: calls
      .map(({ operation, input }) => `${operation} ${(input.Key ?? input.Item)?.pk.S.split("#")[0]}`)
      .sort(),
  };
}

test("known, unknown and disabled addresses get the same answers from the same calls", async () => {
  const known = (await addUser()).email;
  const disabled = (await addUser({ active: false })).email;
  const unknown = newAddress();
  const transcripts = [];
  // Each then finds the IP address's counter there, and ended.
  await stack.client().post("/login", { email: newAddress() });
  await stack.drain();
  for (const email of [known, disabled, unknown]) {
    stack.advance(3600);
    transcripts.push(await transcript(email));
  }
  expect(transcripts[0].seen).toMatch(/not right.*Too many wrong codes/s);
  expect(transcripts.slice(1)).toEqual([transcripts[0], transcripts[0]]);
  expect(transcripts[0].calls.join()).not.toMatch(/USER|CLAIM/);
  expect([known, disabled, unknown].map((email) => stack.mailsTo(email).length)).toEqual([1, 0, 0]);
});

test("disabling a user ends their links, codes, logins and shares, and enabling revives none", async () => {
  const { id, email } = await addUser();
  const owner = await stack.logIn(email);
  const booking = (await owner.post("/bookings", { name: "Room" })).json.id;
  const { url } = (await owner.post(`/bookings/${booking}/links`)).json;
  const browser = stack.client();
  const mail = await stack.ask(browser, email);

  for (const change of [CHANGES.disable, CHANGES.enable]) {
    await changeUser(stack.context, id, change);
    const replies = [
      await owner.get("/me"),
      await owner.getJson("/bookings"),
      await stack.client().get(url),
      await browser.get(mail.link),
      await browser.post("/login/auth", { sesame: mail.token }),
      await browser.post("/login/code", { code: mail.code }),
    ];
    expect(replies.map((reply) => reply.status)).toEqual([401, 401, 403, 403, 403, 403]);
  }
  stack.advance(30);
  expect(await (await stack.logIn(email)).whoAmI()).toBe(email);
});

test("a link mailed to an address dies when the account leaves that address, even if it returns", async () => {
  const { id, email } = await addUser();
  const browser = stack.client();
  const { token } = await stack.ask(browser, email);
  await changeUser(stack.context, id, CHANGES.edit({ email: newAddress() }));
  await changeUser(stack.context, id, CHANGES.edit({ email }));
  expect((await browser.post("/login/auth", { sesame: token })).json.error).toBe("link_invalid");
});

test("a new user under a deleted user's id inherits nothing", async () => {
  const { id, email } = await addUser();
  const old = await stack.logIn(email);
  const { token } = await stack.ask(old, email);
  await deleteUser(stack.context, id);
  await addUser({ id, email });
  expect((await old.get("/me")).status).toBe(401);
  expect((await old.post("/login/auth", { sesame: token })).status).toBe(403);
});

test("an address waits 30 seconds between links, however it is spelt, and a login ends the wait", async () => {
  const { email } = await addUser();
  const replies = await times(4, () => stack.client().post("/login", { email }));
  expect(replies.map((reply) => reply.status).sort()).toEqual([202, 429, 429, 429]);
  const refused = await stack.client().post("/login", { email: email.toUpperCase() });
  expect(refused).toMatchObject({ status: 429, json: { error: "rate_limited" }, setCookies: [] });
  expect(Number(refused.headers["retry-after"])).toBeGreaterThan(0);
  expect(Number(refused.headers["retry-after"])).toBeLessThanOrEqual(30);

  await stack.drain();
  stack.advance(30);
  await stack.logIn(email);
  expect((await stack.client().post("/login", { email })).status).toBe(202);
});

test("an IP address gets its hourly allowance exactly, whatever it says about itself", async () => {
  const ask = (client, index) =>
    client.post("/login", { email: newAddress() }, { "x-forwarded-for": `192.0.2.${index}` });
  const replies = await times(20, (index) => ask(stack.client(), index));
  expect(replies.filter((reply) => reply.status === 202)).toHaveLength(8);
  expect(replies.filter((reply) => reply.status === 429)).toHaveLength(12);
  stack.advance(3600);
  expect((await ask(stack.client(), 1)).status).toBe(202);
});

test("there is no sign-up form and no change of address", async () => {
  const browser = await stack.logIn((await addUser()).email);
  for (const path of ["/signup", "/me/email"])
    expect((await browser.post(path, { email: newAddress() })).status).toBe(404);
});
