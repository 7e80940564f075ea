import { wrongCodeLimit } from "../../lib/auth/core/limits";
import { newAddress, otherCode, tally, times } from "../support/basics";
import { useExample } from "../support/stack";

const errors = (replies) => tally(replies.map((reply) => reply.json.error));

describe('otherBrowser: "code"', () => {
  const stack = useExample();

  async function asked(email = newAddress()) {
    const browser = stack.client();
    const mail = await stack.ask(browser, email);
    return {
      browser,
      ...mail,
      guess: (step) => browser.post("/login/code", { code: otherCode(mail.code, step + 1) }),
      guessWithLink: (step) =>
        stack.client().post("/login/auth", { sesame: mail.token, code: otherCode(mail.code, step + 1) }),
    };
  }

  test.each([
    ["as printed", (code) => code],
    ["with spaces and a dash", (code) => ` ${code.slice(0, 4)} - ${code.slice(4)}\n`],
    [
      "in full-width digits",
      (code) => code.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit))),
    ],
    ...["arab", "deva", "thai", "mathmono"].map((numberingSystem) => [
      `in ${numberingSystem} digits`,
      (code) =>
        `\u200f${code.replace(/\d/g, (digit) => Number(digit).toLocaleString("en", { numberingSystem }))}`,
    ]),
  ])("the code logs in the browser that asked, %s, and ends the link", async (_, type) => {
    const { browser, code, token, to } = await asked();
    const copy = browser.clone();
    expect((await browser.submit("/login/code", { code: type(code) })).status).toBe(303);
    expect(await browser.whoAmI()).toBe(to);
    expect((await copy.post("/login/auth", { sesame: token })).json.error).toBe("link_used");
  });

  test("the code alone is no use in another browser", async () => {
    const { code } = await asked();
    expect((await stack.client().post("/login/code", { code })).json.error).toBe("no_request");
    expect((await (await asked()).browser.post("/login/code", { code })).json.error).toBe("wrong_code");
  });

  test("another browser needs the code, and a form without one is no guess", async () => {
    const { link, token, code, to } = await asked();
    const other = stack.client();
    const { text } = await other.get(link);
    expect(text).toContain('autocomplete="one-time-code"');
    expect(text).not.toMatch(new RegExp(`data-submit>|${code}|${to}`));
    expect(errors(await times(10, () => other.post("/login/auth", { sesame: token, code: "" })))).toEqual({
      code_required: 10,
    });
    expect(errors(await times(10, () => other.post("/login/auth", { sesame: token, code: "123" })))).toEqual({
      invalid_code: 10,
    });
    expect((await other.post("/login/auth", { sesame: token, code })).status).toBe(200);
  });

  test("the codes of this browser's last three mails work, for other addresses too", async () => {
    const [browser, email] = [stack.client(), newAddress()];
    const mails = [];
    for (const to of [email, newAddress(), email, email]) mails.push(await stack.ask(browser, to));
    const type = async ({ code }) => (await browser.clone().post("/login/code", { code })).json;
    expect((await type(mails[0])).error).toBe("wrong_code");
    expect((await type(mails[1])).user.email).toBe(mails[1].to);
    expect((await type(mails[2])).user.email).toBe(email);
  });

  test("a wrong code held against three mails takes three of the address's 20 tries", async () => {
    const [browser, email] = [stack.client(), newAddress()];
    for (let round = 0; round < 3; round++) {
      for (let count = 0; count < 3; count++) await stack.ask(browser, email);
      await times(6, () => browser.post("/login/code", { code: "00000000" }));
    }
    const requests = (await stack.items()).filter((item) => item.email === email);
    expect(requests.reduce((sum, { codeGuesses }) => sum + (codeGuesses?.size ?? 0), 0)).toBe(20);
  });

  test("one's own right code is still a guess at another address's mail", async () => {
    const browser = stack.client();
    const [own, victims] = [await stack.ask(browser, newAddress()), await stack.ask(browser, newAddress())];
    expect((await browser.post("/login/code", { code: own.code })).status).toBe(200);
    expect((await stack.items()).find(({ email }) => email === victims.to).codeGuesses.size).toBe(1);
  });

  test("the fifth try still counts", async () => {
    const { browser, guess, code } = await asked();
    await times(4, guess);
    expect((await browser.post("/login/code", { code })).status).toBe(200);
  });

  test("50 guesses at once get five tries, and the link's holder keeps five of their own", async () => {
    const { browser, guess, guessWithLink, code, token } = await asked();
    expect(errors(await times(50, guess))).toEqual({ wrong_code: 5, too_many_guesses: 45 });
    expect((await browser.post("/login/code", { code })).json.error).toBe("too_many_guesses");
    expect(errors(await times(4, guessWithLink))).toEqual({ wrong_code: 4 });
    expect((await stack.client().post("/login/auth", { sesame: token, code })).status).toBe(200);
  });

  test("50 guesses at once with the link get five tries, and the link still works where it was asked for", async () => {
    const { browser, guessWithLink, code, token } = await asked();
    expect(errors(await times(50, guessWithLink))).toEqual({ wrong_code: 5, too_many_guesses: 45 });
    expect((await stack.client().post("/login/auth", { sesame: token, code })).json.error).toBe(
      "too_many_guesses",
    );
    expect((await browser.post("/login/auth", { sesame: token })).status).toBe(200);
  });

  test("an address gets 20 wrong codes a day, right ones aside, and its links go on working", async () => {
    const email = newAddress();
    const first = await asked(email);
    expect((await first.browser.post("/login/code", { code: first.code })).status).toBe(200);

    const mails = [];
    for (let count = 0; count < 6; count++) mails.push(await asked(email));
    const replies = await Promise.all(mails.map(({ guess }) => times(5, guess)));
    expect(errors(replies.flat())).toEqual({ wrong_code: 20, too_many_guesses: 10 });

    const blocked = await asked(email);
    expect((await blocked.browser.post("/login/code", { code: blocked.code })).json.error).toBe(
      "too_many_guesses",
    );
    expect(
      (await stack.client().post("/login/auth", { sesame: blocked.token, code: blocked.code })).status,
    ).toBe(200);

    stack.advance(86_400);
    const nextDay = await asked(email);
    expect((await nextDay.browser.post("/login/code", { code: nextDay.code })).status).toBe(200);
  });

  test("a code that the daily limit keeps from being compared costs the mail no try", async () => {
    const { browser, code, to } = await asked();
    const daily = wrongCodeLimit(to);
    for (let count = 0; count < daily.max; count++)
      await stack.context.store.limits.take(daily, stack.context.now());
    for (let count = 0; count < 5; count++)
      expect((await browser.post("/login/code", { code })).json.error).toBe("too_many_guesses");
    await stack.context.store.limits.reset(daily);
    expect((await browser.post("/login/code", { code })).status).toBe(200);
  });
});

describe('otherBrowser: "confirm"', () => {
  const stack = useExample({ otherBrowser: "confirm" });

  test("another browser gets a button that does not press itself", async () => {
    const { link, token, to } = await stack.ask(stack.client(), newAddress());
    const other = stack.client();
    const { text } = await other.get(link);
    expect(text).toContain(`log in as ${to}`);
    expect(text).not.toContain("data-submit>");
    expect((await other.submit("/login/auth", { sesame: token })).status).toBe(303);
    expect(await other.whoAmI()).toBe(to);
  });
});

describe('otherBrowser: "deny"', () => {
  const stack = useExample({ otherBrowser: "deny" });

  test("another browser is refused even with the code, and the link lives on", async () => {
    const browser = stack.client();
    const { link, token, code } = await stack.ask(browser, newAddress());
    const { text } = await stack.client().get(link);
    expect(text).toContain("only in the browser that asked");
    expect(text).not.toContain("<form");
    expect(await stack.client().post("/login/auth", { sesame: token, code })).toMatchObject({
      status: 403,
      json: { error: "other_browser" },
    });
    expect((await browser.post("/login/auth", { sesame: token })).status).toBe(200);
  });
});
