import { Duration } from "aws-cdk-lib";
import { SesameAuthorizer } from "cdk-sesame";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { eventually, newAddress, otherCode, tally, times } from "../support/basics";
import { backend, integrationOf, useSesame } from "../support/user-app";

const PAGE = { accept: "text/html" };
const PROPS = { signUp: "closed", resendInterval: Duration.seconds(30), shareMailsPerOwnerPerDay: 3 };

const stack = useSesame(PROPS, (scope, sesame) => {
  sesame.api.addRoutes({
    path: "/doc",
    integration: integrationOf(backend(scope, "guarded", "guarded")),
    authorizer: new SesameAuthorizer(scope, "Guard", { sesame }).http({ scope: "doc", passRefusals: true }),
  });
});

async function newUser(email = newAddress()) {
  await stack.call("users.create", { email });
  return stack.logIn(email);
}

async function share(options = {}, owner = undefined) {
  const recipient = options.recipient ?? newAddress();
  return stack.share(owner ?? (await newUser()), "doc", "/doc", { recipient, ...options });
}

const post = (browser, { token }, fields) => browser.post("/login/open", { sesame: token, ...fields });
const askForCode = (browser, link) => stack.nextMail(link.recipient, () => post(browser, link));

test("the recipient opens it by a code, with no account, and the backend learns who they are", async () => {
  const link = await share({ recipient: " Countess.Ada@Analytical.Example.com ", label: "Salary review" });
  const recipient = "countess.ada@analytical.example.com";
  const browser = stack.client();
  const { text } = await browser.get(link.url, PAGE);
  expect(text).toContain("c•••@a•••.com");
  expect(text).not.toMatch(/countess|analytical|Salary/i);

  const mail = await askForCode(browser, link);
  expect([mail.link, mail.subject.includes(mail.code), mail.html.includes(mail.code)]).toEqual([
    undefined,
    false,
    true,
  ]);
  expect((await browser.getJson(link.url)).json.step).toBe("code");
  expect((await browser.get("/doc")).status).toBe(403);
  expect((await post(browser, link, { code: mail.code })).json.next).toBe(`${stack.url}/doc`);
  expect((await browser.get("/doc")).json).toMatchObject({ kind: "link", recipient });
  expect(stack.events("link.opened").at(-1)).toMatchObject({ linkId: link.id, recipient });
  expect((await browser.get("/me")).status).toBe(401);
  expect(await stack.call("users.get", { email: recipient })).toBeUndefined();
});

test("a forwarded link gives nothing, and a code works only in the browser and for the link that asked", async () => {
  const link = await share({ maxUses: 1 });
  const second = await share({ recipient: link.recipient });
  const [recipient, stranger] = [stack.client(), await newUser()];
  const { code } = await askForCode(recipient, link);
  expect((await stranger.getJson(link.url)).json.step).toBe("send_code");
  expect((await post(stranger, link, { code })).json.error).toBe("code_expired");
  expect((await post(recipient, second, { code })).json.error).toBe("code_expired");
  expect((await recipient.post("/login/code", { code })).status).toBe(403);
  expect((await stranger.get("/doc")).status).toBe(403);
  expect((await post(recipient, link, { code })).status).toBe(200);
});

test("a session with the address needs no code, and its pass ends with it", async () => {
  const user = await newUser();
  const link = await share({ recipient: user.email, maxUses: 1, label: "Yours" });
  expect((await user.getJson(link.url)).json).toEqual({ step: "confirm", label: "Yours" });
  await post(user, link);
  expect((await user.get("/doc")).json.recipient).toBe(user.email);

  await user.post("/logout");
  expect((await user.get("/doc")).json.error).toBe("pass_ended");
  expect((await user.getJson(link.url)).json.step).toBe("send_code");
  await stack.logIn(user.email, user);
  await post(user, link);
  expect((await user.get("/doc")).status).toBe(200);
});

test("codes wait for the address's interval, and a slow one still counts until it expires", async () => {
  const link = await share();
  const browser = stack.client();
  const first = await askForCode(browser, link);
  expect(await post(browser, link)).toMatchObject({
    status: 429,
    headers: { "retry-after": expect.any(String) },
  });
  stack.advance(30);
  await askForCode(browser, link);
  const late = browser.clone();
  expect((await post(browser, link, { code: first.code })).status).toBe(200);

  const other = await share();
  const { code } = await askForCode(late, other);
  stack.advance(600);
  expect((await post(late, other, { code })).json.error).toBe("code_expired");
});

