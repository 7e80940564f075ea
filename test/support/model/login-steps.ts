import { createStatelessToken } from "../../../lib/auth/links/stateless-tokens";
import { awsError } from "../../../lib/local/services/aws-endpoint";
import { newAddress, times } from "../basics";
import { pick } from "./model";
import { AGES } from "./settings";

// Steps in which someone tries a way in.

async function askFor(model, email, path = "/login") {
  const { stack } = model;
  const browser = stack.client();
  const before = stack.mailsTo(email).length;
  // Rules 7 and 8: neither a header nor the spelling of the address changes the mail.
  const typed = ` Someone <${email.toUpperCase()}> `;
  expect((await browser.post(path, { email: typed }, { "x-forwarded-host": "evil.example" })).status).toBe(
    202,
  );
  await stack.drain();
  const mail = stack.mailsTo(email)[before];
  if (mail) expect(mail.link).toBe(`${stack.url}/login/auth?sesame=${mail.token}`);
  if (model.settings.newestOnly)
    for (const link of model.links) if (link.mail.to === email) link.ended = true;
  return { browser, mail };
}

async function request(model, index) {
  const user = pick(model.users, index);
  const { browser, mail } = await askFor(model, user.email);
  expect(mail !== undefined).toBe(user.active);
  const spentAt = user.logins + model.settings.maxUses;
  if (mail) model.issue(model.links, AGES.link, { user, browser, mail, spentAt });
  return mail && model.links.at(-1);
}

/** Rule 2: three at once, one of them by code. */
async function redeemLink(model, link) {
  const browsers = await times(3, () => link.browser.clone());
  const { token: sesame, code } = link.mail;
  const replies = await Promise.all(
    browsers.map((browser, turn) =>
      turn === 0 ? browser.post("/login/code", { code }) : browser.post("/login/auth", { sesame }),
    ),
  );
  const winners = model.mayLogIn(link.user) ? model.usesLeft(link) : 0;
  expect(replies.map(({ status }) => status).sort()).toEqual(
    [0, 1, 2].map((place) => (place < winners ? 200 : 403)),
  );
  for (const [turn, browser] of browsers.entries())
    if (browser.session) model.loggedIn(link.user, browser, turn === 0 ? "code" : "link");
  model.seen.add(`${winners} of 3 logged in`);
}

/** The ID token lasts however far the stack's clock has moved. */
const accountAt = ({ stack }, claims, sub) => stack.account(claims, { sub, idToken: { exp: 2 ** 32 } });

export async function identityLogin(model, user) {
  if (!user.sub) return;
  // The provider now gives no address, so only an attached identity leads to the account.
  const { json, browser } = await model.stack.through("any", await accountAt(model, {}, user.sub));
  const expected = user.isAttached && model.mayLogIn(user);
  expect(json.user?.id).toBe(expected ? user.id : undefined);
  if (expected) model.loggedIn(user, browser, "provider");
  model.seen.add(user.isAttached ? "attached identity" : "detached identity");
}

export const LOGIN_STEPS = {
  request,

  async redeem(model, index) {
    const link = pick(model.links.slice(-3), index);
    if (link) await redeemLink(model, link);
  },

  async logIn(model, index) {
    const link = await request(model, index);
    if (link) await redeemLink(model, link);
  },

  async signUp(model, index) {
    const { signUp, maxUses } = model.settings;
    const path = signUp === "form" && index % 2 === 0 ? "/signup" : "/login";
    const { browser, mail } = await askFor(model, newAddress(), path);
    expect(mail !== undefined).toBe(signUp === "open" || path === "/signup");
    model.seen.add(mail ? "signed up" : "sign-up refused");
    if (!mail) return;
    const session = browser.clone();
    const user = model.add((await session.post("/login/auth", { sesame: mail.token })).json.user);
    model.loggedIn(user, session, "link");
    model.issue(model.links, AGES.link, { user, browser, mail, spentAt: maxUses });
  },

  /** Rule 5: an outage is a 5xx, and costs the right code none of its tries. */
  async outage(model, index) {
    const link = await request(model, index);
    if (!link || !model.mayLogIn(link.user)) return;
    const isHit = ({ service, input }) =>
      model.settings.directory ? service === "lambda" : input.Key?.pk.S.startsWith("USER#");
    model.stack.fault = (call) =>
      isHit(call) ? Promise.resolve(awsError("AccessDeniedException", "Down.")) : undefined;
    for (let count = 0; count < 5; count++)
      expect((await link.browser.post("/login/code", { code: link.mail.code })).status).toBe(503);
    model.stack.fault = undefined;
    const browser = link.browser.clone();
    expect((await browser.post("/login/code", { code: link.mail.code })).status).toBe(200);
    model.loggedIn(link.user, browser, "code");
    model.seen.add(model.settings.directory ? "directory outage" : "table outage");
  },

  /** With `django`, these are v2 tokens unless they have to be single-use. */
  async token(model, index) {
    const { stack, settings } = model;
    const user = pick(model.users, index);
    if (!user.active) return;
    const token = await createStatelessToken(stack.context, user.id, { scope: "doc" });
    model.issue(model.tokens, AGES.link, { user, token });

    const singleUse = index % 4 < 2;
    const sesame = await createStatelessToken(stack.context, user.id, { singleUse });
    for (const isSecondUse of [false, true]) {
      const browser = stack.client();
      const expected = model.mayLogIn(user) && !(isSecondUse && singleUse);
      expect((await browser.post("/login/auth", { sesame })).status).toBe(expected ? 200 : 403);
      if (expected) model.loggedIn(user, browser, "token");
    }
    model.seen.add(settings.django ? "Django token" : "native token");
  },

  /** Rule 13: a new account at the provider, with the user's address. */
  async attach(model, index) {
    const { stack } = model;
    if (model.settings.providers === "none") return;
    const user = pick(model.users, index);
    const sub = await accountAt(model, { email: user.email, email_verified: true });
    const before = stack.mailsTo(user.email).length;
    const { status, browser } = await stack.through("any", sub);
    const notices = stack.mailsTo(user.email).slice(before);
    expect([status, notices.length]).toEqual(model.mayLogIn(user) ? [200, 1] : [403, 0]);
    if (status !== 200) return;
    expect(notices[0].text.includes("has replaced")).toBe(Boolean(user.isAttached));
    model.endSessionsBy(user, "provider");
    Object.assign(user, { sub, isAttached: true });
    model.loggedIn(user, browser, "provider");
  },

  async identity(model, index) {
    await identityLogin(model, pick(model.users, index));
  },

  async staff(model) {
    const member = model.users.find((user) => model.isStaff(user));
    if (!member) return;
    const sub = await accountAt(model, { email: member.email, email_verified: true });
    const { json, browser } = await model.stack.through("work", sub);
    const account = member.groups.includes("staff") ? member : model.shared;
    const expected = member.active && !model.isBarred(account);
    expect(json.user?.id).toBe(expected ? account.id : undefined);
    if (!expected) return;
    model.loggedIn(account, browser, "provider", account === member ? undefined : member.email);
    model.sessions.at(-1).isStaff = true;
    const { status } = await browser.post("/me/email", { email: newAddress() });
    expect(status).toBe(model.settings.emailChange ? 403 : 404);
    if (status === 403 && account === member) model.seen.add("staff kept their address");
  },
};
