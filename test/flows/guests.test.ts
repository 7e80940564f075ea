import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { createServerAuth } from "cdk-sesame/server";
import { newAddress, tally, times } from "../support/basics";
import { filledBucket, Surfer, siteOrigin } from "../support/site";
import { backend, integrationOf, useSesame } from "../support/user-app";

const PAGE = { accept: "text/html" };
const DOC = { scope: "doc:{id}" };

const stack = useSesame({}, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const [echo, guarded] = [backend(scope, "echo", "echo"), backend(scope, "guarded", "guarded")];
  const add = (api, path, fn, options) =>
    api.addRoutes({ path, integration: integrationOf(fn), authorizer: guard.http({ ...DOC, ...options }) });
  const other = new HttpApi(scope, "Other");
  add(sesame.api, "/docs/{id}", guarded, { passRefusals: true });
  add(sesame.api, "/either/{id}", guarded, {
    passRefusals: true,
    credentials: ["link", "cookie"],
    groups: ["staff"],
  });
  add(other, "/wrapped/{id}", guarded, { passRefusals: true });
  add(other, "/second/{id}", guarded, { passRefusals: true });
  add(other, "/unwrapped/{id}", echo, { passRefusals: true });
  add(other, "/plain/{id}", echo);
  const inside = backend(scope, "inside", "wrapped", {
    ROUTE_OPTIONS: JSON.stringify({ "/inside/{id}": DOC }),
  });
  sesame.grantAuthenticate(inside);
  other.addRoutes({ path: "/inside/{id}", integration: integrationOf(inside) });
  for (const id of ["Handbook", "Payroll"])
    new SesameSite(scope, id, { sesame, bucket: filledBucket(scope, `${id}Files`), scope: "site:{path}" });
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
  return { surfer, code, next: (await post({ code })).json.next };
}

const HOSTS = [
  ["a guarded handler", (options) => shareDoc(`${other}/wrapped`, options)],
  ["authenticate", (options) => shareDoc(`${other}/inside`, options)],
  ["a site", (options) => shareFolder({ confirm: true, ...options })],
];

describe.each(HOSTS)("a ticket for %s", (_, share) => {
  test("lets in one of 50 browsers that race for it, and its own browser all the same", async () => {
    const link = await share({ recipient: newAddress() });
    const { surfer, next } = await open(link);
    const replies = await times(50, () => new Surfer().visit(next));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 1, 403: 49 });
    expect(replies.find(({ status }) => status === 403).text).toContain("Open the link again");
    expect(await surfer.visit(next)).toMatchObject({ status: 200, url: link.page });
  });

  test("that arrives late gives lasting access to its own browser, and none to another", async () => {
    const link = await share();
    const { surfer, next } = await open(link);
    stack.advance(61);
    expect((await new Surfer().visit(next)).status).toBe(403);
    expect(await surfer.visit(next)).toMatchObject({ status: 200, url: link.page });
    stack.advance(3600);
    expect((await surfer.visit(link.page)).status).toBe(200);
  });

  test("gives a recipient nothing that outlasts their logout, and they can prove themselves again", async () => {
    const link = await share({ recipient: newAddress(), maxUses: 1 });
    const { surfer, next, code } = await open(link);
    await surfer.visit(next);
    const home = surfer.at(stack.url);
    await surfer.visit(new URL((await home.submit("/logout")).location, stack.url).href);
    expect((await surfer.fetch(link.page)).status).toBeGreaterThan(400);
    expect((await home.post("/login/open", { sesame: link.token, code })).json.error).toBe("code_expired");
    expect((await surfer.visit((await open(link, surfer)).next)).status).toBe(200);
  });
});

test("a ticket that a plain guard has seen cannot be exchanged by another browser, and leads its own to the page it asked for", async () => {
  const link = await shareDoc(`${other}/plain`);
  const { surfer, next } = await open(link);
  expect(tally((await times(5, () => surfer.fetch(next))).map(({ status }) => status))).toEqual({ 200: 5 });
  const passedOn = `${next.replace("/plain/", "/second/")}&tab=2`;
  expect((await new Surfer().visit(passedOn)).status).toBe(403);
  expect(await surfer.visit(passedOn)).toMatchObject({
    status: 200,
    url: `${link.page.replace("/plain/", "/second/")}?tab=2`,
  });
});

test("a ticket that has been exchanged opens no plain route, and a new one goes to no other origin", async () => {
  const link = await shareDoc(`${other}/wrapped`);
  const { surfer, next } = await open(link);
  await surfer.visit(next);
  expect((await new Surfer().fetch(next.replace("/wrapped/", "/plain/"))).status).toBe(403);
  const renewal = new URL((await new Surfer().at(other).get(next, PAGE)).location);
  renewal.searchParams.set("next", "https://evil.example/");
  expect((await surfer.at(stack.url).get(renewal.href, PAGE)).location).toMatch(`${link.page}?sesame=`);
});

test("with passRefusals, getIdentity alone gives the guest who arrives by a ticket", async () => {
  const link = await shareDoc(`${other}/unwrapped`);
  const { surfer, next } = await open(link);
  expect((await surfer.visit(next)).json.linkId).toBe(link.id);
});

