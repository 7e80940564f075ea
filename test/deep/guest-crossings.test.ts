import { Duration } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { createServerAuth } from "cdk-sesame/server";
import { newAddress, times } from "../support/basics";
import { filledBucket, Surfer, siteOrigin } from "../support/site";
import { backend, integrationOf, useSesame } from "../support/user-app";

// Where links, passes and tickets meet logouts, keys, settings and the records of release 0.2.

const PAGE = { accept: "text/html" };
const DOC = { scope: "doc:{id}" };

const stack = useSesame({}, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const [echo, guarded] = [backend(scope, "echo", "echo"), backend(scope, "guarded", "guarded")];
  const add = (api, path, fn, options) =>
    api.addRoutes({ path, integration: integrationOf(fn), authorizer: guard.http({ ...DOC, ...options }) });
  const other = new HttpApi(scope, "Other");
  add(sesame.api, "/docs/{id}", guarded, { passRefusals: true });
  add(sesame.api, "/recent/{id}", guarded, {
    passRefusals: true,
    credentials: ["link", "cookie"],
    maxAge: Duration.minutes(10),
  });
  add(other, "/wrapped/{id}", guarded, { passRefusals: true });
  add(other, "/plain/{id}", echo);
  const inside = backend(scope, "inside", "wrapped", {
    ROUTE_OPTIONS: JSON.stringify({ "/inside/{id}": DOC }),
  });
  sesame.grantAuthenticate(inside);
  other.addRoutes({ path: "/inside/{id}", integration: integrationOf(inside) });
  const addSite = (id, props) =>
    new SesameSite(scope, id, { sesame, bucket: filledBucket(scope, `${id}Bucket`), ...props });
  addSite("Handbook", { scope: "site:{path}", groups: ["staff"] });
  addSite("Downloads", { scope: "files:{path}", indexPages: false });
});

let owner;
let other;
let site;
let lastId = 0;
beforeAll(async () => {
  owner = await stack.logIn();
  [other, site] = [stack.apiOrigin("Other"), siteOrigin(stack, "Handbook")];
});

async function shareDoc(base, options) {
  const id = ++lastId;
  const page = `${base.startsWith("/") ? stack.url : ""}${base}/${id}`;
  return { ...(await stack.share(owner, `doc:${id}`, page, { confirm: true, ...options })), page };
}

async function shareFolder(options) {
  const page = `${site}/reports/`;
  return { ...(await stack.share(owner, "site:/reports/", page, options)), page };
}

/** Presses the button, and enters the code if the link is for one person. Gives the URL to which that leads. */
async function open(link, surfer = new Surfer()) {
  const post = (fields) => surfer.at(stack.url).post("/login/open", { sesame: link.token, ...fields });
  const { code } = link.recipient ? await stack.nextMail(link.recipient, post) : {};
  return { surfer, next: (await post({ code })).json.next };
}

async function logOut(surfer) {
  const { location } = await surfer.at(stack.url).submit("/logout");
  await surfer.visit(new URL(location, stack.url).href);
}

const heading = ({ text }) => /<h1[^>]*>([^<]*)/.exec(text)?.[1];
const shareByCli = (scope, url) => stack.cli("links", "share", owner.email, "--scope", scope, "--url", url);

/** Takes away what release 0.2 did not store. */
async function asStoredByRelease(isWanted, fields) {
  for (const { pk, sk } of (await stack.items()).filter(isWanted))
    await stack.runtime.aws.call("dynamodb", "UpdateItem", {
      TableName: stack.context.config.tableName,
      Key: { pk: { S: pk }, sk: { S: sk } },
      UpdateExpression: `REMOVE ${fields.map((field) => `#${field}`).join(", ")}`,
      ExpressionAttributeNames: Object.fromEntries(fields.map((field) => [`#${field}`, field])),
    });
}

const OTHER_HOSTS = [
  ["a guarded handler", (options) => shareDoc(`${other}/wrapped`, options)],
  ["authenticate", (options) => shareDoc(`${other}/inside`, options)],
  ["a site", (options) => shareFolder({ confirm: true, ...options })],
];
const HOSTS = [["the login page's host", (options) => shareDoc("/docs", options)], ...OTHER_HOSTS];

