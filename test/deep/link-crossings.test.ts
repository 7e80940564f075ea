import { Duration, SecretValue } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { createServerAuth } from "cdk-sesame/server";
import { newAddress, times } from "../support/basics";
import { Client } from "../support/client";
import { filledBucket, Surfer, siteOrigin } from "../support/site";
import { backend, integrationOf, useSesame } from "../support/user-app";

// Where links, guests and sites meet keys, settings, limits and the command line.

const DAY = 86_400;
const DOMAIN = "https://docs.example.com";

let archiveProps = {};
let fallbackKey;
function settings(scope) {
  const secretStringValue = fallbackKey && SecretValue.unsafePlainText(fallbackKey);
  return {
    abuse: { requestsPerAddressPerDay: 3 },
    tokens: fallbackKey && { fallbackKeys: [new Secret(scope, "Fallback", { secretStringValue })] },
  };
}

const stack = useSesame(settings, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const guarded = backend(scope, "guarded", "guarded");
  for (const api of [sesame.api, new HttpApi(scope, "Other")])
    api.addRoutes({
      path: "/docs/{id}",
      integration: integrationOf(guarded),
      authorizer: guard.http({ scope: "doc:{id}", passRefusals: true }),
    });
  const inside = backend(scope, "inside", "wrapped", {
    ROUTE_OPTIONS: JSON.stringify({ "/staff": { groups: ["staff"] } }),
  });
  sesame.grantAuthenticate(inside);
  sesame.api.addRoutes({ path: "/staff", integration: integrationOf(inside) });
  const addSite = (id, props) =>
    new SesameSite(scope, id, { sesame, bucket: filledBucket(scope, `${id}Bucket`), ...props });
  addSite("Handbook", { scope: "site:{path}", publicPaths: ["/robots.txt"] });
  addSite("Preview", { scope: "site:v2:{path}" });
  addSite("Archive", { scope: "archive:{path}", ...archiveProps });
});

let owner;
let site;
let lastId = 0;
beforeAll(async () => {
  owner = await stack.logIn();
  site = siteOrigin(stack, "Handbook");
});

async function shareDoc(options, origin = stack.url) {
  const id = ++lastId;
  const page = `${origin}/docs/${id}`;
  return { ...(await stack.share(owner, `doc:${id}`, page, options)), page };
}

/** Presses the button, and enters the code if the link is for one person. Gives the URL to which that leads. */
async function open(link, surfer = new Surfer()) {
  const post = (fields) => surfer.at(stack.url).post("/login/open", { sesame: link.token, ...fields });
  const { code } = link.recipient ? await stack.nextMail(link.recipient, post) : {};
  return { surfer, next: (await post({ code })).json.next };
}

/** A user who is logged in with the recipient's address presses the button. Gives the shared page. */
async function openBySession(user) {
  const link = await shareDoc({ recipient: user.email });
  await user.post("/login/open", { sesame: link.token });
  expect((await user.getJson(link.page)).status).toBe(200);
  return link.page;
}

describe("/me/check, called by the holder of an expired token with a maxAge of their own,", () => {
  const check = (query, token, method) =>
    stack.client().getJson(`/me/check?${query}`, {
      "x-original-url": `${stack.url}/?sesame=${token}`,
      "x-original-method": method,
    });

  test.each([
    ["reusable", false],
    ["single-use", true],
  ])("gives no profile for a %s login token", async (_, singleUse) => {
    const { user } = await stack.logIn();
    const token = await stack.call("getToken", user.id, { singleUse });
    stack.advance(DAY);
    await stack.call("users.update", user.id, { groups: ["board"], attributes: { salary: "90000" } });
    expect((await check("credential=link", token, "POST")).status).toBe(403);
    expect((await check("credential=link&maxAge=999999999", token, "POST")).json.user).toBeUndefined();
  });
});

test("a guard says that a stateless token has expired", async () => {
  const token = await stack.call("getToken", owner.user.id, { scope: "doc:0" });
  stack.advance(31 * DAY);
  expect((await stack.client().getJson(`/docs/0?sesame=${token}`)).json.error).toBe("link_expired");
  owner = await stack.logIn(owner.email);
});

