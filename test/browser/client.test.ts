import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { HttpMethod } from "aws-cdk-lib/aws-apigatewayv2";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { SesameAuthorizer } from "cdk-sesame";
import { awsError } from "../../lib/local/aws-endpoint";
import { newAddress, otherCode, ROOT } from "../support/basics";
import { useBrowser } from "../support/browser";
import { integrationOf, useSesame } from "../support/user-app";

const HOSTS = { bearer: "127.0.0.1", cookie: "localhost" };

const site = createServer((request, response) => {
  if (request.url === "/echo") return response.end(request.headers.authorization ?? "no credential");
  const credential = request.headers.host.startsWith(HOSTS.bearer) ? "bearer" : "cookie";
  response.setHeader("content-type", "text/html");
  response.end(`<!doctype html><script type="module">
    ${readFileSync(path.join(ROOT, "dist/client.mjs"), "utf8")}
    window.auth = createClient(${JSON.stringify({ url: stack.url, credential })});
    auth.subscribe(() => {});
  </script>`);
});
const originFor = (credential) => `http://${HOSTS[credential]}:${site.address().port}`;
beforeAll(() => once(site.listen(0, "127.0.0.1"), "listening"));
afterAll(() => site.close());

const stack = useSesame(
  () => ({ corsOrigins: Object.keys(HOSTS).map(originFor), corsHeaders: ["x-trace"] }),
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

const until = (page, status) => page.waitForFunction(`window.auth?.getSnapshot().status === "${status}"`);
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
    ...(await stack.nextMail(email, () => page.evaluate(`auth.requestLink("${email}")`))),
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

test("a scanner that runs the page spends nothing, and another browser needs the code", async () => {
  const { link, code, email } = await ask("bearer");
  const scanner = await openIn(await newProfile(), link);
  await until(scanner, "loggedOut");
  const phone = await openIn(await newProfile(), link);
  await until(phone, "loggedOut");
  expect(await phone.evaluate("auth.getSnapshot().error.code")).toBe("code_required");
  expect(await phone.evaluate(`auth.enterCode("${code}")`)).toMatchObject({ email });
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
