import { once } from "node:events";
import { createServer } from "node:http";
import { Duration, Stack } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { Code, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { startSesame } from "cdk-sesame/testing";
import { eventually } from "../support/basics";
import { integrationOf, newApp } from "../support/user-app";

/** Every name resolves to the stand-in, so that even a guard that fails lets nothing leave this machine. */
const HANDLER = `
  require("node:dns").lookup = (_host, { all }, done) =>
    all ? done(null, [{ address: "127.0.0.1", family: 4 }]) : done(null, "127.0.0.1", 4);
  const settled = (emitter, event) => new Promise((resolve, reject) => emitter.on(event, resolve).on("error", reject));
  const ways = {
    fetch: (host, port) => fetch("http://" + host + ":" + port),
    fetchTls: (host, port) => fetch("https://" + host + ":" + port),
    http: (host, port) => settled(require("node:http").get({ host, port }), "response"),
    https: (host, port) => settled(require("node:https").get({ host, port }), "response"),
    net: (host, port) => settled(require("node:net").connect(port, host).end("GET / HTTP/1.0\\r\\n\\r\\n"), "data"),
    socket: (host, port) => settled(new (require("node:net").Socket)().connect(port, host).end("GET / HTTP/1.0\\r\\n\\r\\n"), "data"),
  };
  exports.handler = async ({ queryStringParameters: { way, host, port } }) => ({
    statusCode: 200,
    body: await ways[way](host, Number(port)).then(() => "connected", (error) => (error.cause ?? error).message),
  });`;

let connections = 0;
const standIn = createServer((_request, response) => response.end()).on("connection", () => connections++);
let sesame;

beforeAll(async () => {
  await once(standIn.listen(0, "127.0.0.1"), "listening");
  const app = newApp();
  const stack = new Stack(app, "App");
  const fn = new LambdaFunction(stack, "Caller", {
    runtime: Runtime.NODEJS_24_X,
    handler: "index.handler",
    code: Code.fromInline(HANDLER),
    timeout: Duration.seconds(29),
  });
  new HttpApi(stack, "Api", { defaultIntegration: integrationOf(fn) });
  sesame = await startSesame({ app: app.synth().directory, allowHosts: ["Allowed.example"] });
});
afterAll(async () => {
  await sesame?.stop();
  standIn.close();
});

const call = async (way, host) =>
  (await fetch(`${sesame.url}/call?way=${way}&host=${host}&port=${standIn.address().port}`)).text();

test.each(["fetch", "fetchTls", "http", "https", "net", "socket"])(
  "a function cannot reach another host by %s",
  async (way) => {
    const before = connections;
    expect(await call(way, "production.example")).toContain("--allow-host production.example");
    expect(connections).toBe(before);
  },
);

test("a name that only looks local is refused, and the console says so", async () => {
  expect(await call("fetch", "127.0.0.1.example")).toContain("is not called from here");
  await eventually("the line", () => sesame.output().includes("127.0.0.1.example is not called from here"));
});

test.each(["localhost", "127.0.0.1", "allowed.example"])("a function reaches %s", async (host) => {
  for (const way of ["fetch", "http", "net"]) expect(await call(way, host)).toBe("connected");
});

test("an allowed host must be a host", async () => {
  const app = newApp().synth().directory;
  await expect(startSesame({ app, allowHosts: ["https://a.example"] })).rejects.toThrow(/no scheme/);
});