describe("an option that the runtime library does not know", () => {
  test("does not let everyone through authenticate", async () => {
    const outsider = await stack.logIn();
    expect((await outsider.getJson("/staff")).status).not.toBe(200);
  });

  test("does not let everyone through getUser", async () => {
    const headers = { cookie: `__Host-sesame_session=${(await stack.logIn()).session}` };
    const asked = stack.call("getUser", { request: stack.url, headers }, { groups: ["staff"] });
    expect(await asked.catch(() => undefined)).toBeUndefined();
  });

  test("does not make links.create give a link that opens for anyone", async () => {
    await expect(shareDoc({ for: "ada@example.com" })).rejects.toMatchObject({ code: "invalid_argument" });
  });
});

test("a server's check refuses methods where only links count, as a guard does at synth", async () => {
  const { url, scope } = await shareDoc();
  const asked = createServerAuth({ url: stack.url }).check(new Request(url), { scope, methods: ["passkey"] });
  await expect(asked).rejects.toThrow();
});

describe("the command line", () => {
  const share = (scope, url) => stack.cli("links", "share", owner.email, "--scope", scope, "--url", url);

  test("revokes a site's links by a percent-encoded scope", async () => {
    const link = await stack.share(owner, "site:/a b/", `${site}/a%20b/${encodeURIComponent("ü:1%.txt")}`);
    expect((await new Surfer().visit(link.url)).status).toBe(200);
    await stack.cliJson("links", "revoke", "--scope", "site:/a%20b/", "--yes");
    expect((await new Surfer().visit(link.url)).status).toBe(403);
  });

  test("shares a folder by a percent-encoded scope", async () => {
    expect(await share("site:/a%20b/", `${site}/a%20b/`)).toMatchObject({ code: 0, stderr: "" });
  });

  test("shares a folder of a site whose scope starts as another site's does", async () => {
    const result = await share("site:v2:/reports/", `${siteOrigin(stack, "Preview")}/reports/`);
    expect(result).toMatchObject({ code: 0, stderr: "" });
  });

  const DEEP = `${"/d".repeat(16)}/`;
  test.each([
    ["another site's scope", "archive:/reports/", "/reports/"],
    ["a folder with no slash", "site:reports", "/reports/"],
    ["a folder that is too deep", `site:${DEEP}`, DEEP],
  ])("prints no link that its site refuses, given %s", async (_, scope, path) => {
    const { code, stdout } = await share(scope, site + path);
    const status = code === 0 ? (await new Surfer().visit(stdout.trim())).status : undefined;
    expect(status).not.toBe(403);
  });

  test("explains that a used-up link still opens in the browser that has its pass", async () => {
    const link = await shareDoc({ confirm: true, maxUses: 1 });
    const { surfer } = await open(link);
    expect((await surfer.visit(link.url)).status).toBe(200);
    expect((await stack.cli("links", "explain", link.url)).stdout).toMatch(/\b(pass|browsers?)\b/);
  });
});

describe("a guest", () => {
  test("can send a form from a shared page whose referrer policy is no-referrer", async () => {
    const link = await shareDoc({ confirm: true });
    const { surfer } = await open(link);
    const headers = { origin: "null", "sec-fetch-site": "same-origin" };
    expect((await surfer.at(stack.url).submit(link.page, {}, headers)).status).toBe(200);
  });

  test("keeps their pass for a site when the browser only prefetches another link", async () => {
    const page = `${site}/reports/`;
    const opened = await stack.share(owner, "site:/reports/", page);
    const prefetched = await stack.share(owner, "site:/reports/", page, { maxAge: 100 });
    const surfer = new Surfer();
    await surfer.visit(opened.url);
    await surfer.visit(prefetched.url, { accept: "text/html", "sec-purpose": "prefetch" });
    stack.advance(301);
    expect((await surfer.visit(page)).file).toBe("/reports/index.html");
  });

  test("gets a public file by a link that has ended", async () => {
    const link = await stack.share(owner, "site:/", `${site}/robots.txt`, { maxAge: 10 });
    stack.advance(20);
    expect((await new Surfer().visit(link.url)).file).toBe("/robots.txt");
  });
});

