import { Duration } from "aws-cdk-lib";
import { LambdaIntegration, RestApi } from "aws-cdk-lib/aws-apigateway";
import { SesameAuthorizer } from "cdk-sesame";
import { createServerAuth } from "cdk-sesame/server";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { backend, integrationOf, useSesame } from "../support/user-app";

const [APP, ADMIN] = ["https://app.example.com", "https://admin.example.com"];
const BROWSER = { accept: "text/html" };

const stack = useSesame(
  (scope) => ({
    branding: { productName: "Notes" },
    corsOrigins: [APP, ADMIN],
    allowedRedirectOrigins: [
      `https://${new RestApi(scope, "Rest", { cloudWatchRole: false }).restApiId}.execute-api.us-east-1.amazonaws.com`,
    ],
  }),
  (scope, sesame) => {
    const guard = new SesameAuthorizer(scope, "Guard", { sesame });
    const [wrapped, unwrapped] = [backend(scope, "guarded", "guarded"), backend(scope, "echo", "echo")];
    const route = (path, options, fn = wrapped) =>
      sesame.api.addRoutes({
        path,
        integration: integrationOf(fn),
        authorizer: guard.http({ passRefusals: true, ...options }),
      });
    route("/mine");
    route("/admin", { groups: ["admin"] });
    route("/recent", { maxAge: Duration.minutes(1) });
    route("/doc", { scope: "doc" });
    route("/unwrapped", {}, unwrapped);
    route("/as-before", { passRefusals: false });
    sesame.api.addRoutes({ path: "/unguarded", integration: integrationOf(wrapped) });
    const { root } = scope.node.findChild("Rest");
    root
      .addResource("mine")
      .addMethod("GET", new LambdaIntegration(wrapped), { authorizer: guard.rest({ passRefusals: true }) });
    root
      .addResource("as-before")
      .addMethod("GET", new LambdaIntegration(wrapped), { authorizer: guard.rest() });
  },
);
const queryOf = ({ location }) => Object.fromEntries(new URL(location).searchParams);
const outcomeOf = ({ status, json }) => [status, json.error];

test("a script gets 401 for a login and 403 for the rest, and the handler never runs", async () => {
  const [user, guest] = [await stack.logIn(), stack.client()];
  const [expired, counted] = [
    await stack.share(user, "doc", "/doc", { maxAge: 60 }),
    await stack.share(user, "doc", "/doc", { maxUses: 1 }),
  ];
  expect((await guest.get(counted.url)).json).toMatchObject({ ran: true, kind: "link" });
  stack.advance(61);
  const replies = [
    await guest.get("/mine"),
    await user.get("/recent"),
    await user.get("/admin"),
    await user.post("/mine", {}, { origin: "https://evil.example" }),
    await guest.get(expired.url),
    await guest.get(counted.url),
    await user.get("/doc?sesame=forged"),
    await guest.get("/unguarded"),
  ];
  expect(replies.map(outcomeOf)).toEqual([
    [401, "unauthorized"],
    [401, "login_too_old"],
    [403, "missing_group"],
    [403, "origin_not_allowed"],
    [403, "link_expired"],
    [403, "link_used"],
    [403, "link_invalid"],
    [403, "no_identity"],
  ]);
  for (const { json } of replies) expect(Object.keys(json)).toEqual(["error", "message"]);
});

test("a browser with no session goes to the login and comes back, on another API too", async () => {
  for (const url of [`${stack.url}/mine?a=1`, `${stack.apiOrigin("Rest")}/prod/mine?a=1`]) {
    const browser = stack.client();
    const toLogin = await browser.get(url, BROWSER);
    expect([toLogin.location.split("?")[0], queryOf(toLogin)]).toEqual([`${stack.url}/login`, { next: url }]);
    const { token } = await stack.ask(browser, "back@example.com", queryOf(toLogin));
    expect((await browser.submit("/login/auth", { sesame: token })).location).toBe(url);
    expect((await browser.get(url, BROWSER)).json.ran).toBe(true);
  }
});

