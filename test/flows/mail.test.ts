import { awsError } from "../../lib/local/services/aws-endpoint";
import { eventually, newAddress } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample();
const statusOf = (email) => stack.context.store.mail.status(email);
const lastMessage = () => stack.calls.findLast((call) => call.operation === "SendMessage").input.MessageBody;
const deliver = (...bodies) =>
  stack.invoke("send-mail", {
    Records: bodies.map((body, index) => ({ messageId: `m${index}`, body, attributes: {} })),
  });
const failSes = (name, status) => {
  stack.fault = (call) =>
    call.service === "ses" ? Promise.resolve(awsError(name, "No.", status)) : undefined;
};
const outcome = (email, wanted) =>
  eventually(wanted, async () => (await statusOf(email)).last?.outcome === wanted);

test.each(["a new user", "an existing user"])(
  "a redelivery to %s is the same mail, and none goes after a login",
  async (who) => {
    const email = who === "a new user" ? newAddress() : (await stack.logIn()).email;
    const browser = stack.client();
    const mail = await stack.ask(browser, email);
    const body = lastMessage();
    stack.advance(5);
    expect(await stack.nextMail(email, () => deliver(body))).toEqual(mail);

    const redeem = async () => (await browser.post("/login/auth", { sesame: mail.token })).status;
    expect(await redeem()).toBe(200);
    const sent = stack.mailsTo(email).length;
    expect(await deliver(body)).toEqual({ batchItemFailures: [] });
    expect([stack.mailsTo(email).length, await redeem(), (await statusOf(email)).last.outcome]).toEqual([
      sent,
      403,
      "sent",
    ]);
  },
);

test("one bad message fails alone", async () => {
  const { to } = await stack.ask(stack.client(), newAddress());
  expect(await deliver("not JSON", lastMessage())).toEqual({ batchItemFailures: [{ itemIdentifier: "m0" }] });
  expect(stack.mailsTo(to)).toHaveLength(2);
});

test.each([
  ["TooManyRequestsException", 429],
  ["InternalFailure", 500],
])("after %s the queue brings the mail back within seconds", async (name, status) => {
  const email = newAddress();
  failSes(name, status);
  await stack.client().post("/login", { email });
  await outcome(email, "retrying");
  expect((await statusOf(email)).last.detail).toBe(name);
  stack.fault = undefined;
  await outcome(email, "sent");
  expect(
    stack.calls.findLast((call) => call.operation === "ChangeMessageVisibility").input.VisibilityTimeout,
  ).toBeLessThanOrEqual(4);
  expect(stack.mailsTo(email)).toHaveLength(1);
});

test("a permanent failure is recorded, and not tried again", async () => {
  const email = newAddress();
  failSes("MessageRejected", 400);
  const calls = await stack.callsDuring(async () => {
    await stack.client().post("/login", { email });
    await stack.drain();
  }, "ses");
  expect(calls).toHaveLength(1);
  expect((await statusOf(email)).last).toMatchObject({ outcome: "rejected", detail: "MessageRejected" });
  expect(stack.events("mail.failed").at(-1)).toMatchObject({ email, reason: "rejected" });
});

test("a request too old to be of use is dropped and counted", async () => {
  const { to } = await stack.ask(stack.client(), newAddress());
  stack.advance(580);
  expect(await deliver(lastMessage())).toEqual({ batchItemFailures: [] });
  await eventually("the count", () => stack.counted("RequestsDropped") === 1);
  expect(stack.mailsTo(to)).toHaveLength(1);
});

test.each([
  ["bounce", "bounce", 1],
  ["complaint", "complaint", 1],
  ["ooto", "soft_bounce", 2],
])(
  "mail to the simulator's %s address gives a %s, and %i of two mails go out",
  async (name, result, count) => {
    const email = `${name}@simulator.amazonses.com`;
    await stack.ask(stack.client(), email);
    await outcome(email, result);
    expect((await stack.client().post("/login", { email })).status).toBe(202);
    await stack.drain();
    expect(stack.mailsTo(email)).toHaveLength(count);
    expect((await statusOf(email)).suppression?.outcome).toBe(count === 1 ? result : undefined);
  },
);

describe("feedback", () => {
  const ownSet = () => stack.runtime.deployment.all("AWS::SES::ConfigurationSet")[0].name;
  const bounce = (email, requested, bounceType = "Permanent", set = ownSet()) => ({
    source: "aws.ses",
    "detail-type": "Email Bounced",
    detail: {
      bounce: { bounceType },
      mail: {
        destination: [email],
        tags: { "ses:configuration-set": [set], requested: [String(requested)] },
      },
    },
  });

  test("for another stack's mail is not taken", async () => {
    const [foreign, own] = [newAddress(), newAddress()];
    stack.runtime.buses.publish(bounce(foreign, 1, "Permanent", "another"));
    stack.runtime.buses.publish(bounce(own, 1));
    await outcome(own, "bounce");
    expect(stack.logs.filter((line) => line.includes("feedback ignored"))).toEqual([]);
    await stack.invoke("mail-feedback", bounce(foreign, 1, "Permanent", "another"));
    expect(await statusOf(foreign)).toEqual({});
  });

  test("that comes late or twice hides no newer outcome, and undoes no lifting", async () => {
    const { to } = await stack.ask(stack.client(), newAddress());
    await outcome(to, "sent");
    const { requestedAt } = (await statusOf(to)).last;
    await stack.invoke("mail-feedback", bounce(to, requestedAt - 60_000, "Transient"));
    expect((await statusOf(to)).last.outcome).toBe("sent");

    for (const type of ["Permanent", "Transient", "Permanent"])
      await stack.invoke("mail-feedback", bounce(to, requestedAt, type));
    expect(await statusOf(to)).toMatchObject({
      last: { outcome: "bounce" },
      suppression: { outcome: "bounce" },
    });
    await stack.context.store.mail.lift(to, requestedAt - 60_000);
    await stack.invoke("mail-feedback", bounce(to, requestedAt));
    await stack.ask(stack.client(), to);
  });
});
