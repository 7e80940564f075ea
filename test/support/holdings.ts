import { newAddress } from "./basics";
import { addPasskey } from "./passkey";
import { Surfer, siteOrigin } from "./site";
import { askBySms, newNumber, nextSms, smsTo } from "./sms";

// For each row of the table of what ends what: how a user comes to have it, and how to tell whether it still works.
// Each gives `works`, and also the `browser` that holds it and the `link` that an operator could ask about, if it has them.

const isOk = async (reply) => (await reply).status === 200;
const redeem = (stack, sesame, browser = stack.client()) => isOk(browser.post("/login/auth", { sesame }));
const sessionIn = (browser) => ({ browser, works: () => isOk(browser.get("/me")) });
const press = (browser, { token }, fields) => browser.post("/login/open", { sesame: token, ...fields });

/** The ID token lasts however far the stack's clock has moved. */
const accountAt = (stack, claims, sub) => stack.account(claims, { sub, idToken: { exp: 2 ** 32 } });

async function giveNumber(stack, { user }) {
  const phone = newNumber();
  await stack.call("users.update", user.id, { phone });
  await stack.drain();
  return phone;
}

async function logInBySms(stack, phone) {
  const [browser, before] = [stack.client(), smsTo(stack, phone).length];
  await browser.post("/login", { phone });
  await stack.drain();
  await browser.post("/login/code", { code: smsTo(stack, phone)[before]?.code ?? "00000000" });
  return browser;
}

async function attachIdentity(stack, { email }) {
  const sub = await accountAt(stack, { email, email_verified: true });
  const { browser } = await stack.through("any", sub);
  // From here on the provider gives no address, so only the attached identity can lead to the account.
  await accountAt(stack, {}, sub);
  return { browser, sub };
}

async function recipientWithCode(stack, owner) {
  const link = await stack.share(owner, "doc", "/doc", { recipient: newAddress() });
  const browser = stack.client();
  const { code } = await stack.nextMail(link.recipient, () => press(browser, link));
  return { browser, enter: () => press(browser, link, { code }) };
}

async function sitePassOf(stack, surfer, url) {
  const page = `${siteOrigin(stack, "Site")}/reports/q1.txt`;
  await surfer.visit(url ?? page);
  return { browser: surfer.at(stack.url), works: () => isOk(surfer.fetch(page)) };
}

