import fc from "fast-check";
import { CHANGES, changeUser, createUser } from "../../lib/auth/users/accounts";
import { newAddress, times } from "../support/basics";
import { useExample } from "../support/stack";

const [LINK_AGE, SHARE_AGE, SESSION_AGE] = [600, 1800, 3600];
const stack = useExample({
  signUp: "closed",
  linkMaxAge: LINK_AGE,
  shareLinkMaxAge: SHARE_AGE,
  sessionMaxAge: SESSION_AGE,
  maxSessions: 100,
});

// The model holds what has been issued, each with `ended` and `expiresAt`, by a clock that moves in whole minutes.
// A run takes seconds, so the real time that passes does not bring anything to its end.
const works = (model, issued) => !issued.ended && model.now < issued.expiresAt;
const pick = (list, index) => list[index % list.length];

function end(list, user) {
  for (const issued of list) if (issued.user === user) issued.ended = true;
}

const STEPS = {
  async request(model, index) {
    const [user, browser] = [pick(model.users, index), stack.client()];
    const before = stack.mailsTo(user.email).length;
    expect((await browser.post("/login", { email: user.email })).status).toBe(202);
    await stack.drain();
    const mail = stack.mailsTo(user.email)[before];
    expect(mail !== undefined).toBe(user.active);
    if (mail) model.links.push({ user, browser, mail, expiresAt: model.now + LINK_AGE });
  },

  /** Three at once, one of them by code. */
  async redeem(model, index) {
    const link = pick(model.links.slice(-3), index);
    if (!link) return;
    const browsers = await times(3, () => link.browser.clone());
    const { token: sesame, code } = link.mail;
    const replies = await Promise.all(
      browsers.map((browser, turn) =>
        turn === 0 ? browser.post("/login/code", { code }) : browser.post("/login/auth", { sesame }),
      ),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([works(model, link) ? 200 : 403, 403, 403]);
    if (!works(model, link)) return;
    end(model.links, link.user);
    model.sessions.push({
      user: link.user,
      browser: browsers.find(({ session }) => session),
      expiresAt: model.now + SESSION_AGE,
    });
    // A login clears away expired sessions, which a clock that then runs back does not bring back.
    for (const session of model.sessions)
      if (session.user === link.user && !works(model, session)) session.ended = true;
  },

  async share(model, index) {
    const session = pick(model.sessions, index);
    if (!session) return;
    const booking = await session.browser.post("/bookings", { name: "Room" });
    expect(booking.status).toBe(works(model, session) ? 201 : 403);
    if (booking.status !== 201) return;
    const { id, url } = (await session.browser.post(`/bookings/${booking.json.id}/links`)).json;
    model.shares.push({
      user: session.user,
      session,
      url,
      path: `/bookings/${booking.json.id}/links/${id}`,
      expiresAt: model.now + SHARE_AGE,
    });
  },

  async revoke(model, index) {
    const share = pick(model.shares, index);
    if (!share) return;
    const { status } = await share.session.browser.send("DELETE", share.path);
    expect(status).toBe(!works(model, share.session) ? 403 : share.revoked ? 404 : 204);
    if (status === 204) Object.assign(share, { ended: true, revoked: true });
  },

  async disableOrEnable(model, index) {
    const user = pick(model.users, index);
    await changeUser(stack.context, user.id, user.active ? CHANGES.disable : CHANGES.enable);
    if (user.active) for (const list of [model.links, model.sessions, model.shares]) end(list, user);
    user.active = !user.active;
  },

  async rotate(model) {
    await stack.rotateKeys();
    model.now += 60;
  },

  async clock(model, index) {
    const seconds = pick([-60, 60, 540, 1200], index);
    stack.advance(seconds);
    model.now += seconds;
  },
};

const WEIGHTS = { request: 5, redeem: 5, share: 4, revoke: 2, disableOrEnable: 1, rotate: 1, clock: 3 };
const step = fc.tuple(
  fc.oneof(...Object.entries(WEIGHTS).map(([name, weight]) => ({ weight, arbitrary: fc.constant(name) }))),
  fc.nat(11),
);

test("after any sequence of steps, exactly the logins and links that the model has still work", async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 35 }), async (steps) => {
      const users = await times(2, async () => ({
        ...(await createUser(stack.context, { email: newAddress() })),
      }));
      const model = { now: 0, users, links: [], sessions: [], shares: [] };
      for (const [name, index] of steps) {
        await STEPS[name](model, index);
        const actual = await Promise.all([
          ...model.links.map(({ mail }) => stack.client().getJson(mail.link)),
          ...model.sessions.map(({ browser }) => browser.get("/me")),
          ...model.shares.map(({ url }) => stack.client().getJson(url)),
        ]);
        const expected = ["links", "sessions", "shares"].flatMap((kind) =>
          model[kind].map(
            (issued) => `${kind} ${works(model, issued) ? 200 : kind === "sessions" ? 401 : 403}`,
          ),
        );
        expect(actual.map(({ status }, place) => `${expected[place].split(" ")[0]} ${status}`)).toEqual(
          expected,
        );
        for (const outcome of expected) seen.add(outcome);
      }
    }),
    { seed: 20261218, numRuns: 15, endOnFailure: true },
  );
  expect(seen.size).toBe(6);
}, 600_000);

test.each([
  [60, -60],
  [-60, 60],
])(
  "with send-mail's clock %i s off and verify-link's %i s, a link works, and only once",
  async (senderSkew, verifierSkew) => {
    const [{ email }, browser] = [await createUser(stack.context, { email: newAddress() }), stack.client()];
    const body = await stack.withheldRequest(() => browser.post("/login", { email }));
    const deliver = () => stack.invoke("send-mail", { Records: [{ messageId: "m", body, attributes: {} }] });
    stack.advance(senderSkew);
    const { token: sesame } = await stack.nextMail(email, deliver);
    const newer = await stack.ask(browser, email);
    stack.advance(verifierSkew - senderSkew);
    expect((await browser.post("/login/auth", { sesame })).status).toBe(200);
    stack.advance(senderSkew - verifierSkew);
    await deliver();
    expect(stack.mailsTo(email)).toHaveLength(2);
    for (const token of [sesame, newer.token])
      expect((await browser.post("/login/auth", { sesame: token })).json.error).toBe("link_used");
  },
);
