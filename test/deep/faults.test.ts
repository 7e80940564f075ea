import { createLinkTo } from "../../lib/auth/links/link-urls";
import { createUser } from "../../lib/auth/users/accounts";
import { invite } from "../../lib/auth/users/invitations";
import { sdkMailQueue } from "../../lib/aws/sdk-queue";
import { newAddress } from "../support/basics";
import { FAULTS, LOST_ONCE, withFault } from "../support/faults";
import { addPasskey, SoftPasskey } from "../support/passkey";
import { askBySms, newNumber, nextSms, SMS, smsTo } from "../support/sms";
import { NO_LIMITS, synthesize, TestStack } from "../support/stack";

// Each flow is run once with no fault, and then once for each of its AWS calls and each fault. The flows run side by
// side, since they wait for the queue to try messages again.

let assembly;
beforeAll(async () => {
  assembly = await synthesize({
    ...NO_LIMITS,
    signUp: "form",
    signUpForm: { username: "optional" },
    passkeys: {},
    sms: SMS,
  });
});

/** Our own 503, not the gateway's 500 for a function that has run out of time, and never a 4xx. */
const succeededOrUnavailable = (reply, success) => expect([success, 503]).toContain(reply.status);
const newUser = (stack) => createUser(stack.context, { email: newAddress(), phone: newNumber() });
const newSession = async (stack) => stack.logIn((await newUser(stack)).email);

async function sharing(stack, options) {
  const owner = await newSession(stack);
  const { id } = (await owner.post("/bookings", { name: "Room" })).json;
  const link = await createLinkTo(stack.context, {
    ownerId: owner.user.id,
    scope: `booking:${id}`,
    url: `/bookings/${id}/share`,
    ...options,
  });
  return { owner, id, link, open: async () => (await stack.client().getJson(link.url)).status };
}

function redeeming(ask, redeem) {
  return async (stack) => {
    const browser = stack.client();
    const mail = await ask(stack, browser);
    const second = browser.clone();
    return {
      run: () => redeem(browser, mail),
      async check(reply) {
        succeededOrUnavailable(reply, 200);
        await redeem(second, mail);
        // Exactly one: the link gave no second login, and the fault did not cost the person theirs.
        expect([await browser.whoAmI(), await second.whoAmI()].filter(Boolean)).toEqual([mail.to]);
        expect(Object.keys((await stack.context.store.users.findBy("email", mail.to)).sessions)).toHaveLength(
          1,
        );
      },
    };
  };
}

const askAsUser = async (stack, browser) => stack.ask(browser, (await newUser(stack)).email);
const byLink = (browser, { token }) => browser.post("/login/auth", { sesame: token });

function revoking(revoke, access) {
  return async (stack) => {
    const shared = await sharing(stack);
    const old = shared.owner.clone();
    return {
      run: () => revoke(shared.owner, shared),
      async check({ status }) {
        if (status >= 300) {
          expect(status).toBeGreaterThanOrEqual(500);
          await revoke(old.clone(), shared);
        }
        expect(await access(old, shared)).toBe(false);
      },
    };
  };
}

const LOGIN = async (stack) => ["/login", { email: (await newUser(stack)).email }];
const SIGN_UP = async () => ["/signup", { email: newAddress() }];

function asking(form) {
  return async (stack) => {
    const [path, fields] = await form(stack);
    return {
      run: () => stack.client().post(path, fields),
      async check(reply) {
        succeededOrUnavailable(reply, 202);
        await stack.drain();
        if (reply.status === 202) expect(stack.mailsTo(fields.email).length).toBeGreaterThan(0);
      },
    };
  };
}

const deliveryOf = (stack, body) => () =>
  stack.invoke("send-mail", { Records: [{ messageId: "m", receiptHandle: "r", body, attributes: {} }] });

/** Rule 13: if the way in has been added, its owner has been told, or the failure to tell them has been reported. */
async function expectOwnerTold(stack, { email }, words) {
  await stack.drain();
  const wasReported = stack.events("mail.failed").some((event) => event.email === email);
  expect(wasReported || stack.mailsTo(email).some(({ text }) => text.includes(words))).toBe(true);
}

function sending(form) {
  return async (stack) => {
    const [[path, fields], browser] = [await form(stack), stack.client()];
    const body = await stack.withheldRequest(() => browser.post(path, fields));
    const deliver = deliveryOf(stack, body);
    return {
      only: "send-mail",
      run: deliver,
      async check({ batchItemFailures }) {
        if (batchItemFailures.length > 0) expect(await deliver()).toEqual({ batchItemFailures: [] });
        const mails = stack.mailsTo(fields.email);
        expect(new Set(mails.map(({ link, code }) => link + code)).size).toBe(1);
        expect((await byLink(browser, mails[0])).status).toBe(200);
      },
    };
  };
}

