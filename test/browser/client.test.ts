import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { HttpMethod } from "aws-cdk-lib/aws-apigatewayv2";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { SesameAuthorizer } from "cdk-sesame";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { eventually, newAddress, otherCode, ROOT } from "../support/basics";
import { addAuthenticator, LIKE_A_PASSWORD_MANAGER, useBrowser } from "../support/browser";
import { newNumber, nextSms, SMS } from "../support/sms";
import { integrationOf, useSesame } from "../support/user-app";

const HOSTS = { bearer: "127.0.0.1", cookie: "localhost" };

const site = createServer((request, response) => {
  if (request.url === "/echo") return response.end(request.headers.authorization ?? "no credential");
  const isBearer = request.headers.host.startsWith(HOSTS.bearer) || request.url === "/bearer";
  const credential = isBearer ? "bearer" : "cookie";
  response.setHeader("content-type", "text/html");
  response.end(`<!doctype html><script type="module">
    ${readFileSync(path.join(ROOT, "dist/client.mjs"), "utf8")}
    window.auth = createClient(${JSON.stringify({ url: stack.url, credential })});
    window.createClient = createClient;
    auth.subscribe(() => {});
  </script>`);
});
const originFor = (credential) => `http://${HOSTS[credential]}:${site.address().port}`;
beforeAll(() => once(site.listen(0, "127.0.0.1"), "listening"));
afterAll(() => site.close());

const stack = useSesame(
  () => ({
    corsOrigins: Object.keys(HOSTS).map(originFor),
    corsHeaders: ["x-trace"],
    passkeys: {},
    selfDelete: true,
    sms: SMS,
  }),
  (scope, sesame) => {
    const code = Code.fromInline("exports.handler = async (event) => ({ trace: event.headers['x-trace'] })");
    const fn = new Lambda(scope, "Orders", { runtime: Runtime.NODEJS_24_X, handler: "index.handler", code });
    const authorizer = new SesameAuthorizer(scope, "Guard", { sesame }).http();
    sesame.api.addRoutes({
      path: "/orders",
      methods: [HttpMethod.POST],
      integration: integrationOf(fn),
      authorizer,
    });
  },
);
const newProfile = useBrowser();

/** The page may be on its way through ours, whose CSP forbids what waitForFunction does. */
const until = (page, status) =>
  eventually(status, () =>
    page.evaluate(`window.auth?.getSnapshot().status === "${status}"`).catch(() => false),
  );
const errorOf = (page, call) => page.evaluate(`${call}.then(() => "no error", (error) => error.code)`);
const order = (page) =>
  page.evaluate(
    `auth.fetch("/orders", { method: "POST", headers: { "x-trace": "7" } }).then((reply) => reply.ok ? reply.json() : reply.status)`,
  );

async function ask(credential, email = newAddress()) {
  const page = await newProfile();
  await page.goto(`${originFor(credential)}/app?tab=2#top`);
  await until(page, "loggedOut");
  return {
    page,
    email,
    ...(await stack.nextLoginMail(email, () => page.evaluate(`auth.requestLink("${email}")`))),
  };
}

async function openIn(page, link) {
  await page.goto(link, { waitUntil: "commit" });
  return page;
}

describe.each(["bearer", "cookie"])("with a %s credential", (credential) => {
  test("the link logs both tabs in, fetch carries the credential, and a logout reaches both", async () => {
    const { page, link } = await ask(credential);
    const tab = await openIn(await page.context().newPage(), link);
    // With a cookie, our own page finishes the login, and offers a passkey on the way.
    if (credential === "cookie") await tab.getByRole("link", { name: "Not now" }).click();
    await Promise.all([until(tab, "loggedIn"), until(page, "loggedIn")]);
    expect(tab.url()).toBe(page.url());
    expect(await order(page)).toEqual({ trace: "7" });
    expect(await page.evaluate(`auth.fetch(location.origin + "/echo").then((reply) => reply.text())`)).toBe(
      "no credential",
    );

    await tab.evaluate("auth.logOut()");
    await until(page, "loggedOut");
    expect(await order(page)).toBe(403);
  });

  test("errors have codes, an outage is no logout, and an ended session is noticed", async () => {
    const { page, code, email } = await ask(credential);
    expect(await errorOf(page, `auth.requestLink("nonsense")`)).toBe("invalid_email");
    expect(await errorOf(page, `auth.enterCode("${otherCode(code)}")`)).toBe("wrong_code");
    expect(await page.evaluate(`auth.enterCode("${code}")`)).toMatchObject({ email });

    stack.fault = ({ service }) =>
      service === "dynamodb" ? Promise.resolve(awsError("AccessDeniedException", "Down.")) : undefined;
    expect(await errorOf(page, "auth.getUser()")).toBe("unavailable");
    expect(await page.evaluate("auth.getSnapshot().status")).toBe("loggedIn");
    stack.fault = undefined;

    await stack.call("users.logOut", { email });
    expect(await order(page)).toBe(403);
    await until(page, "loggedOut");
  });
});

describe.each(["bearer", "cookie"])(
  "with a %s credential, on an origin that the relying party covers",
  (credential) => {
    test("a text logs in, and a passkey is added and used", async () => {
      const [page, phone] = [await newProfile(), newNumber()];
      const { id } = await stack.call("users.create", { email: newAddress(), phone });
      await addAuthenticator(page);
      await page.goto(`${originFor("cookie")}/${credential}`);
      await until(page, "loggedOut");
      expect(await errorOf(page, "auth.logInWithPasskey()")).toBe("passkey_cancelled");
      const { code } = await nextSms(stack, phone, () => page.evaluate(`auth.requestText("${phone}")`));
      await page.evaluate(
        `auth.enterCode("${code}").then(() => auth.addPasskey()).then(() => auth.logOut())`,
      );
      expect(await page.evaluate("auth.logInWithPasskey()")).toMatchObject({ id });
      expect(await order(page)).toEqual({ trace: "7" });
    });
  },
);

