import { Duration } from "aws-cdk-lib";
import { Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { eventually, newAddress, otherCode, scratchFile, tally, times } from "../support/basics";
import { askBySms, newNumber, nextSms, SMS, smsTo } from "../support/sms";
import { useSesame } from "../support/user-app";

const newUser = (stack, fields) =>
  stack.call("users.create", { email: newAddress(), phone: newNumber(), ...fields });
const enter = (browser, code) => browser.post("/login/code", { code });

describe("with AWS as the sender", () => {
  const stack = useSesame({ sms: SMS, passkeys: { requiredForGroups: ["admin"] } });
  const sends = () => stack.calls.filter(({ service }) => service === "sms-voice");
  const failureOf = async (phone) => {
    await stack.client().post("/login", { phone });
    return (
      await eventually("the failure", () =>
        stack.events("text.failed").find((event) => event.phone === phone),
      )
    ).reason;
  };

  test("a number typed into the form leads to a code that logs in once", async () => {
    const user = await newUser(stack, { phone: "07400 123456" });
    const browser = stack.client();
    const form = { email: "+44 (0)7400 123-456", next: "/there" };
    const { text, code } = await nextSms(stack, "+447400123456", () => browser.submit("/login", form));
    expect(text.split("\n").at(-1)).toBe(`@localhost #${code}`);
    expect(sends().at(-1).input.TimeToLive).toBeLessThanOrEqual(600);
    expect((await browser.get("/login/sent")).text).toContain("Check your phone");
    expect((await stack.client().get(`${stack.origin}/_dev/sms`)).json.at(-1)).toEqual({
      to: user.phone,
      text,
    });

    expect((await enter(stack.client(), code)).status).toBe(403);
    const replies = await times(4, () => enter(browser.clone(), code));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 1, 403: 3 });
    expect(replies.find(({ status }) => status === 200).json).toMatchObject({
      user: { id: user.id },
      next: "/there",
    });
    expect(stack.events("login.succeeded").at(-1).method).toBe("sms");
  });

  test("a spreadsheet's number is imported and logs in, and a refusal names the country", async () => {
    const file = scratchFile("id,phone\nsheet-1,447400123461.0\nsheet-2,+44 7911 123456");
    expect((await stack.cli("users", "import", file)).stderr).toContain('add "GG" to sms.countries');
    const browser = stack.client();
    const { code } = await askBySms(stack, browser, "+447400123461");
    expect((await enter(browser, code)).json.user.id).toBe("sheet-1");
    expect((await stack.client().post("/login", { phone: "+44 7911 123456" })).json).toMatchObject({
      error: "invalid_phone",
      message: expect.stringContaining("The number belongs to Guernsey (GG)."),
    });
  });

  test("an unknown number gets the same answers and no text, even with open sign-up", async () => {
    const unknown = newNumber();
    const answers = [];
    for (const phone of [(await newUser(stack)).phone, unknown]) {
      const browser = stack.client();
      const asked = await browser.post("/login", { phone });
      await stack.drain();
      const guesses = [];
      for (let count = 0; count < 6; count++) guesses.push((await enter(browser, "00000000")).json);
      answers.push([asked.status, asked.json, guesses]);
    }
    expect(answers[0]).toEqual(answers[1]);
    expect(answers[0][2].at(-1).error).toBe("too_many_guesses");
    expect(smsTo(stack, unknown)).toEqual([]);
  });

  test("five wrong guesses end a code", async () => {
    const browser = stack.client();
    const { code } = await askBySms(stack, browser, (await newUser(stack)).phone);
    for (const step of [1, 2, 3, 4, 5]) await enter(browser, otherCode(code, step));
    expect((await enter(browser, code)).json.error).toBe("too_many_guesses");
  });

  test.each([
    ["it expires", () => stack.advance(601)],
    ["the number is removed", (user) => stack.call("users.update", user.id, { phone: null })],
    ["the number is replaced", (user) => stack.call("users.update", user.id, { phone: newNumber() })],
    ["the user is disabled", (user) => stack.call("users.disable", user.id)],
    ["the account is recovered", (user) => stack.call("users.recover", user.id)],
    ["the user logs in by mail", (user) => stack.logIn(user.email)],
    [
      "the user joins a group that needs passkeys",
      (user) => stack.call("users.update", user.id, { groups: ["admin"] }),
    ],
  ])("a code ends when %s", async (_, end) => {
    const [user, browser] = [await newUser(stack), stack.client()];
    const { code } = await askBySms(stack, browser, user.phone);
    await end(user);
    expect((await enter(browser, code)).status).toBe(403);
  });

  test("a group that needs passkeys gets no text, even before its first passkey", async () => {
    expect(await failureOf((await newUser(stack, { groups: ["admin"] })).phone)).toBe("passkey_required");
  });

  test("a number is one account's, and recovery frees it", async () => {
    const { id, phone } = await newUser(stack);
    await expect(newUser(stack, { phone })).rejects.toMatchObject({ code: "conflict" });
    await stack.call("users.recover", id);
    expect((await newUser(stack, { phone })).phone).toBe(phone);
  });

  test("a user adds a number by its code, and is told by mail", async () => {
    const [browser, phone] = [await stack.logIn(), newNumber()];
    const { code } = await nextSms(stack, phone, () => browser.post("/me/phone", { phone }));
    expect((await browser.getJson("/me/phone")).json).toEqual({ pending: phone });
    expect((await (await stack.logIn()).post("/me/phone", { code })).status).toBe(403);
    expect((await browser.post("/me/phone", { code: otherCode(code) })).json.error).toBe("wrong_code");
    const notice = await stack.nextMail(browser.email, () => browser.post("/me/phone", { code }));
    expect([notice.text, (await browser.get("/me")).json.phone]).toEqual([
      expect.stringContaining(phone),
      phone,
    ]);
    await browser.post("/me/phone", { action: "remove" });
    expect((await browser.post("/me/phone", { code })).status).toBe(403);
    expect(await failureOf(phone)).toBe("unknown_number");
  });

  test("a removal that a logout overtakes does not claim to have removed the number", async () => {
    const { id, email, phone } = await newUser(stack);
    const browser = await stack.logIn(email);
    stack.fault = ({ operation, input }, proceed) => {
      if (operation !== "UpdateItem" || input.Key.pk.S !== `USER#${id}`) return undefined;
      stack.fault = undefined;
      return stack.call("users.logOut", id).then(proceed);
    };
    expect((await browser.post("/me/phone", { action: "remove" })).status).toBe(401);
    expect((await stack.call("users.get", id)).phone).toBe(phone);
  });

  test("adding needs a recent login, takes no other account's number, and is limited to three texts a day", async () => {
    const [browser, { phone }] = [await stack.logIn(), await newUser(stack)];
    const { code } = await nextSms(stack, phone, () => browser.post("/me/phone", { phone }));
    expect((await browser.post("/me/phone", { code })).json.error).toBe("phone_taken");
    const ask = async () => (await browser.post("/me/phone", { phone: newNumber() })).json.error;
    expect([await ask(), await ask(), await ask()]).toEqual([undefined, undefined, "rate_limited"]);
    await stack.drain();
    stack.advance(601);
    expect(await ask()).toBe("login_too_old");
  });

  test.each([
    ["ConflictException", "DESTINATION_PHONE_NUMBER_OPTED_OUT", "opted_out", "replying STOP"],
    ["ConflictException", "DESTINATION_PHONE_NUMBER_NOT_VERIFIED", "sandbox", "SMS sandbox"],
    ["ServiceQuotaExceededException", "MONTHLY_SPEND_LIMIT_REACHED_FOR_TEXT", "spend_limit", "spend limit"],
    ["ConflictException", "NO_ORIGINATION_IDENTITIES_FOUND", "rejected", "NO_ORIGINATION_IDENTITIES_FOUND"],
  ])("%s %s is recorded, explained, and not tried again", async (name, Reason, outcome, words) => {
    const { phone } = await newUser(stack);
    const before = [sends().length, stack.counted("TextsBlocked")];
    const answer = { ...awsError(name, "No."), body: JSON.stringify({ __type: name, Reason }) };
    stack.fault = ({ service }) => (service === "sms-voice" ? Promise.resolve(answer) : undefined);
    expect(await failureOf(phone)).toBe(outcome);
    await stack.drain();
    expect([sends().length - before[0], stack.counted("TextsBlocked") - before[1]]).toEqual([
      1,
      outcome === "opted_out" ? 0 : 1,
    ]);
    const outputs = await Promise.all([stack.cli("users", "show", phone), stack.cli("doctor")]);
    for (const { stdout } of outputs) expect(stdout).toContain(words);
  });

  test("an operator and an import set numbers, and a bad one costs only itself", async () => {
    const [first, second, third] = [newAddress(), newAddress(), newAddress()];
    expect((await stack.cliJson("users", "add", first, "--phone", "07400 555001")).phone).toBe(
      "+447400555001",
    );
    const file = scratchFile(`email,phone\n${second},+44 7400 555002\n${third},020 7946 0000\n`, "users.csv");
    const { stdout, stderr } = await stack.cli("users", "import", file);
    expect(stdout + stderr).toContain("not a mobile number");
    const phoneOf = async (email) => (await stack.context.store.users.findBy("email", email)).phone;
    expect([await phoneOf(second), await phoneOf(third)]).toEqual(["+447400555002", undefined]);
  });

  test("an import leaves out a number that its file does not mark as verified", async () => {
    const rows = [{ phone_verified: true }, { phone_verified: false }, {}].map((mark) => ({
      email: newAddress(),
      phone: newNumber(),
      ...mark,
    }));
    await stack.cli("users", "import", scratchFile(JSON.stringify(rows), "users.json"));
    const users = await Promise.all(
      rows.map(({ email }) => stack.context.store.users.findBy("email", email)),
    );
    expect(users.map(({ phone }) => phone)).toEqual([rows[0].phone, undefined, undefined]);
  });

  test("no code is stored, queued, published or logged", async () => {
    const sent = stack.calls.filter(({ service }) => service !== "sms-voice").map(({ body }) => String(body));
    const everything = [JSON.stringify(await stack.items()), ...sent, ...stack.logs].join();
    const codes = stack.runtime.smsMessages.map(({ text }) => text.slice(-8));
    expect(codes.length).toBeGreaterThan(5);
    expect(codes.filter((code) => new RegExp(`(?<!\\d)${code}(?!\\d)`).test(everything))).toEqual([]);
  });
});