const FLOWS = {
  "asking to log in": asking(LOGIN),
  "asking to sign up": asking(SIGN_UP),
  "sending the login mail": sending(LOGIN),
  "sending the sign-up mail": sending(SIGN_UP),
  "logging in by link": redeeming(askAsUser, byLink),
  "logging in by code": redeeming(askAsUser, (browser, { code }) => browser.post("/login/code", { code })),
  "signing up": redeeming((stack, browser) => {
    const email = newAddress();
    return stack.nextMail(email, () => browser.post("/signup", { email, username: email }));
  }, byLink),

  "accepting an invitation": redeeming((stack) => {
    const email = newAddress();
    const context = {
      ...stack.context,
      queue: sdkMailQueue(stack.context.config.queueUrl, { endpoint: stack.runtime.aws.url }),
    };
    return stack.nextMail(email, () => invite(context, { email, groups: ["team"] }));
  }, byLink),
  async sharing(stack) {
    const { owner, id } = await sharing(stack);
    return {
      run: () => owner.post(`/bookings/${id}/links`),
      async check({ status, json }) {
        expect([201, 500, 503]).toContain(status);
        if (status === 201) expect((await stack.client().get(json.url)).status).toBe(200);
      },
    };
  },

  async "opening a single-use share link"(stack) {
    const { open } = await sharing(stack, { maxUses: 1 });
    return {
      // A backend that fails afterwards has cost the use, which no authorizer can help.
      only: "authorizer",
      run: async () => ({ status: await open() }),
      async check({ status }) {
        expect([200, 500, 503]).toContain(status);
        expect([status, await open(), await open()].filter((each) => each === 200)).toHaveLength(1);
      },
    };
  },

  async "pressing the button of a one-use link"(stack) {
    const { link, id } = await sharing(stack, { maxUses: 1, confirm: true });
    const browser = stack.client();
    await browser.get(link.url);
    const press = (who) => who.post("/login/open", { sesame: link.token });
    return {
      run: () => press(browser),
      async check(reply) {
        succeededOrUnavailable(reply, 200);
        if (reply.status !== 200) await press(browser);
        expect([
          (await browser.get(`/bookings/${id}/share`)).status,
          (await press(stack.client())).status,
        ]).toEqual([200, 403]);
      },
    };
  },
  async "mailing a link"(stack) {
    const { owner, id } = await sharing(stack);
    const recipient = newAddress();
    return {
      only: "bookings",
      run: () => owner.post(`/bookings/${id}/links`, { recipient, send: true }),
      async check(reply) {
        succeededOrUnavailable(reply, 201);
        await stack.drain();
        if (reply.status === 201) expect(stack.mailsTo(recipient)[0].link).toBe(reply.json.url);
      },
    };
  },
  async "asking for a recipient's code"(stack) {
    const { link } = await sharing(stack, { recipient: newAddress() });
    const browser = stack.client();
    const post = (fields) => browser.post("/login/open", { sesame: link.token, ...fields });
    return {
      run: post,
      async check(reply) {
        succeededOrUnavailable(reply, 202);
        if (reply.status !== 202) await post();
        await stack.drain();
        expect((await post({ code: stack.mailsTo(link.recipient).at(-1).code })).status).toBe(200);
      },
    };
  },
  async "logging in by passkey"(stack) {
    const owner = await newSession(stack);
    const [passkey, browser] = [await addPasskey(owner), stack.client()];
    const fields = await passkey.assertion(browser);
    const replay = browser.clone();
    return {
      run: () => browser.post("/login/passkey", fields),
      async check(reply) {
        succeededOrUnavailable(reply, 200);
        if (reply.status === 200) expect((await replay.post("/login/passkey", fields)).status).toBe(403);
        else await passkey.logIn(browser);
        expect(await browser.whoAmI()).toBe(owner.email);
      },
    };
  },
  async "adding a passkey"(stack) {
    const [owner, passkey] = [await newSession(stack), new SoftPasskey(stack.origin)];
    const fields = await passkey.registration(owner);
    return {
      run: () => owner.post("/me/passkeys", fields),
      async check(reply) {
        succeededOrUnavailable(reply, 200);
        const works = (await passkey.logIn(stack.client())).status === 200;
        if (reply.status === 200) expect(works).toBe(true);
        if (works) await expectOwnerTold(stack, owner, "passkey was added");
      },
    };
  },
  async "sending a text"(stack) {
    const [{ phone }, browser] = [await newUser(stack), stack.client()];
    const deliver = deliveryOf(stack, await stack.withheldRequest(() => browser.post("/login", { phone })));
    return {
      only: "send-mail",
      // The queue tries a text again, and the client does not, since each try may be billed.
      retriedByQueue: "sms-voice SendTextMessage",
      run: deliver,
      async check({ batchItemFailures }) {
        if (batchItemFailures.length > 0) expect(await deliver()).toEqual({ batchItemFailures: [] });
        const codes = [...new Set(smsTo(stack, phone).map(({ code }) => code))];
        expect([codes.length, (await browser.post("/login/code", { code: codes[0] })).status]).toEqual([
          1, 200,
        ]);
      },
    };
  },
  "logging in by text": redeeming(
    async (stack, browser) => {
      const { email, phone } = await newUser(stack);
      return { to: email, ...(await askBySms(stack, browser, phone)) };
    },
    (browser, { code }) => browser.post("/login/code", { code }),
  ),
  async "proving a number"(stack) {
    const [owner, phone] = [await newSession(stack), newNumber()];
    const { code } = await nextSms(stack, phone, () => owner.post("/me/phone", { phone }));
    return {
      run: () => owner.post("/me/phone", { code }),
      async check(reply) {
        succeededOrUnavailable(reply, 200);
        if (reply.status !== 200) await owner.post("/me/phone", { code });
        expect((await owner.get("/me")).json.phone).toBe(phone);
        await expectOwnerTold(stack, owner, phone);
      },
    };
  },
  "revoking a link": revoking(
    (owner, { id, link }) => owner.send("DELETE", `/bookings/${id}/links/${link.id}`),
    async (_, { open }) => (await open()) !== 403,
  ),
  "logging out everywhere": revoking(
    (owner) => owner.post("/me/sessions/end-all"),
    async (old) => (await old.get("/me")).status !== 401,
  ),

  async "rotating the keys"(stack, fault) {
    const { owner, open } = await sharing(stack);
    return {
      // The command runs in this process, where time cannot skip, so it needs its real timeouts for these two.
      run: () =>
        stack
          .rotateKeys([FAULTS.hung, FAULTS.stalled].includes(fault) ? {} : undefined)
          .catch((error) => error),
      async check(outcome) {
        stack.advance(121);
        const meanwhile = await stack.logIn(owner.email);
        if (outcome instanceof Error) await stack.rotateKeys();
        stack.advance(60);
        expect([await owner.whoAmI(), await meanwhile.whoAmI(), await open()]).toEqual([
          owner.email,
          owner.email,
          200,
        ]);
      },
    };
  },
};