describe("a recipient's logout", () => {
  test.each(OTHER_HOSTS)("ends for good the copy that another browser got on %s", async (_, share) => {
    const link = await share({ recipient: newAddress() });
    const { surfer, next } = await open(link);
    const second = new Surfer();
    expect((await second.visit(next)).status).toBe(200);
    await logOut(surfer);
    stack.advance(301);
    expect((await second.fetch(link.page)).status).toBe(403);
    await open(link, surfer);
    expect((await second.fetch(link.page)).status).toBe(403);
  });

  test("ends for good a ticket that was in the address bar", async () => {
    const link = await shareDoc(`${other}/plain`, { recipient: newAddress() });
    const { surfer, next } = await open(link);
    await surfer.visit(next);
    await logOut(surfer);
    expect((await new Surfer().fetch(next)).status).toBe(403);
    await open(link, surfer);
    expect((await new Surfer().fetch(next)).status).toBe(403);
  });

  describe.each([
    ["she has logged in again", (email) => email],
    ["someone else has logged in at her browser", () => newAddress()],
  ])("after %s", (_, secondAddress) => {
    test.each(HOSTS)("ends the pass that her session earned on %s", async (_, share) => {
      const ada = await stack.logIn();
      const link = await share({ recipient: ada.email });
      const surfer = new Surfer(ada);
      const { next } = (await ada.post("/login/open", { sesame: link.token })).json;
      expect((await surfer.visit(next)).status).toBe(200);
      await stack.logIn(secondAddress(ada.email), ada);
      await logOut(surfer);
      expect((await surfer.fetch(link.page)).status).toBeGreaterThan(400);
    });
  });

  test.each(OTHER_HOSTS)("ends a copy that release 0.2 stored for %s", async (_, share) => {
    const link = await share({ recipient: newAddress() });
    const { surfer, next } = await open(link);
    await surfer.visit(next);
    await asStoredByRelease(({ linkId }) => linkId === link.id, ["copyOf", "grantId"]);
    await logOut(surfer);
    expect((await surfer.fetch(link.page)).status).toBeGreaterThan(400);
  });

  test.each(OTHER_HOSTS)("ends a ticket for %s that was on its way", async (_, share) => {
    const { surfer, next } = await open(await share({ recipient: newAddress() }));
    await logOut(surfer);
    expect((await surfer.visit(next)).status).toBe(403);
  });

  test.each(HOSTS)("leaves a pass that needed no mailbox on %s", async (_, share) => {
    const link = await share({ maxUses: 1 });
    const { surfer, next } = await open(link);
    await surfer.visit(next);
    await logOut(surfer);
    expect((await surfer.visit(link.page)).status).toBe(200);
  });

  test.each(HOSTS)("makes the shared page on %s say to open the link again", async (_, share) => {
    const link = await share({ recipient: newAddress() });
    const { surfer, next } = await open(link);
    await surfer.visit(next);
    await logOut(surfer);
    expect(heading(await surfer.visit(link.page))).toBe("Open the link again");
  });
});

describe("the command line, for a site", () => {
  test.each([
    ["site:/reports", "/reports/"],
    ["site:/a b/ü:1%.txt", "/a b/ü:1%25.txt"],
  ])("links revoke --scope %s ends the link that links share made of that scope", async (scope, path) => {
    const url = (await shareByCli(scope, site + path)).stdout.trim();
    expect((await new Surfer().visit(url)).status).toBe(200);
    const { code } = await stack.cli("links", "revoke", "--scope", scope, "--yes");
    const { status } = await new Surfer().visit(url);
    expect({ saysRevoked: code === 0, stillOpens: status === 200 }).not.toEqual({
      saysRevoked: true,
      stillOpens: true,
    });
  });

  test("links share keeps the scope of a file with no extension, where there are no index pages", async () => {
    const file = `${siteOrigin(stack, "Downloads")}/LICENSE`;
    const byCode = await stack.share(owner, "files:/LICENSE", file);
    expect((await new Surfer().visit(byCode.url)).file).toBe("/LICENSE");
    const { stdout } = await shareByCli("files:/LICENSE", file);
    expect((await new Surfer().visit(stdout.trim())).file).toBe("/LICENSE");
  });

  test.each([
    ["no first slash", "site:reports/", "/reports/"],
    ["a folder with a dot, whose URL has no final slash", "site:/v1.2/", "/v1.2"],
  ])("links share mends or refuses a scope with %s", async (_, scope, path) => {
    const { code, stdout } = await shareByCli(scope, site + path);
    if (code === 0) expect((await new Surfer().visit(stdout.trim())).status).not.toBe(403);
  });
});

