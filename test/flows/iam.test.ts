import { eventually } from "../support/basics";
import { allows, denied, requestsMade, statementsOf } from "../support/iam";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, nextSms, SMS } from "../support/sms";
import { useExample } from "../support/stack";

const stack = useExample({ resendInterval: 30, passkeys: {}, sms: SMS });

beforeAll(async () => {
  const owner = await stack.logIn();
  const { code } = await stack.ask(owner, owner.email);
  await owner.post("/login/code", { code });
  const booking = (await owner.post("/bookings", { name: "Room" })).json.id;
  const link = (await owner.post(`/bookings/${booking}/links`)).json;
  await owner.get("/bookings");
  await owner.get("/me/check");
  await owner.get(link.url);
  await owner.send("DELETE", `/bookings/${booking}/links/${link.id}`);
  const recipient = "reader@example.com";
  const { token } = await stack.nextMail(recipient, () =>
    owner.post(`/bookings/${booking}/links`, { recipient, send: true }),
  );
  const proof = await stack.nextMail(recipient, () => owner.post("/login/open", { sesame: token }));
  await owner.get((await owner.post("/login/open", { sesame: token, code: proof.code })).json.next);
  await (await addPasskey(owner)).logIn(owner);
  const phone = newNumber();
  const text = await nextSms(stack, phone, () => owner.post("/me/phone", { phone }));
  await owner.post("/me/phone", { code: text.code });
  await owner.post("/login/code", { code: (await askBySms(stack, owner, phone)).code });
  await owner.post("/logout");
  await stack.ask(owner, "bounce@simulator.amazonses.com");
  await eventually("the bounce", () => stack.events("mail.failed")[0]);
});

test("every call is allowed, and is denied once the grant for it is taken away", async () => {
  const { deployment } = stack.runtime;
  const requests = requestsMade(stack.calls);
  expect(new Set(requests.map(({ caller }) => caller)).size).toBe(
    deployment.all("AWS::Lambda::Function").length,
  );
  expect(await denied(deployment, requests)).toEqual([]);

  for (const request of requests) {
    const without = (statements) =>
      statements.filter(({ Action }) => ![Action].flat().includes(request.action));
    expect(await denied(deployment, [request], without)).toEqual([request]);
  }
});

test.each([
  ["request-link", "GetItem", "USER#x"],
  ["request-link", "GetItem", "CLAIM#x"],
  ["send-mail", "UpdateItem", "USER#x"],
  ["verify-link", "PutItem", "LINKS#x"],
  ["send-mail", "PutItem", "PASS#x"],
  ["verify-link", "DeleteItem", "PASSKEYS#x"],
  ["request-link", "GetItem", "PASSKEYS#x"],
  ["passkey", "DeleteItem", "USER#x"],
  ["account", "DeleteItem", "USER#x"],
  ["authorizer", "PutItem", "LINKS#x"],
  ["bookings", "UpdateItem", "USER#x"],
  ["authorizer", "Scan", undefined],
])("%s may not %s %s", async (bundle, operation, key) => {
  const { deployment } = stack.runtime;
  const table = deployment
    .all("AWS::DynamoDB::Table")
    .find(({ name }) => name === stack.context.config.tableName);
  const request = {
    action: `dynamodb:${operation}`,
    resource: table.arn,
    context: key && { "dynamodb:LeadingKeys": [key] },
  };
  expect(await allows(statementsOf(deployment, stack.functionNamed(bundle).name), request)).toBe(false);
});

test("send-mail may send as the sender and as nobody else", async () => {
  const statements = statementsOf(stack.runtime.deployment, stack.functionNamed("send-mail").name);
  const request = requestsMade(stack.calls).find(({ action }) => action === "ses:SendEmail");
  expect(await allows(statements, request)).toBe(true);
  expect(await allows(statements, { ...request, context: { "ses:FromAddress": "ceo@example.com" } })).toBe(
    false,
  );
});
