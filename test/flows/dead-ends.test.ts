import { createBackendLogin } from "../../lib/auth/login/mail/backend-login";
import { newAddress, otherCode } from "../support/basics";
import { useExample } from "../support/stack";

const APP = "https://app.example.com";
const stack = useExample({ corsOrigins: [APP] });

const unescaped = (html) => html.replaceAll("&amp;", "&");
const buttonOf = ({ text }) => unescaped(/<a class="button" href="([^"]*)"/.exec(text)[1]);
const hiddenOf = ({ text }) =>
  Object.fromEntries(
    [...text.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)].map(([, name, value]) => [
      name,
      unescaped(value),
    ]),
  );

describe("someone who is logged in", () => {
  test("is sent on from the login page, unless a new login is asked for or their session has ended", async () => {
    const browser = await stack.logIn();
    expect([(await browser.get("/login?next=/x")).location, (await browser.get("/login")).location]).toEqual([
      "/x",
      "/bookings",
    ]);
    expect((await browser.get("/login?next=/x&fresh=1")).status).toBe(200);
    await browser.clone().post("/logout");
    expect((await browser.get("/login?next=/x")).status).toBe(200);
  });

  test("gets the form once a page keeps sending them back", async () => {
    const browser = await stack.logIn();
    const replies = [];
    for (let count = 0; count < 3; count++)
      replies.push(await browser.get(`/login?next=/admin?try=${count}`));
    expect(replies.map(({ status }) => status)).toEqual([303, 303, 200]);
    expect(replies[2].text).toMatch(/did not let you in.*name="fresh"/s);
  });

  test('is sent on from the "check your email" tab, whatever they do there', async () => {
    const browser = stack.client();
    const { token, code } = await stack.ask(browser, newAddress(), { next: "/deep" });
    expect((await browser.getJson("/login/sent")).json.next).toBeUndefined();
    await browser.submit("/login/auth", { sesame: token });
    expect((await browser.getJson("/login/sent")).json).toEqual({ next: "/deep" });
    const replies = [
      await browser.get("/login/sent"),
      await browser.submit("/login/code", { code }),
      await browser.submit("/login/auth", { sesame: token }),
      await browser.get((await browser.submit("/login/resend")).location),
    ];
    expect(replies.map(({ location }) => location)).toEqual(Array(4).fill("/deep"));
  });

  test("stays on that page while it waits for another account, a new login or a new address", async () => {
    const browser = await stack.logIn();
    for (const [path, fields] of [
      ["/login", { email: newAddress() }],
      ["/login", { email: browser.email, fresh: "1" }],
      ["/me/email", { email: newAddress() }],
    ]) {
      await browser.submit(path, fields);
      expect((await browser.get("/login/sent")).status).toBe(200);
    }
  });
});

test.each([
  "/login/code",
  "/login/resend",
  "/login/auth",
  "/me/sessions/end",
  "/me/sessions/end-all",
  "/bookings/1/links",
  "/bookings/1/links/2/revoke",
])("a tab that was left on %s can be opened again", async (path) => {
  expect((await stack.client().get(path, { accept: "text/html" })).status).toBe(303);
});

describe.each([
  [
    "a mailed link",
    async (email) => (await stack.ask(stack.client(), email, { next: "/doc?sesame=private" })).link,
  ],
  [
    "a backend's link",
    async (email) =>
      (await createBackendLogin(stack.context, { email }, { create: true, next: "/doc?sesame=private" })).url,
  ],
])("%s that has expired, in another browser,", (_, make) => {
  async function logInAgain(link, email) {
    const browser = stack.client();
    const refusal = await browser.get(link);
    const form = await browser.get(buttonOf(refusal));
    expect(refusal.text + form.text).not.toContain("private");
    const { code } = await stack.nextMail(email, () =>
      browser.submit("/login", { ...hiddenOf(form), email }),
    );
    const { location } = await browser.submit("/login/code", { code });
    return location.startsWith("/login/auth") ? (await browser.get(location)).location : location;
  }

  test("keeps its destination for its own user, and for nobody else", async () => {
    const email = newAddress();
    const link = await make(email);
    stack.advance(600);
    expect([await logInAgain(link, newAddress()), await logInAgain(link, email)]).toEqual([
      "/bookings",
      "/doc?sesame=private",
    ]);
  });
});

test("a next on one of corsOrigins is followed", async () => {
  const browser = stack.client();
  const { token } = await stack.ask(browser, newAddress(), { next: `${APP}/x` });
  expect((await browser.submit("/login/auth", { sesame: token })).location).toBe(`${APP}/x`);
});

test("links work with what chat programs and mailers add to them", async () => {
  const owner = await stack.logIn();
  const { id } = (await owner.post("/bookings", { name: "Room" })).json;
  const share = (await owner.post(`/bookings/${id}/links`)).json.url;
  const { link } = await stack.ask(stack.client(), newAddress());
  for (const url of [link, share]) {
    for (const tail of [
      ".",
      ")",
      ").",
      ":",
      "%3E",
      "%20",
      "+",
      "%22",
      "%E2%80%8B",
      "%E3%80%82",
      "?utm_source=x",
      "&utm_source=x",
    ])
      expect([tail, (await stack.client().get(url + tail)).status]).toEqual([tail, 200]);
    expect((await stack.client().get(`${url}x`)).status).toBe(403);
  }
});

test("a browser that blocks cookies is told so, and its link and its tries are left", async () => {
  const { link, code } = await stack.ask(stack.client(), newAddress());
  const fields = hiddenOf(await stack.client().get(link));
  for (const typed of [code, ...Array(5).fill(otherCode(code))])
    expect(await stack.client().submit("/login/auth", { ...fields, code: typed })).toMatchObject({
      status: 403,
      text: expect.stringContaining("Cookies are needed"),
    });
  const browser = stack.client();
  expect((await browser.submit("/login/auth", { ...hiddenOf(await browser.get(link)), code })).status).toBe(
    303,
  );
});

test("other cookies of the same name do not hide the session's, up to five in all", async () => {
  const [ended, browser] = [await stack.logIn(), await stack.logIn()];
  await ended.clone().post("/logout");
  const statuses = async (...values) => {
    const cookie = [...values, browser.session].map((value) => `__Host-sesame_session=${value}`).join("; ");
    return [
      (await stack.client().get("/me", { cookie })).status,
      (await stack.client().getJson("/bookings", { cookie })).status,
    ];
  };
  expect(await statuses("junk", ended.session)).toEqual([200, 200]);
  expect(await statuses(...Array(5).fill("junk"))).toEqual([401, 401]);
});

test("someone else's ended link offers a logged-in person the form", async () => {
  const { link } = await stack.ask(stack.client(), newAddress(), { next: "/theirs" });
  stack.advance(600);
  const browser = await stack.logIn();
  expect((await browser.get(buttonOf(await browser.get(link)))).status).toBe(200);
});

test.each(["/login/sent", "/login/code", "/login/auth"])(
  "%s, which would lead to itself, is no destination",
  async (next) => {
    const browser = stack.client();
    const { token } = await stack.ask(browser, newAddress(), { next });
    expect((await browser.submit("/login/auth", { sesame: token })).location).toBe("/bookings");
  },
);
