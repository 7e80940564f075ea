import { newAddress } from "../support/basics";
import { useExample } from "../support/stack";

const APP = "https://app.example.org";
const OTHER = "https://other.example.org";
const stack = useExample({
  corsOrigins: [APP],
  allowedRedirectOrigins: [OTHER],
  corsHeaders: ["X-Request-Id"],
  otherBrowser: "confirm",
});

/** Each call has an empty cookie jar, as a page on another site has. */
const post = (path, json, origin = APP) =>
  stack.client().post(path, { credential: "bearer", ...json }, origin ? { origin } : {});

async function ask(fields = {}, origin = APP) {
  const email = fields.email ?? newAddress();
  let request;
  const mail = await stack.nextMail(email, async () => {
    ({ request } = (await post("/login", { email, ...fields }, origin)).json);
  });
  return { ...mail, request };
}

test("the handle takes the cookie's place for a code, and is no credential itself", async () => {
  const { request, code, to } = await ask({}, null);
  expect((await post("/login/code", { code })).json.error).toBe("no_request");
  expect((await post("/login/code", { code, request: (await ask()).request })).json.error).toBe("wrong_code");
  expect((await stack.client().get("/me", { authorization: `Bearer ${request}` })).status).toBe(401);
  const { token } = (await post("/login/code", { request, code })).json;
  expect((await stack.client().get("/me", { authorization: `Bearer ${token}` })).json.email).toBe(to);
});

test("a second request with the first one's handle keeps the first code working", async () => {
  const first = await ask();
  const { request } = await ask({ email: first.to, request: first.request });
  expect((await post("/login/code", { request, code: first.code })).status).toBe(200);
});

test.each([
  [`${APP}/trips?secret=1#7`, `${APP}/trips`],
  ["/trips", `${APP}/trips`],
  [undefined, `${APP}/`],
])(
  "with next %s, the link leads to %s, where only the handle spends it without the code",
  async (next, page) => {
    const { link, token: sesame, request } = await ask({ next });
    expect((await stack.client().get(link)).location).toBe(`${page}#sesame-link=${sesame}&parameter=sesame`);
    expect((await post("/login/auth", { sesame })).json.error).toBe("code_required");
    expect((await post("/login/auth", { sesame, request })).json).toMatchObject({
      token: expect.any(String),
      next: next ?? "/bookings",
    });
  },
);

test("a native app's link opens the ordinary landing page", async () => {
  expect((await stack.client().getJson((await ask({}, null)).link)).json).toEqual({ step: "confirm" });
});

test("a preflight allows the listed headers", async () => {
  const headers = { origin: APP, "access-control-request-method": "POST" };
  expect(
    (await stack.client().send("OPTIONS", "/login", { headers })).headers["access-control-allow-headers"],
  ).toBe("authorization,content-type,x-request-id");
});

test("a script cannot send on a link that a person would have to confirm", async () => {
  const { email } = await stack.logIn();
  const { url } = await stack.cliJson("links", "login", email);
  const mailed = await stack.ask(stack.client(), newAddress());
  for (const sesame of [new URL(url).searchParams.get("sesame"), mailed.token]) {
    expect((await post("/login/auth", { sesame, automatic: "1" })).json.error).toBe("other_browser");
    expect((await post("/login/auth", { sesame })).status).toBe(200);
  }
});

test("only a page on corsOrigins is handed the token, and its path is not stored as text", async () => {
  for (const next of [`${stack.url}/redirector`, `${OTHER}/redirector`])
    expect((await stack.client().get((await ask({ next })).link)).status).toBe(200);
  await ask({ next: `${APP}/invitations/secret-path` });
  expect(JSON.stringify(await stack.items())).not.toContain("secret-path");
});

describe("with bearerPages", () => {
  const strict = useExample({ corsOrigins: [APP, OTHER], bearerPages: [APP, `${APP}/shop`] });

  test.each([
    [`${APP}/shop?item=1`, `${APP}/shop`],
    [`${APP}/redirector`, `${APP}/`],
    [`${OTHER}/shop`, undefined],
  ])("a link for %s hands its token to %s", async (next, page) => {
    const { link } = await strict.ask(strict.client(), newAddress(), { credential: "bearer", next });
    expect((await strict.client().get(link)).location?.split("#")[0]).toBe(page);
  });
});
