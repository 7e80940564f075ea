import { createServerAuth } from "cdk-sesame/server";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { useSesame } from "../support/user-app";

const SITE = "https://www.example.com";
const stack = useSesame({ basePath: "/auth", allowedRedirectOrigins: [SITE] });
const auth = () => createServerAuth({ url: stack.url });
const cookieOf = ({ session }) => `theme=dark; __Host-sesame_session=${session}`;

describe.each([
  ["a Fetch request", (path, headers, method) => new Request(SITE + path, { headers, method })],
  [
    "a Node request",
    (path, headers, method = "GET") => ({
      method,
      url: "/below-a-router",
      originalUrl: path,
      headers: { host: "www.example.com", "x-forwarded-proto": "https", ...headers },
    }),
  ],
])("with %s", (_, requestFor) => {
  test("getUser gives the user, and checks groups, age and origin", async () => {
    const browser = await stack.logIn();
    await stack.call("users.update", browser.user.id, { groups: ["a,b", "c"] });
    const cookie = cookieOf(browser);
    const request = requestFor("/page?x=1", { cookie });
    expect(await auth().getUser(request, { groups: ["a,b", "c"], maxAge: 60 })).toMatchObject({
      id: browser.user.id,
      email: browser.email,
      method: "link",
    });
    stack.advance(60);
    const refusals = [
      await auth().check(request, { groups: ["a"] }),
      await auth().check(request, { maxAge: 60 }),
      await auth().check(requestFor("/page", { cookie, origin: "https://evil.example" }, "POST")),
      await auth().check(
        requestFor("/socket", { cookie, origin: "https://evil.example", "sec-websocket-key": "x" }),
      ),
      await auth().check(request, { scope: "doc" }),
    ];
    expect(refusals.map(({ status, reason }) => `${status} ${reason}`)).toEqual([
      "403 missing_group",
      "401 login_too_old",
      "403 origin_not_allowed",
      "403 origin_not_allowed",
      "403 link_invalid",
    ]);
    expect((await auth().check(requestFor("/page", { cookie, origin: SITE }, "POST"))).ok).toBe(true);
  });

  test("someone with no session is led to the login and back", async () => {
    const request = requestFor("/page?x=1");
    const login = `${stack.url}/login?next=${encodeURIComponent(`${SITE}/page?x=1`)}`;
    expect([
      await auth().getUser(request),
      auth().loginUrl(request),
      (await auth().check(request)).location,
    ]).toEqual([undefined, login, login]);
  });

  test("a share link opens its own scope, spends a use except on HEAD, and tells nothing of its owner", async () => {
    const owner = await stack.logIn();
    const { token, id } = await stack.share(owner, "doc:1", "/", { maxUses: 1 });
    const open = (scope, method) => auth().getUser(requestFor(`/doc?sesame=${token}`, {}, method), { scope });
    expect([await open("doc:2"), await open(undefined)]).toEqual([undefined, undefined]);
    const headers = { "x-original-url": `/doc?sesame=${token}`, "x-original-method": "HEAD" };
    expect(await stack.client().get("/me/check?scope=doc:1", headers)).toMatchObject({
      status: 200,
      text: expect.not.stringContaining(owner.email),
    });
    const holder = { id: owner.user.id, groups: [], scope: "doc:1", linkId: id };
    expect([await open("doc:1", "HEAD"), await open("doc:1"), await open("doc:1")]).toEqual([
      holder,
      holder,
      undefined,
    ]);
  });
});

test("an outage, a wrong url and a misspelt demand throw", async () => {
  const request = new Request(SITE, { headers: { cookie: cookieOf(await stack.logIn()) } });
  await expect(createServerAuth({ url: stack.origin }).getUser(request)).rejects.toThrow(/answered 404/);
  await expect(auth().getUser(request, { group: "admin" })).rejects.toThrow(/"group" is no demand/);
  expect((await stack.client().getJson("/me/check?groups=admin")).status).toBe(400);
  stack.fault = ({ service }) =>
    service === "dynamodb" ? Promise.resolve(awsError("AccessDeniedException", "Down.")) : undefined;
  await expect(auth().getUser(request)).rejects.toThrow(/answered 503/);
});

test("a refused server action comes back to its page, and another POST does not", async () => {
  const headers = new Headers({ host: "www.example.com", "x-forwarded-proto": "https", origin: SITE });
  const nextOf = ({ location }) => new URL(location).searchParams.get("next");
  expect(nextOf(await auth().check(headers, { url: "/notes/日?tab=1&sesame=secret" }))).toBe(
    `${SITE}/notes/%E6%97%A5?tab=1`,
  );
  expect(nextOf(await auth().check(headers, { url: "https://other.example/notes" }))).toBe(null);
  expect(nextOf(await auth().check(new Request(`${SITE}/save`, { method: "POST", headers })))).toBe(null);
});
