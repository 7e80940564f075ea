import { Duration } from "aws-cdk-lib";
import { eventually, newAddress } from "../support/basics";
import { useSesame } from "../support/user-app";

const LISTED = "https://app.example.com";
const stack = useSesame({
  admin: { group: "support", path: "/staff/desk", maxAge: Duration.minutes(10) },
  basePath: "/auth",
  corsOrigins: [LISTED],
  emailChange: true,
  linkPolicy: { deniedGroups: ["sso"] },
});

const DESK = "/staff/desk";
const PAGES = ["", "/user?id=x", "/invitations", "/explain"].map((page) => DESK + page);

let admin;
beforeEach(async () => {
  admin = await stack.logIn();
  await stack.call("users.update", admin.user.id, { groups: ["support"] });
});

const pageOf = async (find) => (await admin.get(`${DESK}/user?${new URLSearchParams({ find })}`)).text;
const act = (action, { user }, fields, browser = admin, headers = {}) =>
  browser.submit(`${DESK}/user`, { action, id: user.id, ...fields }, headers);
const stored = ({ user }) => stack.context.store.users.findBy("id", user.id);
const edit = async (person, fields) =>
  act("edit", person, { revision: (await stored(person)).revision, ...fields });
const lastEvent = (type) => stack.events(type).at(-1);
const byAdmin = () => ({ actor: admin.user.id, actorEmail: admin.email });

test("it is refused to strangers, other users, share links, bearer credentials and other origins", async () => {
  const victim = await stack.logIn();
  const { token } = await stack.share(admin, "any", "/any");
  const script = stack.client();
  const mail = await stack.ask(script, admin.email);
  const bearer = (await script.post("/login/auth", { sesame: mail.token, credential: "bearer" })).json.token;
  for (const page of PAGES) {
    expect((await stack.client().get(page)).location).toContain("/auth/login?next=%2Fauth%2Fstaff%2Fdesk");
    expect((await victim.get(page)).status).toBe(403);
    expect(
      (await stack.client().getJson(`${page}${page.includes("?") ? "&" : "?"}sesame=${token}`)).status,
    ).toBe(401);
    expect((await stack.client().getJson(page, { authorization: `Bearer ${bearer}` })).status).toBe(401);
    expect((await admin.get(page, { origin: LISTED })).status).toBe(403);
  }
  expect((await act("disable", admin, {}, victim)).status).toBe(403);
  for (const origin of ["https://evil.example", LISTED, "null"])
    expect((await act("disable", victim, {}, admin, { origin })).status).toBe(403);
  expect([(await stored(victim)).active, (await stored(admin)).active]).toEqual([true, true]);
});

test("every request needs the group and a recent login, and the login leads back", async () => {
  const person = await stack.logIn();
  stack.advance(600);
  expect((await admin.get(DESK)).location).toContain("fresh=1");
  const late = await act("disable", person);
  expect([late.status, late.text]).toEqual([
    401,
    expect.stringContaining(`user%3Fid%3D${person.user.id}&amp;fresh=1`),
  ]);
  await stack.logIn(admin.email, admin);
  expect((await admin.get(DESK)).status).toBe(200);
  await stack.call("users.update", admin.user.id, { groups: [] });
  expect((await admin.get(DESK)).status).toBe(403);
});

test("it finds a user by address or id, lists a group, and shows users' text as text and no token", async () => {
  const person = await stack.logIn();
  await stack.call("users.update", person.user.id, { name: "<b>x</b>", groups: ["</textarea>"] });
  const link = await stack.share(person, "doc:<i>", "/doc", { label: "<u>" });
  const list = (await admin.get(`${DESK}?group=${encodeURIComponent("</textarea>")}`)).text;
  expect([list.includes(person.email), list.includes(admin.email)]).toEqual([true, false]);
  const explained = (await admin.submit(`${DESK}/explain`, { link: link.url })).text;
  expect(explained).toContain("Valid (share link)");
  for (const text of [await pageOf(` ${person.email.toUpperCase()} `), await pageOf(person.user.id), list])
    expect(text).toContain("&lt;b&gt;x&lt;/b&gt;");
  for (const text of [await pageOf(person.email), await pageOf(link.url), list, explained]) {
    expect(text).not.toMatch(/<b>|<i>|<u>|><\/textarea><\/textarea>/);
    for (const secret of [link.token, person.session]) expect(text).not.toContain(secret);
  }
  expect(await pageOf(link.url)).toContain("No user has that");
  expect((await admin.get(`${DESK}?cursor=nonsense`)).status).toBe(400);
});

test("it finds people by parts of their address, username and name, in any case, with or without accents", async () => {
  const { id } = await stack.call("users.create", {
    email: "dana.l@acme.test",
    username: "dlemon",
    name: "Dána Lemon-Weiß",
  });
  for (const find of ["DLEMON", "lemon dana", "acme.test", "@ACME", "l@acme.test", "weiss"])
    expect([find, (await pageOf(find)).includes(`user?id=${id}`)]).toEqual([find, true]);
  await stack.call("users.create", { id: "dana" });
  const [, others] = /href="\/auth([^"]*)">Search for others/.exec(await pageOf("dana"));
  expect((await admin.get(others.replace("&amp;", "&"))).text).toContain(id);
  expect(await pageOf("dana orange")).toContain("No user matches.");
  expect(await pageOf("nobody@acme.test")).toContain("Invite this address");
  const { token } = await stack.share(admin, "doc", "/doc");
  expect(await pageOf(token)).not.toContain(token);
  for (const text of [await pageOf(admin.email), await pageOf("example.com")]) {
    expect(text).toMatch(/\w{3} \d+, \d{4}, .* UTC/);
    expect(text).not.toMatch(/\dT\d\d:/);
  }
});

