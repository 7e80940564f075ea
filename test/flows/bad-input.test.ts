import { explainLink } from "../../lib/auth/support/explain";
import { newAddress } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample();
const JSON_TYPE = "application/json";
const FORM_TYPE = "application/x-www-form-urlencoded";
let browser;

beforeAll(async () => {
  browser = await stack.logIn();
});

async function expectRefusal(send, status, cause) {
  let reply;
  const calls = await stack.callsDuring(async () => {
    reply = await send();
  });
  expect(reply).toMatchObject({
    status,
    setCookies: [],
    json: { error: expect.any(String), message: expect.stringMatching(cause) },
  });
  expect(calls.filter(({ operation }) => !operation.includes("Get"))).toEqual([]);
}

const post = (path, type, body) => () =>
  browser.send("POST", path, { body, headers: { accept: JSON_TYPE, ...(type && { "content-type": type }) } });

describe.each([
  "/login",
  "/login/auth",
  "/login/code",
  "/logout",
  "/bookings",
  "/bookings/x/links",
  "/bookings/x/links/y/revoke",
])("POST %s", (path) => {
  test.each([
    ["broken JSON", JSON_TYPE, '{"email":', 400, /JSON/],
    ["JSON null", JSON_TYPE, "null", 400, /JSON object/],
    ["a JSON list", JSON_TYPE, "[]", 400, /JSON object/],
    ["plain text", "text/plain", "email=a@example.com", 415, /content type/],
    ["multipart", "multipart/form-data; boundary=x", "--x--", 415, /content type/],
    ["no content type", undefined, "email=a@example.com", 415, /content type/],
    [
      "a body over 16 KB",
      JSON_TYPE,
      JSON.stringify({ email: "a@example.com", pad: "é".repeat(8200) }),
      413,
      /16 KB/,
    ],
    ["a form over 16 KB", FORM_TYPE, `pad=${"x".repeat(16_384)}`, 413, /16 KB/],
  ])("refuses %s", (_, type, body, status, cause) => expectRefusal(post(path, type, body), status, cause));
});

test.each([
  ["/login", JSON_TYPE, "{}", /Enter your email/],
  ["/login", JSON_TYPE, "[]", /JSON object/],
  ["/login", JSON_TYPE, '{"email":["a@example.com"]}', /"email" must be a string/],
  ["/login", JSON_TYPE, '{"email":"a@example.com","next":7}', /"next" must be a string/],
  [
    "/login",
    JSON_TYPE,
    '{"email":"a@example.com","\\u0065mail":"b@example.com"}',
    /"email" is given more than once/,
  ],
  ["/login", JSON_TYPE, '{"email":"a@example.com, b@example.com"}', /not several/],
  ["/login", FORM_TYPE, "email=a@example.com&email=b@example.com", /more than once/],
  ["/login", FORM_TYPE, "email=a%40example.com%4", /percent-encoding/],
  ["/login", FORM_TYPE, "email=a@example.com%0d%0aBcc:b", /line break/],
  ["/login", FORM_TYPE, Buffer.from("email=\xff@example.com", "latin1"), /UTF-8/],
  ["/login/auth", JSON_TYPE, "{}", /"sesame" is missing/],
  ["/login/auth", JSON_TYPE, '{"sesame":{"a":1}}', /must be a string/],
  ["/login/code", JSON_TYPE, '{"code":12345678}', /must be a string/],
  ["/login/code", FORM_TYPE, "", /8 digits/],
  ["/bookings", JSON_TYPE, '{"name":"a","name":"b"}', /more than once/],
  ["/bookings", FORM_TYPE, "name=abc%2", /percent-encoding/],
  ["/bookings", JSON_TYPE, "{}", /"name" is missing/],
  ["/bookings", JSON_TYPE, '{"name":5}', /"name" must be/],
  ["/bookings", FORM_TYPE, "name=a&name=b", /more than once/],
])("POST %s refuses %s %s", (path, type, body, cause) => expectRefusal(post(path, type, body), 400, cause));

test.each([
  ["/login/auth", 400, /"sesame" is missing/],
  ["/login/auth?sesame=a&sesame=b", 400, /more than once/],
  ["/login/auth?sesame=%E0%A4%A", 400, /percent-encoding/],
  ["/login/auth?sesame=%00%F0%9F%98%80", 403, /invalid/],
  ["/login?next=/a&next=/b", 400, /more than once/],
  ["/bookings/%00/share?sesame=x", 403, /invalid/],
])("GET %s is refused", (target, status, cause) =>
  expectRefusal(() => browser.getJson(target), status, cause),
);

let sharedToken;
async function loginToken() {
  sharedToken ??= (await stack.ask(stack.client(), newAddress())).token;
  return sharedToken;
}

test("a link cut short anywhere is invalid, costs no call, and leaves the whole one working", async () => {
  const client = stack.client();
  const { token } = await stack.ask(client, newAddress());
  const calls = await stack.callsDuring(async () => {
    for (let length = 1; length < token.length; length++) {
      expect((await client.post("/login/auth", { sesame: token.slice(0, length) })).json.error).toBe(
        "link_invalid",
      );
    }
  });
  expect(calls).toEqual([]);
  expect((await client.get(`/login/auth?utm_source=a&sesame=${token}&utm_source=%`)).status).toBe(200);
});

test.each([..."ABCDEFGHIJKLMNOPQRSTUVWXYZtu"])(
  "a link that was cut short after the letter %s is invalid, whatever kind that letter names",
  async (letter) => {
    const sesame = (await loginToken()).slice(0, -3) + letter;
    const client = stack.client();
    let replies;
    const calls = await stack.callsDuring(async () => {
      replies = await Promise.all([
        ...["auth", "undo", "open"].map((page) => client.getJson(`/login/${page}?sesame=${sesame}`)),
        client.post("/login/auth", { sesame }),
        client.post("/login/auth", { sesame, automatic: "1" }),
      ]);
    });
    expect([calls, ...replies.map(({ json }) => json.error)]).toEqual([[], ...Array(5).fill("link_invalid")]);
    expect(await explainLink(stack.context, sesame)).toMatchObject({
      valid: false,
      reason: expect.stringMatching(/^(malformed|bad_signature|no_record|not_a_link)$/),
    });
  },
);

test("a form shows what was typed again, as text, beside the cause", async () => {
  const { status, text } = await stack.client().submit("/login", { email: '"><b>x', next: "/kept" });
  expect(status).toBe(400);
  expect(text).toMatch(/value="\/kept".*value="&quot;&gt;&lt;b&gt;x".*needs an @ sign/s);
});

test("broken cookies are as good as none", async () => {
  for (const cookie of ["=;;%", "__Host-sesame_session=%E0%A4%A", '__Host-sesame_session="', "__proto__=1"]) {
    expect((await stack.client().get("/me", { cookie })).status).toBe(401);
  }
});
