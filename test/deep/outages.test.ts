import { awsAnswer, awsError } from "../../lib/local/services/aws-endpoint";
import { newAddress, otherCode } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample({ resendInterval: 30 });
const down = async () => awsError("InternalServerError", "Down.", 500);
const writesUser = ({ operation, input }) =>
  /Put|Update/.test(operation) && (input.Key ?? input.Item).pk.S.startsWith("USER#");

/** Lets the first matching call happen, and loses its answer. */
function loseOneAnswer(matches) {
  let lost = false;
  stack.fault = (call, proceed) => {
    if (lost || !matches(call)) return undefined;
    lost = true;
    return proceed().then(down);
  };
}

async function pendingLogin(who) {
  const email = who === "a new user" ? newAddress() : (await stack.logIn()).email;
  const browser = stack.client();
  const mail = await stack.ask(browser, email);
  return { browser, mail, email, redeem: () => browser.post("/login/auth", { sesame: mail.token }) };
}

test("with the table down, every answer is a 5xx and nothing is lost", async () => {
  const owner = await stack.logIn();
  const booking = (await owner.post("/bookings", { name: "Room" })).json.id;
  const { url } = (await owner.post(`/bookings/${booking}/links`)).json;
  const { browser, mail, redeem } = await pendingLogin("a new user");

  stack.fault = (call) => (call.service === "dynamodb" ? down() : undefined);
  const replies = await Promise.all([
    browser.post("/login", { email: newAddress() }),
    browser.get(mail.link),
    redeem(),
    browser.post("/login/code", { code: mail.code }),
    owner.get("/me"),
    owner.post("/logout"),
    owner.get("/bookings"),
    stack.client().get(url),
  ]);
  expect(replies.map((reply) => reply.status)).toEqual([503, 503, 503, 503, 503, 503, 500, 500]);

  stack.fault = undefined;
  expect((await redeem()).status).toBe(200);
  expect(await owner.whoAmI()).toBe(owner.email);
});

describe.each(["a new user", "an existing user"])("the login write of %s", (who) => {
  test("counts as the win when the SDK retries it after it has happened", async () => {
    const { browser, email, redeem } = await pendingLogin(who);
    loseOneAnswer(writesUser);
    expect((await redeem()).status).toBe(200);
    expect(await browser.whoAmI()).toBe(email);
    expect((await redeem()).status).toBe(403);
  });

  test("leaves the person logged in when it happens and then the table goes down", async () => {
    const { browser, email, redeem } = await pendingLogin(who);
    stack.fault = (call, proceed) => {
      if (!writesUser(call)) return undefined;
      stack.fault = down;
      return proceed().then(down);
    };
    expect((await redeem()).status).toBe(503);
    stack.fault = undefined;
    expect(await browser.whoAmI()).toBe(email);
  });

  test("leaves the link usable when it does not happen", async () => {
    const { browser, redeem } = await pendingLogin(who);
    stack.fault = (call) => (writesUser(call) ? down() : undefined);
    expect((await redeem()).status).toBe(503);
    stack.fault = undefined;
    expect(await browser.whoAmI()).toBeUndefined();
    expect((await redeem()).status).toBe(200);
  });
});

test("a login that fails halfway leaves an existing login alone", async () => {
  const browser = await stack.logIn();
  const { token } = await stack.ask(browser, newAddress());
  stack.fault = (call) => (writesUser(call) ? down() : undefined);
  expect(await browser.post("/login/auth", { sesame: token })).toMatchObject({ status: 503, setCookies: [] });
});

test.each(["logged in as that user", "holding a dead cookie"])(
  "a browser %s is logged in after a login that fails halfway",
  async (state) => {
    const browser = await stack.logIn();
    if (state === "holding a dead cookie") await browser.clone().post("/logout");
    const { code } = await stack.ask(browser, browser.email);
    stack.fault = (call, proceed) => {
      if (!writesUser(call)) return undefined;
      stack.fault = down;
      return proceed().then(down);
    };
    expect((await browser.post("/login/code", { code })).status).toBe(503);
    stack.fault = undefined;
    expect(await browser.whoAmI()).toBe(browser.email);
  },
);

test("a request that could not be queued can be made again at once", async () => {
  const email = newAddress();
  stack.fault = (call) => (call.service === "sqs" ? down() : undefined);
  expect((await stack.client().post("/login", { email })).status).toBe(503);
  stack.fault = undefined;
  await stack.logIn(email);
});

test("a retried write is not held against the request, or counted as a second guess", async () => {
  const browser = stack.client();
  loseOneAnswer(({ input }) => input.Item?.pk.S.startsWith("LIMIT#resend"));
  const { code } = await stack.ask(browser, newAddress());
  for (let guess = 1; guess <= 4; guess++) {
    loseOneAnswer(
      ({ operation, input }) => operation === "UpdateItem" && input.Key.pk.S.startsWith("REQUEST#"),
    );
    expect((await browser.post("/login/code", { code: otherCode(code, guess) })).json.error).toBe(
      "wrong_code",
    );
  }
  expect((await browser.post("/login/code", { code })).status).toBe(200);
});

test("keys that DynamoDB leaves unprocessed are read again", async () => {
  const { redeem } = await pendingLogin("an existing user");
  stack.fault = (call) => {
    stack.fault = undefined;
    return Promise.resolve(awsAnswer({ Responses: {}, UnprocessedKeys: call.input.RequestItems }));
  };
  expect((await redeem()).status).toBe(200);
});

test("with the keys out of reach, a link is not called invalid", async () => {
  const { browser, mail } = await pendingLogin("a new user");
  stack.advance(301);
  stack.fault = (call) => (call.service === "secretsmanager" ? down() : undefined);
  expect((await browser.get(mail.link)).status).toBe(503);
  stack.fault = undefined;
  expect((await browser.get(mail.link)).status).toBe(200);
});
