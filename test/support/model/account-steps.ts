import { recoverUser } from "../../../lib/auth/support/recover";
import { changeUser } from "../../../lib/auth/users/accounts";
import { CHANGES } from "../../../lib/auth/users/changes";
import { newAddress } from "../basics";
import { identityLogin } from "./login-steps";
import { pick } from "./model";
import { AGES, linkPolicyOf } from "./settings";

// Steps of someone who is logged in, of an operator, and of time.

const recentSession = (model, index) => pick(model.sessions.slice(-4), index);
const addressLike = ({ email }) => newAddress().replace(/@.*/, email.slice(email.indexOf("@")));

/** Each makes a change, and says what follows from it. */
const OPERATIONS = [
  async function disableOrEnable(model, user, change) {
    await change(user.active ? CHANGES.disable : CHANGES.enable);
    user.active = !user.active;
    if (user.active) return;
    model.linksRevoked(user);
    model.end(user, model.sessions, model.undos);
    model.endSharedSessions(user);
  },
  async function bumpStamp(model, user, change) {
    await change(CHANGES.bumpCredentialStamp);
    model.recovered(user, user.email);
    model.keepEarliestUndo(user);
  },
  async function setAddress(model, user, change) {
    const email = addressLike(user);
    await change(CHANGES.edit({ email }));
    model.endSharedSessions(user);
    model.moved(user, email);
    for (const method of ["provider", "sms"]) model.endSessionsBy(user, method);
    // The staff rule has matched the old address.
    model.end(
      user,
      model.sessions.filter(({ isStaff }) => isStaff),
    );
    model.keepEarliestUndo(user);
    user.isAttached = false;
    user.phone = undefined;
  },
  async function recover(model, user) {
    const email = addressLike(user);
    await recoverUser(model.stack.context, user.id, { email });
    model.recovered(user, email);
    model.end(user, model.undos);
  },
  async function revokeLinks(model, user, change) {
    await change(CHANGES.revokeLinks);
    model.linksRevoked(user);
    model.keepEarliestUndo(user);
  },
  async function regroup(model, user, change) {
    model.regrouped(user, user.groups.includes("admin") ? ["staff"] : ["admin"]);
    await change(CHANGES.edit({ groups: user.groups }));
  },
  async function barOrAdmit(_model, user, change) {
    user.name = user.name === "barred" ? "welcome" : "barred";
    await change(CHANGES.edit({ name: user.name }));
  },
];

export const ACCOUNT_STEPS = {
  async share(model, index) {
    const session = recentSession(model, index);
    if (!session) return;
    const booking = await session.browser.post("/bookings", { name: "Room" });
    expect(booking.status === 201).toBe(model.holds(session));
    if (booking.status !== 201) return;
    const { id, url } = (await session.browser.post(`/bookings/${booking.json.id}/links`)).json;
    const path = `/bookings/${booking.json.id}/links/${id}`;
    model.issue(model.shares, AGES.share, { user: session.user, session, url, path });
  },

  async revoke(model, index) {
    const share = pick(model.shares, index);
    if (!share) return;
    const { status } = await share.session.browser.send("DELETE", share.path);
    expect(status).toBe(!model.holds(share.session) ? 401 : share.revoked ? 404 : 204);
    if (status === 204) Object.assign(share, { ended: true, revoked: true });
  },

  /** Rules 4 and 10: forgeries and other sites cost no read, and leave the session as it is. */
  async meddle(model, index) {
    const { stack } = model;
    const session = recentSession(model, index);
    if (!session) return;
    const cookie = session.browser.session;
    const forged = cookie.slice(0, 30) + (cookie[30] === "A" ? "B" : "A") + cookie.slice(31);
    const calls = await stack.callsDuring(async () => {
      const replies = [
        await stack.client().get("/mine", { cookie: `__Host-sesame_session=${forged}` }),
        await stack.client().get("/mine", { authorization: `Bearer ${cookie}` }),
        await stack.client().get(`/doc?sesame=${cookie}`),
        await session.browser.post("/logout", {}, { origin: "https://evil.example" }),
        await session.browser.post("/login/auth", { sesame: forged }),
      ];
      expect(replies.map(({ status, setCookies }) => [status, ...setCookies])).toEqual(Array(5).fill([403]));
    });
    expect(calls).toEqual([]);
  },

  /** Rule 13: the old address is told, and can undo it. */
  async changeAddress(model, index) {
    const session = recentSession(model, index);
    if (!session || !model.holds(session)) return;
    const { user, browser } = session;
    const email = newAddress();
    const isTooWeak = session.method !== "passkey" && model.needsPasskey(user);
    if (!model.settings.emailChange || session.isStaff || model.isStaff(user) || isTooWeak) {
      expect((await browser.post("/me/email", { email })).status).toBe(
        model.settings.emailChange ? 403 : 404,
      );
      return;
    }
    if (model.now - session.authTime >= 600) {
      expect((await browser.post("/me/email", { email })).json.error).toBe("login_too_old");
      model.seen.add("an old session kept the address");
      return;
    }
    const notice = await model.stack.changeAddress(browser, email);
    const followsAnother = model.liveUndos(user).length > 0;
    if (notice.link)
      model.issue(model.undos, AGES.undo, { user, notice, followsAnother, changedAt: model.moment() });
    else expect(model.needsPasskey(user)).toBe(true);
    model.moved(user, email);
  },

  async undo(model, index) {
    const undo = pick(model.undos.slice(-3), index);
    if (!undo) return;
    const { user, notice } = undo;
    const { status } = await model.stack
      .client()
      .post("/login/undo", { sesame: notice.token, code: notice.code });
    expect(status).toBe(model.canUndo(undo) ? 200 : 403);
    if (status !== 200) return;
    model.recovered(user, notice.to);
    model.end(user, model.undos.slice(model.undos.indexOf(undo)));
    await identityLogin(model, user);
  },

  async operator(model, index) {
    const user = pick(model.users, Math.floor(index / OPERATIONS.length));
    const operation = pick(OPERATIONS, index);
    if (user.isAttached) model.seen.add(`${operation.name} with an identity`);
    model.sweep(user);
    await operation(model, user, (change) => changeUser(model.stack.context, user.id, change));
    await identityLogin(model, user);
  },

  /** Rule 14: nothing is swept, and the sessions follow the setting all the same. */
  async deploy(model) {
    const { settings, stack } = model;
    if (settings.moreWaysIn) return;
    settings.deniesAdmins = !settings.deniesAdmins;
    await stack.redeploy({ linkPolicy: linkPolicyOf(settings) });
    for (const issued of [...model.sessions, ...model.links]) issued.seenEnded = false;
    model.seen.add("a setting was deployed");
  },

  /** Rule 16. */
  async invite(model, index) {
    const user = pick(model.users, index);
    if (!user.active) return;
    const email = newAddress();
    const mail = await model.stack.nextMail(email, () =>
      model.stack.call("users.invite", { email, invitedBy: user.id }),
    );
    model.issue(model.invitations, AGES.invitation, { user, mail });
  },

  async rotate(model) {
    await model.stack.rotateKeys();
    model.stack.advance(60);
    model.now += 120;
  },

  async clock(model, index) {
    const seconds = pick([-120, 120, 480, 1200, 120, 480, 4 * 86_400], index);
    model.stack.advance(seconds);
    model.now += seconds;
  },
};