test("five wrong codes end a mail's guesses, however many come at once", async () => {
  const link = await share();
  const browser = stack.client();
  const { code } = await askForCode(browser, link);
  const replies = await times(20, (index) => post(browser, link, { code: otherCode(code, index + 1) }));
  expect(tally(replies.map(({ json }) => json.error))).toEqual({ wrong_code: 5, too_many_guesses: 15 });
  expect((await post(browser, link, { code })).json.error).toBe("too_many_guesses");
});

test("twenty wrong codes end the day's guesses for the address, in any browser", async () => {
  const link = await share();
  for (let round = 0; round < 5; round++) {
    const browser = stack.client();
    stack.advance(30);
    const { code } = await askForCode(browser, link);
    if (round < 4) await times(5, (index) => post(browser, link, { code: otherCode(code, index + 1) }));
    else expect((await post(browser, link, { code })).json.error).toBe("too_many_guesses");
  }
});

describe("send", () => {
  test("mails the link, with the message as text and no token in the queue or the table", async () => {
    const owner = await newUser();
    const message = "<a href=x>Hi</a> {{link}}\r\n\r\nhttps://evil.example/";
    const link = await share({ label: "Offer", send: { message, language: "de-AT,en;q=0.5" } }, owner);
    const mail = await eventually("the mail", () => stack.mailsTo(link.recipient)[0]);
    expect(mail.subject).toContain(`${owner.email} hat`);
    expect(mail.link).toBe(link.url);
    expect(mail.text).toContain("> <a href=x>Hi</a> {{link}}\n> \n> https://evil.example/\n");
    expect(mail.html).toContain("&lt;a href=x&gt;Hi&lt;/a&gt; {{link}}<br>");
    const others = stack.calls.filter(({ service }) => service !== "ses").map(({ input }) => input);
    expect(JSON.stringify([others, await stack.items(), stack.logs])).not.toContain(link.token);
    await eventually("the event", () => stack.events("mail.sent").find(({ purpose }) => purpose === "share"));
  });

  test("stops at the owner's daily cap, and makes no link then", async () => {
    const owner = await newUser();
    const outcomes = await times(5, () =>
      share({ send: {} }, owner).then(
        () => "sent",
        ({ code }) => code,
      ),
    );
    expect(tally(outcomes)).toEqual({ sent: 3, rate_limited: 2 });
    expect((await stack.call("links.list", { ownerId: owner.user.id })).links).toHaveLength(3);
    await share({}, owner);
    await share({ send: {} });
    stack.advance(86_400);
    await share({ send: {} }, owner);
  });

  test("leaves no link and costs no allowance if the queue is down", async () => {
    const owner = await newUser();
    stack.fault = ({ operation }) =>
      operation === "SendMessage" ? Promise.resolve(awsError("InternalError", "Down.", 500)) : undefined;
    await expect(share({ send: {} }, owner)).rejects.toThrow();
    stack.fault = undefined;
    expect((await stack.call("links.list", { ownerId: owner.user.id })).links).toEqual([]);
    await times(3, () => share({ send: {} }, owner));
  });

  test("sends nothing to a suppressed address, or for a link that was revoked meanwhile", async () => {
    const recipient = "bounce@simulator.amazonses.com";
    const failure = ({ id }) =>
      eventually("the failure", () => stack.events("mail.failed").find(({ requestId }) => requestId === id));
    expect((await failure(await share({ recipient, send: {} }))).reason).toBe("bounce");
    expect((await failure(await share({ recipient, send: {} }))).reason).toBe("suppressed");

    const owner = await newUser();
    let link;
    const body = await stack.withheldRequest(async () => {
      link = await share({ send: {} }, owner);
    });
    await stack.call("links.revoke", { ownerId: link.ownerId, id: link.id });
    await stack.invoke("send-mail", { Records: [{ messageId: "m", body }] });
    expect([(await failure(link)).reason, stack.mailsTo(link.recipient)]).toEqual(["superseded", []]);
  });

  test("works from the command line", async () => {
    const [owner, recipient] = [await newUser(), newAddress()];
    const command = ["links", "share", owner.email, "--scope", "doc", "--url", "/doc"];
    expect(await stack.cliJson(...command, "--confirm")).toMatchObject({ confirm: true });
    expect((await stack.cli(...command, "--send")).stderr).toContain("--send needs --for");
    const { url } = await stack.cliJson(...command, "--for", recipient, "--send", "--message", "See you");
    const mail = await eventually("the mail", () => stack.mailsTo(recipient)[0]);
    expect([mail.link, mail.text]).toEqual([url, expect.stringContaining("> See you")]);
  });
});