/** Runs the flow once, with the fault on the call at `position`. */
async function attempt(stack, prepare, name, position) {
  const fault = FAULTS[name];
  const { run, check, only, retriedByQueue } = await prepare(stack, fault);
  const counts = ({ caller }) =>
    only ? caller === stack.functionNamed(only).name : caller !== stack.functionNamed("send-mail").name;
  await stack.drain();
  // So that the keys are read again, and that call is among those that fail.
  stack.advance(60);
  const { outcome, hit, calls } = await withFault(stack, fault, position, counts, run);
  // With no fault, or with one that a retry gets past, nothing less than success will do.
  const failed = outcome instanceof Error || outcome.status >= 300 || outcome.batchItemFailures?.length > 0;
  if (!hit || (fault === LOST_ONCE && hit !== retriedByQueue))
    expect({ name, hit, failed }).toEqual({ name, hit, failed: false });
  await check(outcome).catch((error) => {
    throw Object.assign(error, { message: `With call ${position} (${hit}) ${name}: ${error.message}` });
  });
  return calls;
}

test.concurrent.each(Object.entries(FLOWS))(
  "%s survives a fault in any of its calls",
  async (_, prepare) => {
    const stack = new TestStack();
    await stack.start(assembly);
    try {
      const calls = await attempt(stack, prepare, "with no fault", -1);
      expect(calls).toBeGreaterThan(2);
      for (const name of Object.keys(FAULTS))
        for (let position = 0; position < calls; position++) await attempt(stack, prepare, name, position);
      expect(stack.logs.filter((line) => line.includes("Timed out after"))).toEqual([]);
    } finally {
      await stack.stop();
    }
  },
  1_800_000,
);
