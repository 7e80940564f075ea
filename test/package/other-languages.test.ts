import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { withIdentity, withLink, withRefusal } from "cdk-sesame/testing";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { eventually, freePort, ROOT, scratchFolder } from "../support/basics";
import { run, snippetsIn } from "../support/package";
import { useSesame } from "../support/user-app";

const PAGE = "https://app.example.com";

describe("the nginx configuration in the docs", () => {
  const backend = createServer((request, response) => response.end(JSON.stringify(request.headers)));
  let site;
  let nginx;
  beforeAll(async () => {
    await once(backend.listen(0, "127.0.0.1"), "listening");
    site = `http://127.0.0.1:${await freePort()}`;
  });
  const stack = useSesame(() => ({ allowedRedirectOrigins: [site], corsOrigins: [PAGE] }));

  beforeAll(async () => {
    const locations = snippetsIn("nginx")[0]
      .code.replace("https://login.example.com", stack.url.replace("localhost", "127.0.0.1"))
      .replace("127.0.0.1:8080", `127.0.0.1:${backend.address().port}`)
      .replace(/resolver .*/, "");
    const folder = scratchFolder();
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
      (name) => `${name}_temp_path ${name};`,
    );
    writeFileSync(
      path.join(folder, "nginx.conf"),
      `daemon off; master_process off; pid nginx.pid; events {}
       http { access_log off; ${temporary.join(" ")} server { listen ${new URL(site).host}; ${locations} } }`,
    );
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    nginx = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "error.log"], { env, stdio: "inherit" });
    await once(nginx, "spawn");
    await eventually("nginx", () => fetch(site, { redirect: "manual" }).catch(() => undefined));
  });
  afterAll(() => {
    nginx?.kill();
    backend.close();
  });

  const send = (target, headers, init) => fetch(site + target, { redirect: "manual", headers, ...init });
  const cookieOf = ({ session }) => `__Host-sesame_session=${session}`;

  test("sends a stranger to the login, with the way back", async () => {
    const response = await send("/reports?year=2026&q=a%20b", { "x-user-id": "forged" });
    expect(response.status).toBe(303);
    const login = new URL(response.headers.get("location"));
    expect([login.pathname, login.searchParams.get("next")]).toEqual([
      "/login",
      `${site}/reports?year=2026&q=a%20b`,
    ]);
  });

  test("tells the backend who it is, whatever the caller claims, until the logout", async () => {
    const browser = await stack.logIn();
    const headers = { cookie: cookieOf(browser), "x-user-id": "forged", "x-user-groups": "admin" };
    const seen = await (await send("/reports?scope=x", headers)).json();
    expect([seen["x-user-id"], seen["x-user-groups"]]).toEqual([browser.user.id, undefined]);

    const post = (origin) => send("/reports", { ...headers, origin }, { method: "POST", body: "text" });
    expect((await post(site)).status).toBe(200);
    expect((await post("https://other.example")).headers.get("location")).toContain("origin_not_allowed");
    await browser.post("/logout");
    expect((await send("/reports", headers)).status).toBe(303);
  });

  test("answers a preflight itself, and allows only a listed origin", async () => {
    const asks = { "access-control-request-method": "PUT", "access-control-request-headers": "content-type" };
    const preflight = (origin) => send("/reports", { ...asks, origin }, { method: "OPTIONS" });
    const listed = await preflight(PAGE);
    expect([listed.status, await listed.text()]).toEqual([204, ""]);
    expect(Object.fromEntries(listed.headers)).toMatchObject({
      "access-control-allow-origin": PAGE,
      "access-control-allow-credentials": "true",
      "access-control-allow-methods": "PUT",
      "access-control-allow-headers": "content-type",
    });
    expect((await preflight("https://other.example")).headers.has("access-control-allow-origin")).toBe(false);

    const cookie = cookieOf(await stack.logIn());
    const call = await send("/reports", { cookie, origin: PAGE }, { method: "PUT" });
    expect([call.status, call.headers.get("access-control-allow-origin")]).toEqual([200, PAGE]);
  });

  test.each([
    [2000, true],
    [7000, false],
  ])("sends a stranger with a URL of %i characters to the login page", async (length, comesBack) => {
    const target = "/reports?q=".padEnd(length, "=");
    const response = await send(target, { referer: site + target });
    expect(response.status).toBe(303);
    const next = new URL(response.headers.get("location")).searchParams.get("next");
    expect(next).toBe(comesBack ? site + target : null);
  });

  test("answers 500 in an outage", async () => {
    const cookie = cookieOf(await stack.logIn());
    stack.fault = ({ service }) =>
      service === "dynamodb" ? Promise.resolve(awsError("AccessDeniedException", "Down.")) : undefined;
    expect((await send("/reports", { cookie })).status).toBe(500);
  });
});

test("the Python handler in the docs reads the authorizer's context", async () => {
  const events = [
    withIdentity({ version: "2.0" }, { userId: "ada" }),
    withIdentity({ httpMethod: "GET" }, { userId: "ada" }),
    withLink({ version: "2.0" }, { scope: "doc:1", ownerId: "ada" }),
    withRefusal({ version: "2.0" }),
  ];
  const script = `${snippetsIn("python").find(({ name }) => name === "other-languages-0").code}
import sys
print(json.dumps([handler(event, None) for event in json.loads(sys.argv[1])]))`;
  const replies = JSON.parse(await run(ROOT, "python3", ["-c", script, JSON.stringify(events)]));
  expect(replies.map(({ statusCode, body }) => (statusCode === 200 ? body : statusCode))).toEqual([
    "Hello, ada",
    "Hello, ada",
    "Shared by ada",
    401,
  ]);
});