test("a server admits a ticket once, and then knows the guest by its cookie or gets a new ticket for them", async () => {
  const link = await shareDoc("https://shop.example/docs", { recipient: newAddress() });
  const { surfer, next } = await open(link);
  const auth = createServerAuth({ url: stack.url });
  const check = (url, headers) => auth.check(new Request(url, { headers }), { scope: link.scope });
  const first = await check(next);
  expect(first.user.recipient).toBe(link.recipient);
  expect((await check(link.page, { cookie: first.setCookie.split(";")[0] })).ok).toBe(true);

  const { ok, location } = await check(next);
  expect([ok, (await stack.client().get(location, PAGE)).status]).toEqual([false, 403]);
  expect((await check((await surfer.at(stack.url).get(location, PAGE)).location)).ok).toBe(true);
});

test("links revoke takes a ticket's URL", async () => {
  const link = await shareDoc(`${other}/plain`);
  const { surfer, next } = await open(link);
  expect(await stack.cliJson("links", "revoke", next, "--yes")).toMatchObject({ id: link.id });
  expect((await surfer.fetch(next)).status).toBe(403);
});

test("on a route that takes both, groups are asked of sessions and not of links", async () => {
  const link = await shareDoc("/either", { confirm: false });
  expect((await stack.client().get(link.url)).json.kind).toBe("link");
  expect((await owner.get(link.page)).json.error).toBe("missing_group");
});

describe("on a site", () => {
  test("a site pass ends with its link", async () => {
    const link = await shareFolder({ maxAge: 60 });
    const surfer = new Surfer();
    await surfer.visit(link.url);
    stack.advance(60);
    expect((await surfer.visit(link.page)).text).toContain("The link has expired");
  });

  test("a link opens no other site that has the same scope", async () => {
    const link = await shareFolder();
    const reply = await new Surfer().visit(link.url.replace(site, siteOrigin(stack, "Payroll")));
    expect([reply.status, reply.file]).toEqual([403, undefined]);
  });

  test("a prefetched link counts as opened once a person opens it", async () => {
    const link = await shareFolder();
    const surfer = new Surfer();
    const openings = () => stack.events("link.opened").filter(({ linkId }) => linkId === link.id).length;
    await surfer.visit(link.url, { ...PAGE, "sec-purpose": "prefetch" });
    expect(openings()).toBe(0);
    for (const _ of ["first", "second"]) await surfer.visit(link.url);
    expect(openings()).toBe(1);
  });

  test.each([
    ["site:/reports", "/reports/", "/reports/index.html"],
    ["site:/reports", "/reports", "/reports/index.html"],
    ["site:/a b/ü:1%.txt", "/a b/ü:1%25.txt", "/a b/ü:1%.txt"],
    ["site:/a b/ü%3A1%25.txt", "/a b/ü:1%25.txt", "/a b/ü:1%.txt"],
  ])("links share --scope %s opens %s", async (scope, path, file) => {
    const { url } = await stack.cliJson(
      "links",
      "share",
      owner.email,
      "--scope",
      scope,
      "--url",
      site + path,
    );
    expect((await new Surfer().visit(url)).file).toBe(file);
  });

  test("links share refuses a scope that would not open its own URL", async () => {
    const args = ["links", "share", owner.email, "--scope", "site:/reports/", "--url", `${site}/index.html`];
    expect(await stack.cli(...args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("does not open /index.html"),
    });
  });
});

describe("what a guest reads", () => {
  function expectGuestPage({ status, text }, words) {
    expect([status, text]).toEqual([403, expect.stringContaining(words)]);
    expect(text).toMatch(/<p class="aside"><a href="[^"]*\/login[^"]*">Have an account/);
    expect(text).not.toContain('class="button"');
  }

  test("the sender's name, if the link's maker has given one, and never the owner's address", async () => {
    const named = await shareDoc("/either", { senderName: "Ada <b>", maxUses: 1 });
    const { text } = await stack.client().get(named.url, PAGE);
    expect(text).toMatch(/came from Ada &lt;b&gt;.*only in this browser.*<button/s);
    const { surfer } = await open(named);
    await stack.call("links.revoke", named);
    for (const url of [named.url, named.page])
      expectGuestPage(await surfer.visit(url), "came from Ada &lt;b&gt;");

    const unnamed = await stack.client().get((await shareDoc("/docs")).url, PAGE);
    expect(unnamed.text).not.toMatch(/came from|@example|only in this browser/);
    const forged = await stack.client().get("/login/refused?reason=link_invalid&from=Mallory", PAGE);
    expect(forged.text).not.toContain("Mallory");
  });

  test("to open their link again, on another device and when a second link to the same thing has ended", async () => {
    const first = await shareDoc("/docs");
    expectGuestPage(await new Surfer().visit(first.page), "Open the link again");
    const second = await stack.share(owner, first.scope, first.page, { confirm: true });
    const { surfer } = await open(first);
    await open(second, surfer);
    await stack.call("links.revoke", second);
    expectGuestPage(await surfer.visit(first.page), "Open the link again");
    expect((await surfer.visit((await open(first, surfer)).next)).status).toBe(200);
  });

  test("that a page outside the shared folder was not shared", async () => {
    const surfer = new Surfer();
    await surfer.visit((await shareFolder()).url);
    expectGuestPage(await surfer.visit(`${site}/index.html`), "This page was not shared with you");
  });
});
