import { EventBus, Rule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { awsAnswer, awsError } from "../../lib/local/services/aws-endpoint";
import { eventually, newAddress, otherCode } from "../support/basics";
import { useSesame } from "../support/user-app";

const stack = useSesame(
  (scope) => ({ eventBus: new EventBus(scope, "Bus"), signUp: "form" }),
  (scope) => {
    const code = Code.fromInline(
      "exports.handler = async (event) => console.log('heard', event['detail-type'], event.detail.email)",
    );
    const listener = new Lambda(scope, "Listener", {
      runtime: Runtime.NODEJS_24_X,
      handler: "index.handler",
      code,
    });
    const eventPattern = { source: ["cdk-sesame"], detailType: ["user.created"] };
    new Rule(scope, "Rule", {
      eventBus: scope.node.findChild("Bus"),
      eventPattern,
      targets: [new LambdaFunction(listener)],
    });
  },
);

test("a full run gives every event, and leaves no token, code, cookie or key anywhere", async () => {
  const [browser, email, moved] = [stack.client(), newAddress(), newAddress()];
  const cookies = [];
  const step = async (target, body) => {
    const reply = await browser.post(target, body);
    cookies.push(...browser.cookies.values());
    await stack.drain();
    return reply.json;
  };
  await step("/login", { email });
  await step("/signup", { email });
  await step("/login/code", { code: otherCode(stack.mailsTo(email)[0].code) });
  await step("/login/auth", { sesame: `${stack.mailsTo(email)[0].token}x` });
  const { user } = await step("/login/auth", { sesame: stack.mailsTo(email)[0].token });
  const share = await stack.share({ user }, "doc:1", "/doc");
  await stack.call("getUser", share.token, { scope: "doc:1" });
  await stack.call("links.revoke", share);
  await step("/me/email", { email: moved, next: share.url });
  expect((await step("/login/code", { code: stack.mailsTo(moved)[0].code })).next).toBe(share.url);
  await step("/logout");
  const backendLink = new URL((await stack.call("createLoginLink", user.id)).url).searchParams.get("sesame");
  const { token: bearer } = await step("/login/auth", { sesame: backendLink, credential: "bearer" });

  const events = stack.events();
  const common = { version: 1, id: expect.any(String), time: expect.any(String), issuer: stack.url };
  const [ip, userId, requestId] = ["127.0.0.1", user.id, expect.any(String)];
  for (const event of [
    { type: "link.requested", requestId, email, ip },
    { type: "mail.failed", requestId, email, reason: "unknown_address" },
    { type: "mail.sent", requestId, email, purpose: "sign_up" },
    { type: "login.failed", reason: "wrong_code", method: "code", ip },
    { type: "login.failed", reason: "link_invalid", method: "link", ip },
    { type: "user.created", userId, email },
    { type: "login.succeeded", userId, email, method: "link", ip },
    { type: "link.revoked", ownerId: userId, linkId: share.id, scope: "doc:1" },
    { type: "email.changed", userId, email: moved, oldEmail: email },
    { type: "mail.sent", requestId, email, purpose: "email_changed" },
    { type: "logout", userId, everywhere: false },
  ])
    expect(events).toContainEqual({ ...event, ...common });
  await eventually("each event in the log", () =>
    events.every(({ id }) => stack.logs.some((line) => line.includes(id))),
  );
  await eventually("the listener", () =>
    stack.logs.some((line) => line.endsWith(`heard user.created ${email}`)),
  );

  const answer = await stack.runtime.aws.services.get("secretsmanager")({
    operation: "GetSecretValue",
    input: { SecretId: stack.context.config.keysSecretArn },
  });
  const key = JSON.parse(JSON.parse(answer.body).SecretString).key1;
  // Every call but the mail itself: what was queued, published and stored.
  const written = stack.calls.filter(({ service }) => service !== "ses").map(({ input }) => input);
  const everything = JSON.stringify([
    await stack.items(),
    written,
    stack.logs,
    stack.runtime.deployment.assembly.stacks,
  ]);
  const mails = [...stack.mailsTo(email), ...stack.mailsTo(moved)].filter(({ token }) => token);
  expect(mails).toHaveLength(3);
  expect(everything).toContain(moved);
  for (const secret of [
    key,
    share.token,
    backendLink,
    bearer,
    ...cookies,
    ...mails.map(({ token }) => token),
  ])
    expect(everything).not.toContain(secret.slice(-23, -1));
  for (const { code } of mails) expect(everything).not.toMatch(new RegExp(`\\b${code}\\b`));
});

test.each([
  ["is down", () => awsError("InternalException", "Down.", 500)],
  [
    "refuses the entry",
    () => awsAnswer({ FailedEntryCount: 1, Entries: [{ ErrorCode: "InternalFailure" }] }),
  ],
])("when the bus %s, the login succeeds and the loss is counted", async (_, answer) => {
  const { email } = await stack.call("users.create", { email: newAddress() });
  const before = stack.counted("EventsLost");
  stack.fault = (call) => (call.service === "events" ? Promise.resolve(answer()) : undefined);
  expect(await (await stack.logIn(email)).whoAmI()).toBe(email);
  await eventually("three lost events", () => stack.counted("EventsLost") === before + 3);
});