test("a search that has not read everyone says so, and goes on from there", async () => {
  const { id } = await stack.call("users.create", { email: newAddress(), name: "Far Away" });
  let scans = 0;
  stack.fault = ({ operation }) => {
    if (operation !== "Scan") return undefined;
    scans++;
    const LastEvaluatedKey = { pk: { S: `user#${admin.user.id}` }, sk: { S: "-" } };
    return Promise.resolve({ status: 200, body: JSON.stringify({ Items: [], LastEvaluatedKey }) });
  };
  const text = await pageOf("far away");
  expect([scans, text.includes("No user matches"), text.includes(id)]).toEqual([10, false, false]);
  expect(text).toMatch(/has not read all users yet.*find=far\+away&amp;search=1&amp;cursor=/);
});

test("it edits, disables, enables, logs out and revokes, and each event names the admin", async () => {
  const person = await stack.logIn();
  const link = await stack.share(person, "doc", "/doc");
  expect((await edit(person, { name: "Ada", groups: "a\r\nb, c" })).status).toBe(303);
  expect(lastEvent("user.updated")).toMatchObject({
    userId: person.user.id,
    groups: ["a", "b", "c"],
    ...byAdmin(),
  });
  await act("revokeLink", person, { linkId: link.id });
  expect(lastEvent("link.revoked")).toMatchObject({ linkId: link.id, ...byAdmin() });
  await act("logOut", person);
  expect([await person.whoAmI(), lastEvent("logout")]).toMatchObject([undefined, byAdmin()]);
  await act("disable", person);
  expect([await pageOf(person.email), lastEvent("user.disabled")]).toMatchObject([
    expect.stringContaining("The user is disabled"),
    byAdmin(),
  ]);
  await act("enable", person);
  expect([(await stored(person)).active, lastEvent("user.enabled")]).toMatchObject([true, byAdmin()]);
});

test("an edit from a page that has gone stale is refused, and keeps what was typed", async () => {
  const person = await stack.logIn();
  const { revision } = await stored(person);
  await stack.call("users.update", person.user.id, { groups: ["meanwhile"] });
  const reply = await act("edit", person, { revision, name: "Typed" });
  expect([reply.status, reply.text.includes('value="Typed"'), (await stored(person)).groups]).toEqual([
    400,
    true,
    ["meanwhile"],
  ]);
});

test("nobody takes away their own rights", async () => {
  const replies = [
    await edit(admin, { groups: "other" }),
    await edit(admin, { groups: "support\nsso" }),
    await act("disable", admin),
    await act("recover", admin, { owner: admin.email }),
  ];
  expect(replies.map(({ status }) => status)).toEqual([400, 400, 400, 400]);
  expect((await edit(admin, { name: "Me", groups: "support" })).status).toBe(303);
  expect((await admin.get(DESK)).status).toBe(200);
});

test("it recovers an account for an address that it has had, and moves it to no other", async () => {
  const person = await stack.logIn();
  await stack.changeAddress(person);
  expect((await act("recover", person, { owner: newAddress() })).status).toBe(400);
  await edit(person, { email: newAddress() });
  expect(await pageOf(person.user.id)).toContain(`Recover for ${person.email}`);
  await act("recover", person, { owner: person.email });
  expect([(await stored(person)).email, await person.whoAmI(), lastEvent("user.recovered")]).toMatchObject([
    person.email,
    undefined,
    byAdmin(),
  ]);
});

test("it says why an address gets no mail, and puts that right", async () => {
  const email = "bounce@simulator.amazonses.com";
  await stack.ask(stack.client(), email);
  await eventually("the bounce", () => stack.events("mail.failed")[0]);
  for (let request = 0; request < 30; request++) await stack.client().post("/login", { email });
  expect(await pageOf(email)).toMatch(
    /No account has this address.*suppressed after a bounce.*limit on links/s,
  );
  await stack.drain();
  for (const action of ["unsuppress", "resetLimits"]) await admin.submit(`${DESK}/user`, { action, email });
  expect(await pageOf(email)).not.toMatch(/suppressed after|limit on links/);
  for (const type of ["mail.unsuppressed", "limits.reset"])
    expect(lastEvent(type)).toMatchObject({ email, ...byAdmin() });
});

test("it invites, sends again and withdraws", async () => {
  const email = newAddress();
  const post = (action, fields) => admin.submit(`${DESK}/invitations`, { action, email, ...fields });
  expect((await post("invite", { email: "nobody", message: "Kept" })).text).toContain("Kept");
  expect((await stack.nextMail(email, () => post("invite", { groups: "team" }))).text).toContain(admin.email);
  const { token } = await stack.nextMail(email, () => post("resend"));
  const { text } = await admin.get(`${DESK}/invitations`);
  expect([text.includes(email), text.includes(token)]).toEqual([true, false]);
  expect([(await post("withdraw")).status, (await post("withdraw")).status]).toEqual([303, 400]);
  expect(lastEvent("invitation.withdrawn")).toMatchObject({ email, groups: ["team"], ...byAdmin() });
});

test("the command line publishes the same events, and one for a deletion", async () => {
  const { email, user } = await stack.logIn();
  const published = [];
  const { buses } = stack.runtime;
  const publish = jest.spyOn(buses, "publish").mockImplementation((event) => published.push(event.detail));
  for (const command of [["update", "--name", "x"], ["disable"], ["enable"], ["delete", "--yes"]])
    await stack.cliJson("users", command[0], email, ...command.slice(1));
  publish.mockRestore();
  const own = published.filter(({ type, userId }) => type.startsWith("user.") && userId === user.id);
  expect(own.map(({ type, actor }) => `${type} ${actor}`)).toEqual(
    ["updated", "disabled", "enabled", "disabled", "deleted"].map((type) => `user.${type} cli`),
  );
});
