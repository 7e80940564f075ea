import { spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { writeDevFile } from "../../lib/cli/dev/dev-file";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { ROOT } from "../support/basics";
import { selftest, useSandbox } from "../support/selftest";
import { useExample } from "../support/stack";
import { useSesame } from "../support/user-app";

function deny(stack, bundle, operations) {
  const caller = stack.functionNamed(bundle).name;
  stack.fault = (call) =>
    call.caller === caller && operations.test(call.operation)
      ? Promise.resolve(awsError("AccessDeniedException", "Denied.", 403))
      : undefined;
}

describe("a sound stack in the sandbox", () => {
  const stack = useSandbox();

  test("prints a line with a time for each step, and leaves the account of --to alone", async () => {
    await stack.cliJson("users", "add", "grace@example.com");
    const browser = stack.client();
    const pending = await stack.ask(browser, "grace@example.com");
    await stack.context.store.limits.endInterval({ name: "address", subject: pending.to });
    await selftest(stack, "--to", pending.to);
    const { stdout } = await stack.cli("selftest", "--to", pending.to);
    expect(stdout).toMatch(/^ok +mail +\d+ ms {2}SES took a mail from Café <login@example.com>\.$/m);
    expect(stdout).toMatch(/^skipped +guard .*The test passed/ms);
    expect((await browser.post("/login/auth", { sesame: pending.token })).status).toBe(200);
  });

  test.each([
    [["--to", "ada@elsewhere.example"], /^real mail: SES is in the sandbox.*Fix: Verify the address/],
  ])("fails with %j", async (args, failure) => {
    expect((await selftest(stack, ...args)).failure).toMatch(failure);
  });

  test.each([
    ["request-link", /SendMessage/, /^request: POST \/login answered 503.*"cdk-sesame request-link"/],
    ["send-mail", /GetItem/, /^queue: send-mail did not finish.*"cdk-sesame send-mail"/],
    ["send-mail", /outbound-emails/, /^mail: .*AccessDeniedException.*SES refused the role/],
    ["mail-feedback", /PutItem/, /^bounce: .*"cdk-sesame mail-feedback"/],
    ["verify-link", /UpdateItem/, /^login: POST \/login\/auth answered 503.*"cdk-sesame verify-link"/],
    ["token", /Sign/, /^JWT: .*"cdk-sesame token"/],
  ])("names %s when it is denied %s", async (bundle, operations, failure) => {
    deny(stack, bundle, operations);
    expect((await selftest(stack, "--timeout", "4")).failure).toMatch(failure);
  });
});

describe("a stack with an unverified sender", () => {
  const stack = useExample({}, { ses: "unverified" });

  test("fails at the mail", async () => {
    expect((await selftest(stack)).failure).toMatch(
      /^mail: .*MessageRejected.*SES knows neither.*createSenderIdentity/,
    );
  });
});

describe("a stack with a disabled event source", () => {
  const stack = useSesame({}, (scope) => {
    scope.node
      .findAll()
      .find(({ cfnResourceType }) => cfnResourceType === "AWS::Lambda::EventSourceMapping").enabled = false;
  });

  test("fails at the queue, and leaves nothing on it", async () => {
    expect((await selftest(stack, "--timeout", "1")).failure).toMatch(
      /^queue: Nothing took the request.*SQS trigger/,
    );
  });

  test("clears up after Ctrl-C, even if that comes twice", async () => {
    const child = spawn(process.execPath, [
      path.join(ROOT, "dist/sesame.js"),
      "selftest",
      "--local",
      stack.dataDir,
    ]);
    for await (const line of createInterface({ input: child.stdout })) {
      if (/^ok +request|^failed +queue.*Interrupted/.test(line)) child.kill("SIGINT");
    }
    await stack.drain();
    expect(await stack.items()).toEqual([]);
  });
});

describe("a stack with many options", () => {
  const stack = useSesame((scope) => ({
    basePath: "/auth",
    signUp: "form",
    otherBrowser: "deny",
    tokens: { parameterName: "key" },
    emailDomains: { allow: ["example.com"] },
    abuse: { honeypot: true },
    linkPolicy: { maxUses: 3, newestOnly: true, sameIp: true },
    maxSessions: 1,
    hooks: {
      sender: new Lambda(scope, "Sender", {
        runtime: Runtime.NODEJS_24_X,
        handler: "index.handler",
        code: Code.fromInline("exports.handler = async () => ({})"),
      }),
    },
  }));
  const other = useExample();

  test("passes", async () => {
    expect((await selftest(stack)).failure).toBeUndefined();
  });

  test.each([
    ["nothing", () => "http://127.0.0.1:9", /^login page: .* is unreachable.*DNS/],
    ["the wrong path", () => stack.origin, /^login page: GET \/login answered 404.*basePath/],
    ["another stack", () => other.url, /^request: .*Another stack may answer there/],
  ])("fails if its public URL leads to %s", async (_, url, failure) => {
    const outputs = JSON.parse(JSON.stringify(stack.runtime.outputs).replaceAll(stack.url, url()));
    writeDevFile(stack.dataDir, { awsEndpoint: stack.runtime.aws.url, outputs, pid: process.pid });
    expect((await selftest(stack)).failure).toMatch(failure);
  });
});