describe("a recipient", () => {
  test("who enters each code does not use up the day's login links", async () => {
    const recipient = newAddress();
    for (let count = 0; count < 3; count++) await open(await shareDoc({ recipient }));
    expect((await stack.client().post("/login", { email: recipient })).status).toBe(202);
  });

  test("who presses the button twice at once gets in by either answer", async () => {
    const ada = await stack.logIn();
    const link = await shareDoc({ recipient: ada.email }, stack.apiOrigin("Other"));
    await ada.get(link.url);
    // Neither press stores its pass until both have found that there is none.
    const waiting = [];
    stack.fault = ({ operation, input }, proceed) => {
      if (operation !== "PutItem" || !input.Item.grantId || input.Item.ticket) return undefined;
      return new Promise((resolve) => {
        if (waiting.push(resolve) === 2) for (const release of waiting) release();
        setTimeout(resolve, 3000).unref();
      }).then(proceed);
    };
    const answers = await times(2, () => ada.post("/login/open", { sesame: link.token }));
    stack.fault = undefined;
    const visits = await times(2, (index) => new Surfer(ada.clone()).visit(answers[index].json.next));
    expect(visits.map(({ status }) => status)).toEqual([200, 200]);
  });

  test("has to prove a mailbox that was given to their account after they logged in", async () => {
    const mallory = await stack.logIn();
    const link = await shareDoc({ recipient: newAddress() });
    await stack.call("users.update", mallory.user.id, { email: link.recipient });
    expect((await mallory.post("/login/open", { sesame: link.token })).json.step).toBe("code");
    stack.advance(1);
    await stack.logIn(link.recipient, mallory);
    expect((await mallory.post("/login/open", { sesame: link.token })).json.step).toBe("open");
  });
});

describe("a recipient who has an account", () => {
  test("loses the pass that a code earned when someone else logs in in that browser", async () => {
    const link = await shareDoc({ recipient: newAddress() });
    const browser = (await open(link)).surfer.at(stack.url);
    await stack.logIn(link.recipient, browser);
    await stack.logIn(link.recipient, browser);
    expect((await browser.getJson(link.page)).status).toBe(200);
    await stack.logIn(newAddress(), browser);
    expect((await browser.getJson(link.page)).status).toBe(403);
  });

  test.each([
    ["a route", (recipient) => shareDoc({ recipient })],
    [
      "a site",
      (recipient) => stack.share(owner, "site:/", `${siteOrigin(stack, "Handbook")}/`, { recipient }),
    ],
  ])("is shut out of %s while it is disabled, whatever code they enter", async (_, share) => {
    const { id, email } = await stack.call("users.create", { email: newAddress() });
    const link = await share(email);
    const { surfer, next } = await open(link);
    const { url } = await surfer.visit(next);
    await stack.call("users.disable", id);
    stack.advance(301);
    expect([(await surfer.fetch(url)).status, (await open(link)).next]).toEqual([403, undefined]);
    await stack.call("users.enable", id);
    expect((await surfer.fetch(url)).status).toBe(403);
    expect((await surfer.visit((await open(link, surfer)).next)).status).toBe(200);
  });
});

test("an owner who tries their own link leaves it unspent and unopened", async () => {
  const link = await shareDoc({ confirm: true, maxUses: 1 });
  const tried = await open(link, new Surfer(owner.clone()));
  expect((await tried.surfer.visit(link.url)).status).toBe(200);
  const [listed] = (await stack.call("links.list", { scope: link.scope })).links;
  expect([listed.uses, listed.firstOpenedAt]).toEqual([0, undefined]);
  const guest = await open(link);
  expect((await guest.surfer.visit(guest.next)).status).toBe(200);
});

test("an owner who arrives at a server with a ticket for their own link stays themselves", async () => {
  const link = await shareDoc({ confirm: true }, "http://localhost:4000");
  const { next } = await open(link, new Surfer(owner.clone()));
  const request = new Request(next, { headers: { cookie: `__Host-sesame_session=${owner.session}` } });
  const result = await createServerAuth({ url: stack.url }).check(request, {
    scope: link.scope,
    credentials: ["link", "cookie"],
  });
  expect(result.identity.userId).toBe(owner.user.id);
});

test.each(["GET", "POST"])(
  "a demand's url is the way back from a %s of a framework's own",
  async (method) => {
    const request = new Request(`${stack.url}/pets/__data.json`, { method });
    const { location } = await createServerAuth({ url: stack.url }).check(request, {
      url: "/pets?sort=name",
    });
    expect(new URL(location).searchParams.get("next")).toBe(`${stack.url}/pets?sort=name`);
  },
);

