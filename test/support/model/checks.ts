/** Rules 1 and 12: opening a link elsewhere gives a page that waits for the person, or one with a way on. */
async function checkLink(model, link) {
  // With a directory, only the login itself can tell whether the groups still shut the user out.
  const isShutOut = (model.isDenied(link.user) || model.needsPasskey(link.user)) && !model.settings.directory;
  const expected = model.usesLeft(link) > 0 && !isShutOut;
  const { status, text } = await model.stack.client().get(link.mail.link, { accept: "text/html" });
  expect(status).toBe(expected ? 200 : 403);
  expect(text).toMatch(expected ? /name="code"/ : /<a class="button" href="\/login/);
  expect(text).not.toContain("data-submit>");
  return expected;
}

/** Rule 11: a session knows how it was made. */
async function checkSession(model, session) {
  const { status, json } = await session.browser.get("/mine");
  if (!model.holds(session)) {
    expect(status).toBe(403);
    return false;
  }
  const { user, method, person } = session;
  expect([json.userId, json.email, json.method, json.person]).toEqual([user.id, user.email, method, person]);
  return true;
}

const opens =
  (urlOf, works = (model, issued) => model.works(issued)) =>
  async (model, issued) => {
    expect((await model.stack.client().getJson(urlOf(issued))).status).toBe(works(model, issued) ? 200 : 403);
    return works(model, issued);
  };

const CHECKS = {
  links: checkLink,
  sessions: checkSession,
  shares: opens(({ url }) => url),
  tokens: opens(({ token }) => `/doc?sesame=${token}`),
  invitations: opens(({ mail }) => mail.link),
  undos: opens(
    ({ notice }) => notice.link,
    (model, undo) => model.canUndo(undo),
  ),
};

/** Rule 6: straight after a step, exactly what the model has still works. What is seen to have ended is looked at again at the end. */
export async function checkIssued(model, { all = false } = {}) {
  const checks = Object.entries(CHECKS).flatMap(([kind, check]) =>
    model[kind].filter((issued) => all || !issued.seenEnded).map((issued) => ({ kind, check, issued })),
  );
  const calls = await model.stack.callsDuring(() =>
    Promise.all(
      checks.map(async ({ kind, check, issued }) => {
        issued.seenEnded = !(await check(model, issued));
        model.seen.add(`${kind} ${issued.seenEnded ? "ended" : "work"}`);
      }),
    ),
  );
  expect(calls.filter(({ operation }) => !/GetItem|Query/.test(operation))).toEqual([]);
}

/** Rule 3: only consistent reads, and writes of single items. */
export function checkCalls({ calls }) {
  const isAllowed = ({ operation, input }) => {
    if (/^(Put|Update|Delete)Item$/.test(operation)) return true;
    const reads = operation === "BatchGetItem" ? Object.values(input.RequestItems) : [input];
    return /GetItem|Query/.test(operation) && reads.every((read) => read.ConsistentRead && !read.IndexName);
  };
  expect(calls.filter((call) => call.service === "dynamodb" && !isAllowed(call))).toEqual([]);
}

/** Rule 9: nothing that opens anything is stored, queued, published or logged. */
export async function checkSecrets({ stack, links, sessions, shares, tokens, undos, texts }) {
  const mails = [...links.map(({ mail }) => mail), ...undos.map(({ notice }) => notice)];
  const secrets = [
    ...mails.flatMap(({ token, code }) => [token, `"${code}"`]),
    ...texts.map(({ code }) => `"${code}"`),
    ...sessions.map(({ browser }) => browser.session),
    ...shares.map(({ url }) => new URL(url).searchParams.get("sesame")),
    ...tokens.map(({ token }) => token),
  ];
  const sent = stack.calls
    .filter(({ service }) => service !== "ses" && service !== "sms-voice")
    .map(({ body }) => String(body));
  const everything = [JSON.stringify(await stack.items()), ...sent, ...stack.logs].join();
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
}
