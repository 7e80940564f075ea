import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { eventually, ROOT, scratchFile, scratchFolder } from "../support/basics";
import { startDev } from "../support/dev-process";

test("--watch runs the project's app, reloads it with its sessions, and survives a failed synth", async () => {
  const project = scratchFolder();
  const write = (name, content) => writeFileSync(path.join(project, name), content);
  mkdirSync(path.join(project, "node_modules"));
  symlinkSync(ROOT, path.join(project, "node_modules/cdk-sesame"));
  symlinkSync(path.join(ROOT, "node_modules/aws-cdk-lib"), path.join(project, "node_modules/aws-cdk-lib"));
  write("cdk.json", '{"build":"mkdir -p built && cp handler.js built/index.js","app":"node app.js"}');
  // Like a bundler, the build writes into the folder that is watched.
  const app = `const cdk = require("aws-cdk-lib"), { Sesame, SesameAuthorizer } = require("cdk-sesame");
    const stack = new cdk.Stack(new cdk.App(), "Mine");
    const sesame = new Sesame(stack, "Auth", { from: "a@example.com", signUp: "open", allowedDomains: [], corsOrigins: ["https://app.example.com"] });
    const { Code, Function, Runtime } = cdk.aws_lambda;
    const fn = new Function(stack, "Hello", { runtime: Runtime.NODEJS_24_X, handler: "index.handler", code: Code.fromAsset("built") });
    const integration = new cdk.aws_apigatewayv2_integrations.HttpLambdaIntegration("Hello", fn);
    sesame.api.addRoutes({ path: "/hello", integration, authorizer: new SesameAuthorizer(stack, "Guard", { sesame }).http() });`;
  write("app.js", app);
  write("handler.js", 'exports.handler = async () => ({ statusCode: 200, body: "one" });');
  const dev = await startDev(scratchFolder(), ["--watch"], { cwd: project });
  const browser = await dev.logIn("ada@example.com");
  const shows = (text) => eventually(text, async () => (await browser.get("/hello")).text === text);
  await shows("one");

  write("handler.js", 'exports.handler = async () => ({ statusCode: 200, body: "two" });');
  await shows("two");
  write("app.js", 'throw new Error("A slip.")');
  await eventually("the failure", () => /A slip.*still running/s.test(dev.output));
  write("app.js", `${app} cdk.Annotations.of(stack).addError("A fault.");`);
  await eventually("the error", () => /A fault.*still running/s.test(dev.output));
  await shows("two");
  expect(dev.output.match(/Warning: .*"allowedDomains" is not a setting/g)).toHaveLength(1);

  write("handler.js", 'exports.handler = async function greet() { throw new Error("Thrown."); };');
  write("app.js", app);
  const failed = await eventually("the 500", async () => {
    const reply = await browser.get("/hello", { origin: "https://app.example.com" });
    return reply.status === 500 && reply;
  });
  expect(failed.headers["access-control-allow-origin"]).toBe("https://app.example.com");
  await eventually("the request's line", () => /^500 GET \/hello \(\d+ ms\)$/m.test(dev.output));
  expect(dev.output.match(/Thrown\..*\n.*/g)).toEqual([expect.stringMatching(/at .*greet/)]);
  expect(dev.output).toMatch(/\] login.succeeded userId=\S+ email=ada@example.com method=link/);
  expect(dev.output).not.toMatch(/\{"|example app/);
  expect(await dev.stop()).toBe(0);
});

test("in someone's project, it says that it runs the example, and a restart ends the limit on its IP address", async () => {
  const dataDir = scratchFolder();
  const config = scratchFile('{"requestsPerIpPerHour":1}');
  for (const round of [1, 2]) {
    const dev = await startDev(dataDir, ["--config", config], { cwd: scratchFolder() });
    const browser = await dev.logIn(`person${round}@example.com`);
    expect((await browser.post("/login", { email: "next@example.com" })).status).toBe(429);
    expect(dev.output).toMatch(/example app, not your own.*--watch/s);
    await dev.stop();
  }
});