describe("a ticket", () => {
  test("a server that uses getUser and loginUrl does not send a guest who reloads to a login form", async () => {
    const link = await shareDoc("https://shop.example/docs");
    const { surfer, next } = await open(link);
    const auth = createServerAuth({ url: stack.url });
    const getUser = () => auth.getUser(new Request(next), { scope: link.scope });
    expect(await getUser()).toBeDefined();
    expect(await getUser()).toBeUndefined();
    const reply = await surfer.at(stack.url).get(auth.loginUrl(new Request(next)), PAGE);
    expect((await surfer.at(stack.url).get(reply.location, PAGE)).location).toMatch(`${link.page}?sesame=`);
  });

  test("a server that only follows location lets a guest turn a page every eight seconds", async () => {
    const link = await shareDoc("https://shop.example/docs");
    let { surfer, next } = await open(link);
    const auth = createServerAuth({ url: stack.url });
    const check = (url) => auth.check(new Request(url), { scope: link.scope });
    await check(next);
    for (let page = 2; page < 10; page++) {
      stack.advance(8);
      const url = new URL(next);
      url.searchParams.set("page", String(page));
      const reply = await surfer.at(stack.url).get((await check(url)).location, PAGE);
      expect({ page, status: reply.status }).toEqual({ page, status: 303 });
      next = reply.location;
      expect((await check(next)).ok).toBe(true);
    }
  });

  describe.each(OTHER_HOSTS)("for %s", (_, share) => {
    test.each([
      ["revoked", (link) => stack.call("links.revoke", link), "withdrawn"],
      ["expired", () => stack.advance(31), "has expired"],
    ])("whose link is %s on the way says so, and names the sender", async (_, end, words) => {
      const link = await share({ maxAge: 30, senderName: 'Zoë & "Co" {product} $&' });
      const { surfer, next } = await open(link);
      await end(link);
      const { text } = await surfer.visit(next);
      expect(text).toContain(words);
      expect(text).toMatch(/came from Zoë &amp; &quot;Co&quot; \{product\} \$&amp;/);
    });

    test("is revoked by its URL after the exchange", async () => {
      const link = await share();
      const { surfer, next } = await open(link);
      await surfer.visit(next);
      await stack.cliJson("links", "revoke", next, "--yes");
      stack.advance(301);
      expect((await surfer.visit(link.page)).status).toBe(403);
    });

    test("is not spent by a preview or a HEAD", async () => {
      const link = await share();
      const { surfer, next } = await open(link);
      const preview = await new Surfer().visit(next, { ...PAGE, "user-agent": "Slackbot-LinkExpanding" });
      expect(preview.status).toBe(403);
      await new Surfer().at(new URL(next).origin).send("HEAD", next);
      expect(await surfer.visit(next)).toMatchObject({ status: 200, url: link.page });
    });
  });
});

describe("what a visitor reads", () => {
  test("someone whose only link had ended is not told that it opens a part of the site", async () => {
    const link = await shareFolder();
    await stack.call("links.revoke", link);
    const surfer = new Surfer();
    expect((await surfer.visit(link.url)).text).toContain("withdrawn");
    stack.advance(86_400);
    expect(heading(await surfer.visit(`${site}/`))).not.toBe("This page was not shared with you");
  });

  test("a guest with an account outside the site's groups hears that their link has expired", async () => {
    const link = await shareFolder({ maxAge: 30, senderName: "Ada" });
    const surfer = new Surfer(await stack.logIn());
    expect((await surfer.visit(link.url)).status).toBe(200);
    stack.advance(31);
    expect(heading(await surfer.visit(link.url))).toBe("This link no longer works");
  });

  test("a user with an ended pass and an old login is asked to log in again", async () => {
    const link = await shareDoc("/recent");
    const { surfer } = await open(link, new Surfer(await stack.logIn()));
    await stack.call("links.revoke", link);
    stack.advance(601);
    const { url, text } = await surfer.visit(link.page);
    expect(url + text).toContain("fresh=1");
  });

  test("a link with a limit warns its recipient before the code is sent", async () => {
    const link = await shareDoc("/docs", { recipient: newAddress(), maxUses: 1, senderName: "Ada" });
    expect((await stack.client().get(link.url, PAGE)).text).toMatch(/only in this browser.*<button/s);
  });

  test("a prefetched link is opened once, though its page's images renew the site pass together", async () => {
    const link = await shareFolder();
    const surfer = new Surfer();
    await surfer.visit(link.url, { ...PAGE, "sec-purpose": "prefetch" });
    stack.advance(301);
    await times(6, () => surfer.fetch(`${site}/reports/q1.txt`));
    expect(stack.events("link.opened").filter(({ linkId }) => linkId === link.id)).toHaveLength(1);
  });
});

