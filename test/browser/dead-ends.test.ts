import { once } from "node:events";
import { createServer } from "node:http";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { SesameAuthorizer } from "cdk-sesame";
import { Bookings } from "../../lib/example/bookings";
import { eventually, newAddress } from "../support/basics";
import { follow, heading, inspect, navigateByScript, useBrowser } from "../support/browser";
import { integrationOf, useSesame } from "../support/user-app";

const otherSite = createServer((request, response) => {
  if (request.url === "/hop") response.writeHead(302, { location: `${thirdOrigin()}/end` });
  response.end("another site");
});
const otherOrigin = () => `http://localhost:${otherSite.address().port}`;
const thirdOrigin = () => `http://127.0.0.1:${otherSite.address().port}`;
beforeAll(() => once(otherSite.listen(0, "127.0.0.1"), "listening"));
afterAll(() => otherSite.close());

const stack = useSesame(
  () => ({ afterLogin: "/bookings", allowedRedirectOrigins: [otherOrigin()] }),
  (scope, sesame) => {
    new Bookings(scope, "Bookings", sesame);
    const code = Code.fromInline(
      `exports.handler = async () => ({ statusCode: 302, headers: { location: "${thirdOrigin()}/end" } })`,
    );
    const hop = new Lambda(scope, "Hop", { runtime: Runtime.NODEJS_24_X, handler: "index.handler", code });
    sesame.api.addRoutes({ path: "/hop", integration: integrationOf(hop) });
  },
);
const newProfile = useBrowser();

async function ask(page, path = "/login", email = newAddress()) {
  await page.goto(stack.url + path);
  await page.getByLabel("Email address").fill(email);
  return stack.nextMail(email, () => follow(page, "button", "Email me a link"));
}

async function open(page, link, destination = `${stack.url}/bookings`) {
  await page.goto(link, { waitUntil: "commit" });
  await page.waitForURL(destination);
}

test('the "check your email" tab moves on by itself, to a destination that keeps its fragment', async () => {
  const waiting = await newProfile();
  const { link } = await ask(waiting, "/bookings#trip-7");
  await open(await waiting.context().newPage(), link, `${stack.url}/bookings#trip-7`);
  await waiting.waitForURL(`${stack.url}/bookings#trip-7`);
});

test("the first mail's code works after a resend", async () => {
  const page = await newProfile();
  const first = await ask(page);
  await stack.nextMail(first.to, () => follow(page, "button", "Send it again"));
  await page.getByLabel("8-digit code").fill(first.code);
  await follow(page, "button", "Log in");
  expect(await heading(page)).toBe("Your bookings");
});

test.each([
  ["a listed origin", () => `${otherOrigin()}/hop`, { javaScriptEnabled: false }],
  ["a listed origin, by script", () => `${otherOrigin()}/hop`, {}],
  ["this origin", () => "/hop", { expectsBlockedForm: true }],
])("a destination on %s may redirect to a third", async (_, next, options) => {
  for (const way of ["link", "code"]) {
    const page = await newProfile(options);
    const { link, code } = await ask(page, `/login?next=${encodeURIComponent(next())}`);
    if (way === "link") await page.goto(link, { waitUntil: "commit" });
    else await page.getByLabel("8-digit code").fill(code);
    if (way === "code" || options.javaScriptEnabled === false)
      await page.getByRole("button").first().click({ noWaitAfter: true });
    await eventually("the third origin", () => page.url() === `${thirdOrigin()}/end`);
  }
});

describe.each([
  ["the built-in page", undefined],
  ["a page of the user's", "/bye"],
])("after a logout that leads to %s,", (_, afterLogout) => {
  const shop = useSesame({ afterLogout }, (scope, sesame) => {
    // A page of the user's own, with no script and no word on caching.
    const body = `'<title>Shop</title>' + (event.requestContext.authorizer ? 'Private <form method="post" action="/logout"><button>Log out</button></form>' : 'Bye')`;
    const code = Code.fromInline(
      `exports.handler = async (event) => ({ statusCode: 200, headers: { "content-type": "text/html", "cache-control": "no-cache" }, body: ${body} })`,
    );
    const integration = integrationOf(
      new Lambda(scope, "Page", { runtime: Runtime.NODEJS_24_X, handler: "index.handler", code }),
    );
    sesame.api.addRoutes({
      path: "/private",
      integration,
      authorizer: new SesameAuthorizer(scope, "Guard", { sesame }).http(),
    });
    sesame.api.addRoutes({ path: "/bye", integration });
  });

  test.each(["/private", "/login/done"])("Back does not bring %s back", async (path) => {
    const [page, email] = [await newProfile(), newAddress()];
    await page.goto(`${shop.url}/login?next=${path}`);
    await page.getByLabel("Email address").fill(email);
    await open(
      page,
      (await shop.nextMail(email, () => follow(page, "button", "Email me a link"))).link,
      shop.url + path,
    );
    const cleared = page.waitForResponse(/clear=1/);
    await page.getByRole("button", { name: "Log out" }).click();
    await cleared;
    await page.waitForURL(shop.url + (afterLogout ?? "/logout/done"));
    await navigateByScript(page, "history.back()");
    const text = await eventually("the earlier page", async () => {
      const shown = await page.evaluate("document.body.innerText").catch(() => "");
      return !/logged out|Bye|One moment/.test(shown) && shown;
    });
    expect(text).not.toMatch(new RegExp(`Private|${email}`));
  });
});

test("with cookies blocked, the page says so and the link is not spent", async () => {
  const { link, code } = await ask(await newProfile());
  const page = await newProfile();
  await page.goto(link);
  await page.context().clearCookies();
  await page.getByLabel("8-digit code").fill(code);
  await follow(page, "button", "Log in");
  expect(await heading(page)).toBe("Cookies are needed");
  await inspect(page, "cookies-needed");
  await follow(page, "link", "Try again");
  await page.getByLabel("8-digit code").fill(code);
  await follow(page, "button", "Log in");
  expect(await heading(page)).toBe("Your bookings");
});

test("the example's form, sent after the session has ended, leads to the login", async () => {
  const page = await newProfile();
  const { link, to } = await ask(page);
  await open(page, link);
  await stack.call("users.logOut", { email: to });
  await page.getByLabel("New booking").fill("Room");
  await follow(page, "button", "Add");
  expect(await heading(page)).toBe("Log in");
  await page.goto(`${stack.url}/login/refused?reason=missing_group`);
  await inspect(page, "no-access");
});

test('"This was not me" takes an account back', async () => {
  const owner = await stack.logIn();
  const { link, code } = await stack.changeAddress(owner);
  const page = await newProfile();
  await page.goto(`${stack.origin}/_dev/inbox`);
  await follow(page, "link", "has changed");
  await inspect(page, "mail-undo");
  await page.goto(link);
  await inspect(page, "undo");
  await page.getByLabel("8-digit code").fill(code);
  await follow(page, "button", "Restore my address");
  await page.reload();
  expect(await heading(page)).toBe("Your account is yours again");
  await page.goto(link);
  expect(await heading(page)).toBe("This link no longer works");
});
