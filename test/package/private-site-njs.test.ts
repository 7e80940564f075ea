import { execFileSync } from "node:child_process";
import { createHash, createHmac } from "node:crypto";
import { Stack } from "aws-cdk-lib";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Sesame, SesameSite } from "cdk-sesame";
import { areaId, signSitePass } from "../../lib/edge/site-pass";
import { loadAssembly } from "../../lib/local/assembly";
import { edgeHandler, edgeRequestOf } from "../../lib/local/cloudfront/edge-functions";
import { Deployment } from "../../lib/local/deployment";
import { scratchFile } from "../support/basics";
import { newApp, PROPS } from "../support/user-app";

// CloudFront's runtime cannot run here. Debian's njs has about the same language, and is a second opinion on Node's.

const KEY = "k".repeat(64);
const REFERENCE = /\{\{resolve:[^}]*\}\}/;
const hashes = { createHash, createHmac };
let check;
let cacheControl;

beforeAll(() => {
  const app = newApp();
  const stack = new Stack(app, "App");
  const props = {
    bucket: new Bucket(stack, "Files"),
    publicPaths: ["/assets/*"],
    scope: "docs:{path}",
    routing: "folders",
  };
  new SesameSite(stack, "Site", { sesame: new Sesame(stack, "Auth", PROPS), ...props });
  const functions = new Deployment(loadAssembly(app.synth().directory), "").all("AWS::CloudFront::Function");
  [check, cacheControl] = functions.map(({ properties }) => properties.FunctionCode);
});

function inBoth(code, events) {
  const script = `${code};\n${JSON.stringify(events)}.forEach(function (event) { console.log(JSON.stringify(handler(event))); });`;
  const output = execFileSync("njs", [scratchFile(script, "function.js")], { encoding: "utf8" });
  const inNjs = output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(inNjs).toEqual(JSON.parse(JSON.stringify(events.map(edgeHandler(code, Date.now)))));
  return inNjs;
}

function eventFor(target, pass = "", method = "GET") {
  const [path, query = ""] = target.split("?");
  return {
    request: edgeRequestOf({
      method,
      path,
      query,
      headers: [["cookie", pass]],
    }),
  };
}

const passFor = (folder, seconds = 300, key = KEY) =>
  `__Host-sesame_site_pass_${areaId(hashes, folder)}=${signSitePass(hashes, [key], Math.floor(Date.now() / 1000) + seconds, 2, folder)}`;

test("the check gives the same answers in njs as in Node, and is under 10 KB", () => {
  const pass = passFor("/caf%C3%A9/");
  const cases = [
    [eventFor("/caf%c3%a9/", pass), "/caf%C3%A9/index.html"],
    [eventFor("/caf%C3%A9/%F0%9F%98%80+1.txt", pass), "/caf%C3%A9/%F0%9F%98%80%2B1.txt"],
    [eventFor("/assets/a.css"), "/assets/a.css"],
    [eventFor("/caf%C3%A9?a=1&a=2", pass), 302],
    [eventFor("/caf%C3%A9/?sesame=x", pass), 302],
    [eventFor("/caf%C3%A9s/", pass), 302],
    [eventFor("/caf%C3%A9/", passFor("/caf%C3%A9/", -1)), 302],
    [eventFor("/caf%C3%A9/", passFor("/caf%C3%A9/", 300, "x".repeat(64))), 302],
    [eventFor("/caf%C3%A9/v1.2", pass), 302],
    [eventFor("/caf%C3%A9/a.7z", pass), "/caf%C3%A9/a.7z"],
    [eventFor("/a".repeat(4000), pass), 400],
    [eventFor(`/a/?${"a&".repeat(31)}`), 414],
    [eventFor("/a.txt", "", "POST"), 401],
    ...["/../a", "/%2E%2e/a", "/a%2fb", "/a%5Cb", "/%252e/a", "//a", "/%00", "/%E9", "/%"].map((path) => [
      eventFor(`/caf%C3%A9${path}`, pass),
      400,
    ]),
  ];
  const code = check.replace(REFERENCE, KEY);
  const answers = inBoth(
    code,
    cases.map(([event]) => event),
  );
  expect(answers.map(({ uri, statusCode }) => uri ?? statusCode)).toEqual(
    cases.map(([, expected]) => expected),
  );
  expect(Buffer.byteLength(code)).toBeLessThan(10_000);
});

test("a reference that was left in the code is no key", () => {
  const [answer] = inBoth(check, [eventFor("/a/", passFor("/a/", 300, REFERENCE.exec(check)[0]))]);
  expect(answer.statusCode).toBe(302);
});

test("so does the function that sets Cache-Control", () => {
  const events = [
    ["/a.txt", "public, max-age=60"],
    ["/a.txt", "no-store"],
    ["/assets/a.css", "max-age=60"],
  ].map(([path, value]) => ({
    ...eventFor(path),
    response: { statusCode: 200, headers: { "cache-control": { value } } },
  }));
  expect(inBoth(cacheControl, events).map(({ headers }) => headers["cache-control"].value)).toEqual([
    "private, no-cache",
    "no-store",
    "max-age=60",
  ]);
});