export const HOLDINGS = {
  cookieSession: async (stack, { email }) => sessionIn(await stack.logIn(email)),

  async bearerSession(stack, { email }) {
    const browser = stack.client();
    const { code } = await stack.ask(browser, email);
    const { token } = (await browser.post("/login/code", { code, credential: "bearer" })).json;
    browser.headers.authorization = `Bearer ${token}`;
    return sessionIn(browser);
  },

  async passkeySession(stack, owner) {
    const browser = stack.client();
    await (await addPasskey(owner)).logIn(browser);
    return sessionIn(browser);
  },

  smsSession: async (stack, owner) => sessionIn(await logInBySms(stack, await giveNumber(stack, owner))),
  providerSession: async (stack, owner) => sessionIn((await attachIdentity(stack, owner)).browser),

  async sharedSession(stack, { email }) {
    return sessionIn(
      (await stack.through("work", await accountAt(stack, { email, email_verified: true }))).browser,
    );
  },

  async loginLink(stack, { email }) {
    const { link, token, code } = await stack.ask(stack.client(), email);
    return { link, works: () => isOk(stack.client().post("/login/auth", { sesame: token, code })) };
  },

  async mailedCode(stack, { email }) {
    const browser = stack.client();
    const { code } = await stack.ask(browser, email);
    return { browser, works: () => isOk(browser.post("/login/code", { code })) };
  },

  async smsCode(stack, owner) {
    const browser = stack.client();
    const { code } = await askBySms(stack, browser, await giveNumber(stack, owner));
    return { browser, works: () => isOk(browser.post("/login/code", { code })) };
  },

  async backendLink(stack, { user }) {
    const { url: link } = await stack.call("createLoginLink", user.id, { reusable: true });
    return { link, works: () => redeem(stack, new URL(link).searchParams.get("sesame")) };
  },

  async loginToken(stack, { user }) {
    const link = await stack.call("getToken", user.id);
    return { link, works: () => redeem(stack, link) };
  },

  async addressChange(stack, { email }) {
    const [browser, next] = [await stack.logIn(email), newAddress()];
    const { link, token } = await stack.nextMail(next, () => browser.post("/me/email", { email: next }));
    return { browser, link, works: () => redeem(stack, token, browser) };
  },

  async phoneProof(stack, { email }) {
    const [browser, phone] = [await stack.logIn(email), newNumber()];
    const { code } = await nextSms(stack, phone, () => browser.post("/me/phone", { phone }));
    return { browser, works: () => isOk(browser.post("/me/phone", { code })) };
  },

  async deletionCode(stack, { email }) {
    const browser = await stack.logIn(email);
    const { code } = await stack.nextMail(email, () => browser.post("/me/delete"));
    return { browser, works: () => isOk(browser.post("/me/delete", { code })) };
  },

  async invitation(stack, { email }) {
    const { link, token } = await stack.nextMail(email, () => stack.call("users.invite", { email }));
    return { link, works: () => redeem(stack, token) };
  },

  async sentInvitation(stack, { user }) {
    const email = newAddress();
    const { link, token } = await stack.nextMail(email, () =>
      stack.call("users.invite", { email, invitedBy: user.id }),
    );
    return { link, works: () => redeem(stack, token) };
  },

  async undoLink(stack, owner) {
    const { link, token, code } = await stack.changeAddress(owner);
    return { link, works: () => isOk(stack.client().post("/login/undo", { sesame: token, code })) };
  },

  async passkey(stack, owner) {
    const passkey = await addPasskey(owner);
    return { works: () => isOk(passkey.logIn(stack.client())) };
  },

  async identity(stack, owner) {
    const { sub } = await attachIdentity(stack, owner);
    return { works: async () => (await stack.through("any", sub)).json.user?.id === owner.user.id };
  },

  async phone(stack, owner) {
    const phone = await giveNumber(stack, owner);
    return { works: async () => isOk((await logInBySms(stack, phone)).get("/me")) };
  },

  async shareLink(stack, owner) {
    const { url } = await stack.share(owner, "doc", "/doc");
    return { link: url, works: () => isOk(stack.client().get(url)) };
  },

  async scopedToken(stack, { user }) {
    const link = await stack.call("getToken", user.id, { scope: "doc" });
    return { link, scope: "doc", works: () => isOk(stack.client().get(`/doc?sesame=${link}`)) };
  },

  async askingLink(stack, owner) {
    const link = await stack.share(owner, "doc", "/doc", { confirm: true });
    return { link: link.url, works: () => isOk(press(stack.client(), link)) };
  },

  async recipientCode(stack, owner) {
    const { browser, enter } = await recipientWithCode(stack, owner);
    return { browser, works: () => isOk(enter()) };
  },

  async pass(stack, owner) {
    const browser = stack.client();
    await press(browser, await stack.share(owner, "doc", "/doc", { confirm: true }));
    return { browser, works: () => isOk(browser.get("/doc")) };
  },

  async recipientPass(stack, owner) {
    const { browser, enter } = await recipientWithCode(stack, owner);
    await enter();
    return { browser, works: () => isOk(browser.get("/doc")) };
  },

  async ticket(stack, owner) {
    const browser = stack.client();
    const shared = await stack.share(owner, "doc", `${stack.apiOrigin("Other")}/doc`, { confirm: true });
    const link = (await press(browser, shared)).json.next;
    return { browser, link, works: () => isOk(stack.client().get(link)) };
  },

  async guestSitePass(stack, owner) {
    const { url } = await stack.share(owner, "site:/reports/", `${siteOrigin(stack, "Site")}/reports/`);
    return sitePassOf(stack, new Surfer(), url);
  },

  userSitePass: async (stack, { email }) => sitePassOf(stack, new Surfer(await stack.logIn(email))),
};
