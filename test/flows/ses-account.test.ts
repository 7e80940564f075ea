import { eventually } from "../support/basics";
import { useExample } from "../support/stack";

const failedChecks = async (stack) =>
  JSON.parse((await stack.cli("doctor", "--json")).stdout)
    .filter(({ status }) => status === "failed")
    .map(({ check }) => check);

async function expectRejected(stack, email) {
  expect((await stack.client().post("/login", { email })).status).toBe(202);
  await eventually("the count", () => stack.counted("MailsRejected") === 1);
  await stack.drain();
  expect(stack.mailsTo(email)).toEqual([]);
  expect((await stack.context.store.mail.status(email)).last).toMatchObject({
    outcome: "rejected",
    detail: "MessageRejected",
  });
}

describe("with an unverified sender", () => {
  const stack = useExample({}, { ses: "unverified" });

  test("the mail is counted for an alarm that fires at one, and doctor names the sender", async () => {
    await expectRejected(stack, "ada@example.com");
    const alarms = stack.runtime.deployment.all("AWS::CloudWatch::Alarm").map(({ properties }) => properties);
    expect(alarms).toContainEqual(expect.objectContaining({ MetricName: "MailsRejected", Threshold: 1 }));
    expect(await failedChecks(stack)).toEqual(["sender"]);
  });
});

describe("in the sandbox", () => {
  const stack = useExample({ from: "login@mail.example.com" }, { ses: "sandbox" });

  test("only verified recipients and the simulator get mail, and doctor names the sandbox", async () => {
    await stack.logIn("ada@mail.example.com");
    await stack.logIn("success@simulator.amazonses.com");
    await expectRejected(stack, "ada@elsewhere.example");
    expect(await failedChecks(stack)).toEqual(["sandbox"]);
  });
});