describe("with tight caps, and a hook as the sender", () => {
  const HOOK = `exports.handler = async (text) => { console.log("hook got", JSON.stringify(text)); };`;
  const stack = useSesame((scope) => ({
    resendInterval: Duration.seconds(0),
    sms: { countries: ["GB"], textsPerNumberPerDay: 2, textsPerIpPerDay: 4, textsPerDay: 3 },
    hooks: {
      smsSender: new Lambda(scope, "SmsSender", {
        runtime: Runtime.NODEJS_24_X,
        handler: "index.handler",
        code: Code.fromInline(HOOK),
      }),
    },
  }));
  const handedOver = () =>
    stack.logs
      .filter((line) => line.includes("hook got"))
      .map((line) => JSON.parse(line.slice(line.indexOf("{"))));
  const ask = async (phone, localAddress) =>
    (await Object.assign(stack.client(), { localAddress }).post("/login", { phone })).status;
  beforeEach(() => stack.advance(86_401));

  test("the hook gets the text", async () => {
    const [{ phone }, browser] = [await newUser(stack), stack.client()];
    await browser.post("/login", { phone });
    const request = await eventually("the hook", () => handedOver()[0]);
    expect(request).toMatchObject({ version: 1, type: "text", purpose: "login", to: phone });
    expect((await enter(browser, request.text.slice(-8))).status).toBe(200);
  });

  test("a number and an IP address each have a cap", async () => {
    const phone = newNumber();
    expect([await ask(phone), await ask(phone), await ask(phone, "127.0.0.2")]).toEqual([202, 202, 429]);
    expect([await ask(newNumber()), await ask(newNumber()), await ask(newNumber())]).toEqual([202, 202, 429]);
    await stack.drain();
  });

  test("numbers that are being added can use only half of the stack's cap", async () => {
    const before = handedOver().length;
    const browser = await stack.logIn();
    for (let count = 0; count < 3; count++) await browser.post("/me/phone", { phone: newNumber() });
    await ask((await newUser(stack)).phone);
    await stack.drain();
    const purposes = handedOver()
      .slice(before)
      .map(({ purpose }) => purpose);
    expect(tally(purposes)).toEqual({ add_phone: 2, login: 1 });
  });

  test("the stack's cap counts only texts that go out, and raises the alarm", async () => {
    const [before, blocked] = [handedOver().length, stack.counted("TextsBlocked")];
    await times(4, () => ask(newNumber(), "127.0.0.2"));
    const users = await times(4, () => newUser(stack));
    expect(await Promise.all(users.map(({ phone }) => ask(phone)))).toEqual(Array(4).fill(202));
    await stack.drain();
    expect([handedOver().length - before, stack.counted("TextsBlocked") - blocked]).toEqual([3, 1]);
  });
});