// These come last, since they change the keys and the settings.
describe("retiring key2, while key1 stays for older links", () => {
  const held = {};
  beforeAll(async () => {
    const hold = async (name, link) => {
      const { surfer, next } = link.confirm ? await open(link) : { surfer: new Surfer(), next: link.url };
      expect((await surfer.visit(next)).status).toBe(200);
      held[name] = { link, surfer };
    };
    await hold("key1", await shareFolder());
    await stack.rotateKeys();
    stack.advance(120);
    for (const [name, share] of HOSTS) await hold(name, await share());
    await hold("a site, by a plain link", await shareFolder());
    const released = "a site, by a plain link of release 0.2";
    await hold(released, await shareFolder());
    await asStoredByRelease(({ id }) => id === held[released].link.id, ["keyId", "origin"]);
    await stack.rotateKeys();
    stack.advance(120);
    // Each guest opens their link once more, which signs their cookie with key3.
    for (const { link, surfer } of Object.values(held)) await surfer.visit(link.url);
    await stack.cliJson("keys", "retire", "key2", "--yes");
    stack.advance(400);
  });

  test.each([
    ...HOSTS.map(([name]) => name),
    "a site, by a plain link",
    "a site, by a plain link of release 0.2",
  ])("ends the pass on %s", async (name) => {
    const { link, surfer } = held[name];
    expect((await new Surfer().visit(link.url)).status).toBe(403);
    expect((await surfer.visit(link.page)).status).toBe(403);
  });

  test("leaves the pass of a link from key1", async () => {
    expect((await held.key1.surfer.visit(held.key1.link.page)).status).toBe(200);
  });
});

describe("once cookieDomain is deployed", () => {
  const before = {};
  beforeAll(async () => {
    owner = await stack.logIn();
    const forOnePerson = await shareDoc(`${other}/wrapped`, { recipient: newAddress() });
    const { surfer, next } = await open(forOnePerson);
    await surfer.visit(next);
    before.recipient = { link: forOnePerson, surfer };
    const once = await shareDoc("/docs", { maxUses: 1 });
    before.once = { link: once, surfer: (await open(once)).surfer };
    await stack.redeploy({ publicUrl: "https://login.example.com", cookieDomain: "example.com" });
  });

  /** A browser sends the domain's cookies to the site too. */
  async function guestOfSite(options) {
    const link = await shareFolder({ confirm: true, ...options });
    const { surfer, next } = await open(link);
    for (const [name, value] of surfer.at(stack.url).cookies)
      if (name.startsWith("__Secure-")) surfer.at(site).cookies.set(name, value);
    expect((await surfer.visit(next)).status).toBe(200);
    return { link, surfer };
  }

  test("a guest who leaves a site's shared folder is told so, and gets no login form", async () => {
    const { surfer } = await guestOfSite();
    expect(heading(await surfer.visit(`${site}/index.html`))).toBe("This page was not shared with you");
  });

  test("a recipient's logout ends their access to a site", async () => {
    const { link, surfer } = await guestOfSite({ recipient: newAddress() });
    await logOut(surfer);
    expect((await surfer.fetch(link.page)).status).toBeGreaterThan(400);
  });

  test("a logout ends a recipient's earlier pass on another host", async () => {
    const { link, surfer } = before.recipient;
    await logOut(surfer);
    expect((await surfer.fetch(link.page)).status).toBeGreaterThan(400);
  });

  test("the browser that spent a link's one use can still open it", async () => {
    const { link, surfer } = before.once;
    expect((await surfer.visit(link.url)).status).toBe(200);
  });
});
