import { useExample } from "../support/stack";

const stack = useExample();

async function share(owner, name = "Room 12") {
  const booking = await owner.post("/bookings", { name });
  const link = await owner.post(`/bookings/${booking.json.id}/links`);
  expect([booking.status, link.status]).toEqual([201, 201]);
  const { url, id: linkId } = link.json;
  return { id: booking.json.id, linkId, url, token: new URL(url).searchParams.get("sesame") };
}

test("a link shows its booking to anyone, logs nobody in, and ends when it is revoked", async () => {
  const owner = await stack.logIn();
  const { id, linkId, url, token } = await share(owner);
  const second = (await owner.post(`/bookings/${id}/links`)).json.url;
  expect(url).toBe(`${stack.url}/bookings/${id}/share?sesame=${token}`);
  expect(token).toMatch(/^[a-z\d][\w-]{0,78}[a-z\d]$/i);

  const guest = stack.client();
  expect(await guest.getJson(url)).toMatchObject({
    status: 200,
    json: { id, name: "Room 12" },
    setCookies: [],
  });
  expect((await guest.get(url)).text).not.toContain(owner.email);

  expect((await owner.send("DELETE", `/bookings/${id}/links/${linkId}`)).status).toBe(204);
  expect([(await guest.get(url)).status, (await guest.get(second)).status]).toEqual([403, 200]);
});

test("a token opens nothing but its own booking", async () => {
  const owner = await stack.logIn();
  const [first, second] = [await share(owner), await share(owner)];
  const { token } = first;
  const guest = stack.client();
  const calls = await stack.callsDuring(async () => {
    const replies = [
      await guest.get(`/bookings/${second.id}/share?sesame=${token}`),
      await guest.get(`/bookings?sesame=${token}`),
      await guest.post(`/bookings/${first.id}/links?sesame=${token}`),
      await guest.get(`/login/auth?sesame=${token}`),
      await guest.post("/login/auth", { sesame: token }),
      await guest.get("/me", { cookie: `__Host-sesame_session=${token}` }),
      await guest.get("/bookings", { cookie: `__Host-sesame_session=${token}` }),
      await guest.get("/bookings", { authorization: `Bearer ${token}` }),
      await guest.get(`${first.url}&sesame=${token}`),
    ];
    expect(replies.map((reply) => reply.status)).toEqual([403, 401, 401, 403, 403, 401, 401, 401, 403]);
  });
  expect(calls).toEqual([]);
});

test("no other credential passes as a share link, a cookie or a login link", async () => {
  const owner = await stack.logIn();
  const { id } = await share(owner);
  const { token: loginToken } = await stack.ask(owner, owner.email);
  const browserToken = owner.cookies.get("__Host-sesame_browser");
  const guest = stack.client();
  const relabelled = (token, letter) => [token, token.slice(0, -1) + letter];

  const calls = await stack.callsDuring(async () => {
    for (const token of [loginToken, owner.session, browserToken].flatMap((text) => relabelled(text, "S"))) {
      expect((await guest.get(`/bookings/${id}/share?sesame=${token}`)).status).toBe(403);
    }
    for (const token of [loginToken, browserToken].flatMap((text) => relabelled(text, "C"))) {
      expect((await guest.get("/me", { cookie: `__Host-sesame_session=${token}` })).status).toBe(401);
    }
    for (const token of [owner.session, browserToken].flatMap((text) => relabelled(text, "L"))) {
      expect((await guest.post("/login/auth", { sesame: token })).status).toBe(403);
    }
  });
  expect(calls).toEqual([]);
});

test("a logged-in stranger can neither open, share nor revoke", async () => {
  const { id, linkId, url } = await share(await stack.logIn());
  const stranger = await stack.logIn();
  const own = await share(stranger);
  const replies = [
    await stranger.get(`/bookings/${id}/share`),
    await stranger.post(`/bookings/${id}/links`),
    await stranger.send("DELETE", `/bookings/${id}/links/${linkId}`),
    await stranger.send("DELETE", `/bookings/${own.id}/links/${linkId}`),
  ];
  expect(replies.map((reply) => reply.status)).toEqual([403, 404, 404, 404]);
  expect((await stranger.getJson("/bookings")).json).toEqual([{ id: own.id, name: "Room 12" }]);
  expect((await stack.client().get(url)).status).toBe(200);
});

test("a link outlives its owner's logins and logouts, and ends after 30 days", async () => {
  const owner = await stack.logIn();
  const { url } = await share(owner);
  await owner.post("/logout");
  await stack.logIn(owner.email);
  stack.advance(30 * 86_400 - 60);
  expect((await stack.client().get(url)).status).toBe(200);
  stack.advance(60);
  expect((await stack.client().get(url)).status).toBe(403);
});

test("a booking's name stays text", async () => {
  const owner = await stack.logIn();
  const { url } = await share(owner, '<img src=x onerror="alert(1)">');
  for (const { text } of [await owner.get("/bookings"), await owner.get(url)]) {
    expect(text).toContain("&#60;img");
    expect(text).not.toContain("<img");
  }
});

test("a decision costs one read, and a login three calls at most", async () => {
  const owner = await stack.logIn();
  const { url } = await share(owner);
  const authorizer = stack.functionNamed("authorizer").name;
  const calls = await stack.callsDuring(async () => [await owner.get(url), await owner.getJson("/bookings")]);
  expect(calls.filter(({ caller }) => caller === authorizer).map((call) => call.operation)).toEqual([
    "BatchGetItem",
    "GetItem",
  ]);

  const browser = stack.client();
  const { token } = await stack.ask(browser, owner.email);
  expect(
    (await stack.callsDuring(() => browser.post("/login/auth", { sesame: token }))).length,
  ).toBeLessThanOrEqual(3);
});

test("the authorizer refuses a route that it does not know, and the app a request with no context", async () => {
  const owner = await stack.logIn();
  const event = (routeKey) => ({
    version: "2.0",
    type: "REQUEST",
    routeKey,
    headers: {},
    cookies: [`__Host-sesame_session=${owner.session}`],
    requestContext: { http: { method: "GET" } },
  });
  expect((await stack.invoke("authorizer", event("POST /bookings"))).isAuthorized).toBe(true);
  for (const routeKey of ["GET /other", "constructor", undefined]) {
    expect(await stack.invoke("authorizer", event(routeKey))).toEqual({ isAuthorized: false });
  }
  for (const routeKey of ["GET /bookings", "GET /bookings/{id}/share"]) {
    expect((await stack.invoke("bookings", event(routeKey))).statusCode).toBe(403);
  }
});