test("a form sent after the session has ended leads to the login, and back to the form's page", async () => {
  const nextAfter = async (referer) =>
    queryOf(await stack.client().submit("/mine", {}, { ...BROWSER, referer })).next;
  expect(await nextAfter(`${stack.url}/page?a=1`)).toBe(`${stack.url}/page?a=1`);
  expect([await nextAfter(`${stack.url}/`), await nextAfter("https://evil.example/page")]).toEqual([
    undefined,
    undefined,
  ]);
});

test("a session that is too old is asked for a new login, and one without the group gets a page, with no loop", async () => {
  const user = await stack.logIn();
  stack.advance(61);
  const old = await user.get("/recent", BROWSER);
  expect([queryOf(old).fresh, (await user.get(old.location, BROWSER)).status]).toEqual(["1", 200]);
  const page = await user.get((await user.get("/admin", BROWSER)).location, BROWSER);
  expect(page).toMatchObject({
    status: 403,
    text: expect.stringMatching(/Ask Notes for access.*admin&amp;fresh=1"/s),
  });
});

test("an ended share link gets a translated page, whose address does not hold the token", async () => {
  const link = await stack.share(await stack.logIn(), "doc", "/doc", { maxAge: 1 });
  stack.advance(1);
  const { location } = await stack.client().get(link.url, BROWSER);
  expect(location).toBe(`${stack.url}/login/refused?reason=link_expired`);
  expect((await stack.client().get(location, { "accept-language": "de" })).text).toMatch(
    /Notes.*ist abgelaufen/s,
  );
});

test("getIdentity throws on a refusal, an outage is a 500, and other routes answer as before", async () => {
  const user = await stack.logIn();
  expect((await stack.client().get("/unwrapped")).status).toBe(500);
  expect(await stack.client().get("/as-before", BROWSER)).toMatchObject({
    status: 403,
    json: { message: "Forbidden" },
  });
  stack.fault = ({ service }) =>
    service === "dynamodb" ? Promise.resolve(awsError("AccessDeniedException", "Down.")) : undefined;
  expect((await user.get("/mine", BROWSER)).status).toBe(500);
});

test.each(["mine", "as-before"])(
  "a REST API's refusal on /%s can be read from corsOrigins alone",
  async (path) => {
    for (const origin of [APP, ADMIN, "https://evil.example"]) {
      const { headers } = await stack.client().get(`${stack.apiOrigin("Rest")}/prod/${path}`, { origin });
      expect(headers["access-control-allow-origin"]).toBe(origin.includes("evil") ? undefined : origin);
    }
  },
);

describe("a link with one use", () => {
  const open = async (headers) => {
    const { url } = await stack.share(await stack.logIn(), "doc", "/doc", { maxUses: 1 });
    const [first, second] = [await stack.client().get(url, headers), await stack.client().get(url)];
    return [first, second].map(({ json }) => json.error ?? "content");
  };

  test.each([
    { "user-agent": "Slackbot-LinkExpanding 1.0 (+https://api.slack.com/robots)" },
    { "user-agent": "WhatsApp/2.23.20.0 A" },
    { "user-agent": "Mozilla/5.0 (Windows NT 6.1; WOW64) SkypeUriPreview Preview/0.5" },
    { "sec-purpose": "prefetch;prerender" },
  ])("is neither shown to nor spent by %j", async (headers) => {
    expect(await open(headers)).toEqual(["link_preview", "content"]);
  });

  test.each([
    "curl/8.4.0",
    "Mozilla/5.0 (iPhone) Mobile/15E148 [LinkedInApp]",
    "Mozilla/5.0 (Linux; Android 14) WhatsApp/2",
  ])("is spent by %s", async (agent) => {
    expect(await open({ "user-agent": agent })).toEqual(["content", "link_used"]);
  });

  test("is spared on a server too, while a link with no limit keeps its preview", async () => {
    const owner = await stack.logIn();
    const headers = { "user-agent": "Twitterbot/1.0" };
    const check = async (options) => {
      const { url } = await stack.share(owner, "doc", "/doc", options);
      return createServerAuth({ url: stack.url }).check(new Request(url, { headers }), { scope: "doc" });
    };
    expect([(await check({ maxUses: 1 })).reason, (await check()).ok]).toEqual(["link_preview", true]);
  });
});