test("autofill that waits gets a new challenge before the old one expires", async () => {
  const page = await newProfile();
  await page.goto(`${originFor("cookie")}/app`);
  await until(page, "loggedOut");
  const challenges = await page.evaluate(`(async () => {
    const [seen, timers, leave] = [[], [], new AbortController()];
    AbortSignal.timeout = () => timers[timers.push(new AbortController()) - 1].signal;
    navigator.credentials.get = async ({ publicKey, signal }) => {
      seen.push(new TextDecoder().decode(publicKey.challenge));
      (seen.length < 3 ? timers.at(-1) : leave).abort();
      signal.throwIfAborted();
    };
    await auth.logInWithPasskey({ autofill: true, signal: leave.signal }).catch(() => {});
    return seen;
  })()`);
  expect(new Set(challenges).size).toBe(3);
});

test("on an origin that the relying party does not cover, passkeys say so", async () => {
  const { page } = await ask("bearer");
  expect(await errorOf(page, "auth.logInWithPasskey()")).toBe("passkey_unsupported");
});

test("a scanner that runs the page spends nothing, and another browser needs the code", async () => {
  const { link, code, email } = await ask("bearer");
  const scanner = await openIn(await newProfile(), link);
  await until(scanner, "loggedOut");
  const phone = await openIn(await newProfile(), link);
  await until(phone, "loggedOut");
  expect(await phone.evaluate("auth.getSnapshot().error.code")).toBe("code_required");
  expect(await phone.evaluate(`auth.enterCode("${code}")`)).toMatchObject({ email });
});

test("a link that needs its code says so to a page on which someone else is logged in", async () => {
  const { page, code: ownCode, email: ownAddress } = await ask("bearer");
  await page.evaluate(`auth.enterCode("${ownCode}")`);
  const { link, code, email } = await ask("bearer");
  await until(await openIn(page, link), "loggedIn");
  expect(await page.evaluate("[auth.getSnapshot().user.email, auth.getSnapshot().error.code]")).toEqual([
    ownAddress,
    "code_required",
  ]);
  expect(await page.evaluate(`auth.enterCode("${code}")`)).toMatchObject({ email });
});

test("the bearer credential is never in a URL, and a second click on the link is harmless", async () => {
  const { page, link } = await ask("bearer");
  const urls = [];
  page.on("request", (request) => urls.push(request.url()));
  page.on("framenavigated", (frame) => urls.push(frame.url()));
  await until(await openIn(page, link), "loggedIn");
  const token = await page.evaluate(`localStorage.getItem("sesame ${stack.url} token")`);
  expect(token.length).toBeGreaterThan(40);
  expect(urls.filter((url) => url.includes(token))).toEqual([]);
  expect((await page.context().cookies()).map(({ name }) => name)).not.toContain("__Host-sesame_session");

  await until(await openIn(page, link), "loggedIn");
  expect(await page.evaluate("auth.getSnapshot().error")).toBeUndefined();
});

test("two subscribers that come as the page loads both hear the first status", async () => {
  const page = await newProfile();
  await page.goto(`${originFor("bearer")}/app`);
  await until(page, "loggedOut");
  const heard = await page.evaluate(`new Promise((resolve) => {
    const [client, heard] = [createClient({ url: "${stack.url}", credential: "bearer" }), []];
    for (const name of ["first", "second"]) client.subscribe(() => heard.push(name));
    setTimeout(() => resolve(heard));
  })`);
  expect(heard).toEqual(["first", "second"]);
});

test("it takes a password manager's credential, says when the device has a passkey, and deletes the account", async () => {
  const { page, email, code } = await ask("cookie");
  await addAuthenticator(page);
  await page.evaluate(LIKE_A_PASSWORD_MANAGER);
  await page.evaluate(`auth.enterCode("${code}").then(() => auth.addPasskey())`);
  expect(await errorOf(page, "auth.addPasskey()")).toBe("passkey_exists");
  expect(await page.evaluate("auth.logOut().then(() => auth.logInWithPasskey())")).toMatchObject({ email });
  await stack.drain();
  const mail = await stack.nextMail(email, () => page.evaluate("auth.deleteAccount()"));
  expect(await page.evaluate(`auth.deleteAccount({ code: "${mail.code}" })`)).toEqual({ deleted: true });
  await until(page, "loggedOut");
});

test("a bearer login works where storage is blocked, and its logout works offline", async () => {
  const [page, email] = [await newProfile(), newAddress()];
  await page.addInitScript(
    `Object.defineProperty(window, "localStorage", { get() { throw new Error("Blocked"); } })`,
  );
  await page.goto(`${originFor("bearer")}/app`);
  await until(page, "loggedOut");
  const { code } = await stack.nextLoginMail(email, () => page.evaluate(`auth.requestLink("${email}")`));
  await page.evaluate(`auth.enterCode("${code}")`);
  expect(await order(page)).toEqual({ trace: "7" });
  await page.context().setOffline(true);
  await page.evaluate("auth.logOut()");
  await page.context().setOffline(false);
  expect(await order(page)).not.toEqual({ trace: "7" });
});