describe("once the key that signed a recipient's session is retired", () => {
  let ada;
  let page;
  beforeAll(async () => {
    ada = await stack.logIn();
    await stack.rotateKeys();
    stack.advance(61);
    page = await openBySession(ada);
    await stack.cliJson("keys", "retire", "key1", "--yes");
    stack.advance(61);
    expect((await ada.getJson("/me")).status).toBe(401);
  });

  test("the pass that the session earned has ended", async () => {
    expect((await ada.getJson(page)).status).toBe(403);
  });

  test("her next logout leaves no pass in the browser", async () => {
    await stack.logIn(ada.email, ada);
    expect((await ada.post("/logout")).status).toBe(200);
    expect((await ada.getJson(page)).status).toBe(403);
  });
});

describe("with sessionIdleTimeout", () => {
  beforeAll(() => stack.redeploy({ sessionIdleTimeout: Duration.minutes(5) }));

  async function eachMinute(read) {
    const results = [];
    for (let minute = 0; minute < 7; minute++) {
      results.push(await read());
      stack.advance(60);
    }
    return results;
  }

  test("a user who opens a site's page each minute stays logged in", async () => {
    const surfer = new Surfer(await stack.logIn());
    const files = await eachMinute(async () => (await surfer.visit(`${site}/`)).file);
    expect(files).toEqual(Array(7).fill("/index.html"));
  });

  test("a recipient who opens the shared page each minute keeps the pass that her session earned", async () => {
    const ada = await stack.logIn();
    const page = await openBySession(ada);
    expect(await eachMinute(async () => (await ada.getJson(page)).status)).toEqual(Array(7).fill(200));
  });
});

describe("after a deployment", () => {
  beforeEach(() => stack.redeploy({}));

  /** Reaches the site under its new name too, and keeps the cookies of its two names apart. */
  function surferWithDomain(local) {
    const client = new Client(local);
    client.get = (url, headers) => client.send("GET", url.replace(DOMAIN, local), { headers });
    const surfer = new Surfer();
    surfer.jars.set(DOMAIN, client);
    return surfer;
  }

  /** A recipient opens a link that was made before the site had its domain. */
  async function openAtEarlierAddress() {
    const earlier = siteOrigin(stack, "Archive");
    const page = `${earlier}/reports/`;
    const link = await stack.share(owner, "archive:/reports/", page, { recipient: newAddress() });
    archiveProps = { url: DOMAIN };
    await stack.redeploy({});
    archiveProps = {};
    const { surfer, next } = await open(link, surferWithDomain(earlier));
    return { surfer, page, arrival: await surfer.visit(next) };
  }

  test("that gives a site a domain, a link for one person to its earlier address still opens", async () => {
    expect((await openAtEarlierAddress()).arrival.file).toBe("/reports/index.html");
  });

  test("that gives a site a domain, a recipient's logout shuts its earlier address at once", async () => {
    const { surfer, page } = await openAtEarlierAddress();
    expect((await surfer.fetch(page)).status).toBe(200);
    const { location } = await surfer.at(stack.url).submit("/logout");
    await surfer.visit(new URL(location, stack.url).href);
    expect((await surfer.fetch(page)).file).toBeUndefined();
  });

  test("that changes signatureSize, links.list leaves out the links that this has ended", async () => {
    const { url, scope } = await shareDoc();
    await stack.redeploy({ tokens: { signatureSize: 24 } });
    expect((await stack.client().getJson(url)).status).toBe(403);
    expect((await stack.call("links.list", { scope })).links).toEqual([]);
  });

  test("that adds a fallback key whose text starts with a brace, links still open", async () => {
    const { url } = await shareDoc();
    fallbackKey = `{${"k".repeat(47)}`;
    await stack.redeploy({});
    fallbackKey = undefined;
    expect((await stack.client().getJson(url)).status).toBe(200);
  });

  test("that sets cookieDomain, a logout ends the pass that a recipient's earlier session earned", async () => {
    const ada = await stack.logIn();
    const page = await openBySession(ada);
    await stack.redeploy({ publicUrl: "https://login.example.com", cookieDomain: "example.com" });
    expect((await ada.post("/logout")).status).toBe(200);
    expect((await ada.getJson(page)).status).toBe(403);
  });
});
