import { changeUser } from "../../../lib/auth/users/accounts";
import { CHANGES } from "../../../lib/auth/users/changes";
import { addPasskey } from "../passkey";
import { newNumber, nextSms, smsTo } from "../sms";
import { LOGIN_STEPS } from "./login-steps";
import { pick } from "./model";
import { AGES } from "./settings";

// Steps with passkeys and text messages.

/** A session by mail that has just begun, if the user can have one. */
async function freshSession(model, index) {
  const before = model.sessions.length;
  await LOGIN_STEPS.logIn(model, index);
  return model.sessions[before];
}

/** Rule 13: `change` has to lead to a mail with these words. */
async function expectNotice(model, user, words, change) {
  expect((await model.stack.nextMail(user.email, change)).text).toContain(words);
}

async function usePasskey(model, passkey) {
  const { user, key } = passkey;
  const browser = model.stack.client();
  const fields = await key.assertion(browser);
  const replay = browser.clone();
  const expected = !passkey.ended && model.mayLogIn(user, "passkey");
  expect((await browser.post("/login/passkey", fields)).status).toBe(expected ? 200 : 403);
  expect((await replay.post("/login/passkey", fields)).status).toBe(403);
  model.seen.add(expected ? "passkeys work" : "passkeys ended");
  if (!expected) return undefined;
  model.loggedIn(user, browser, "passkey");
  model.sessions.at(-1).passkey = passkey;
  return browser;
}

export const WAY_IN_STEPS = {
  async addPasskey(model, index) {
    const session = await freshSession(model, index);
    if (!session) return;
    const { user, browser } = session;
    await expectNotice(model, user, "passkey was added", async () => {
      model.passkeys.push({ user, key: await addPasskey(browser), addedAt: model.moment() });
    });
    const added = model.passkeys.at(-1);
    if (model.isInPasskeyGroup(user)) session.isEnrolling = () => !added.ended;
    model.sweep(user);
  },

  async usePasskey(model, index) {
    const passkey = pick(model.passkeys, index);
    if (passkey) await usePasskey(model, passkey);
  },

  async removePasskey(model, index) {
    const passkey = pick(model.passkeys, index);
    const browser = passkey && (await usePasskey(model, passkey));
    if (!browser) return;
    await browser.post("/me/passkeys", { action: "remove", id: passkey.key.id });
    model.end(
      passkey.user,
      model.sessions.filter((session) => session.passkey === passkey && session.browser !== browser),
    );
    passkey.ended = true;
    await usePasskey(model, passkey);
  },

  async joinOrLeaveGroup(model, index) {
    const user = pick(model.users, index);
    model.regrouped(user, model.isInPasskeyGroup(user) ? [] : ["admin"]);
    await changeUser(model.stack.context, user.id, CHANGES.edit({ groups: user.groups }));
    if (!model.needsPasskey(user) || !user.active) return;
    expect(await freshSession(model, index)).toBeUndefined();
    model.seen.add("the mailbox was not enough");
  },

  async addNumber(model, index) {
    // The limit on proofs has a test of its own.
    if (pick(model.users, index).proofs >= 3) return;
    const session = await freshSession(model, index);
    if (!session) return;
    const { user, browser } = session;
    const phone = newNumber();
    const { code } = await nextSms(model.stack, phone, () => browser.post("/me/phone", { phone }));
    await expectNotice(model, user, phone, () => browser.post("/me/phone", { code }));
    model.endSessionsBy(user, "sms");
    Object.assign(user, { phone, proofs: (user.proofs ?? 0) + 1 });
    model.numbers.push({ user, phone });
  },

  /** The number may be one that its user has lost since. */
  async askForText(model, index) {
    const { user, phone } = pick(model.numbers.slice(-3), index) ?? {};
    if (!user) return;
    const { stack } = model;
    const [browser, before] = [stack.client(), smsTo(stack, phone).length];
    expect((await browser.post("/login", { phone })).status).toBe(202);
    await stack.drain();
    const text = smsTo(stack, phone)[before];
    expect(text !== undefined).toBe(user.phone === phone && user.active && !model.isInPasskeyGroup(user));
    model.seen.add(text ? "a text was sent" : "no text was sent");
    if (text)
      model.issue(model.texts, AGES.link, { user, phone, browser, ...text, spentAt: user.logins + 1 });
  },

  async enterText(model, index) {
    const text = pick(model.texts.slice(-2), index);
    if (!text) return;
    const { user, phone, code } = text;
    const browser = text.browser.clone();
    const expected = model.usesLeft(text) > 0 && user.phone === phone && model.mayLogIn(user, "sms");
    expect((await browser.post("/login/code", { code })).status).toBe(expected ? 200 : 403);
    model.seen.add(expected ? "texts work" : "texts ended");
    if (expected) model.loggedIn(user, browser, "sms");
  },

  async logInByText(model, index) {
    await WAY_IN_STEPS.askForText(model, index);
    await WAY_IN_STEPS.enterText(model, 1);
  },
};
