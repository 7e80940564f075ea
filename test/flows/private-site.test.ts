import { marshall } from "@aws-sdk/util-dynamodb";
import { Duration, Stack } from "aws-cdk-lib";
import { Distribution } from "aws-cdk-lib/aws-cloudfront";
import { S3BucketOrigin } from "aws-cdk-lib/aws-cloudfront-origins";
import { SesameSite } from "cdk-sesame";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { keyOf } from "../../lib/store/keys";
import { tally, times } from "../support/basics";
import { filledBucket, Surfer, siteOrigin } from "../support/site";
import { useSesame } from "../support/user-app";

const stack = useSesame({}, (scope, sesame) => {
  new SesameSite(scope, "Docs", {
    sesame,
    bucket: filledBucket(scope, "DocsFiles", "1.2", "app-links", ".well-known/association"),
    publicPaths: ["/assets/*", "/robots.txt", "/app-links", "/.well-known/*"],
    scope: "docs:{path}",
  });

  const other = new Stack(scope.node.root, "Other");
  const options = { groups: ["staff"], indexPages: false, passMaxAge: Duration.minutes(1), passKeys: [1, 2] };
  new SesameSite(other, "Staff", { sesame, bucket: filledBucket(other, "StaffFiles"), ...options });

  const originOf = (id) => S3BucketOrigin.withOriginAccessControl(filledBucket(other, id));
  const site = new SesameSite(other, "Part", { sesame, url: "https://www.example.com" });
  const own = new Distribution(other, "Own", { defaultBehavior: { origin: originOf("OpenFiles") } });
  own.node.defaultChild.addPropertyOverride("DistributionConfig.Aliases", ["www.example.com"]);
  own.addBehavior("/reports/*", originOf("PrivateFiles"), site.protect());
  site.attach(own);
});

let docs;
let staff;
let owner;
beforeAll(async () => {
  [docs, staff] = [siteOrigin(stack, "Docs"), siteOrigin(stack, "Staff")];
  owner = await stack.logIn();
});

const share = async (path, options = {}, url = path) =>
  stack.share(owner, await stack.call("fillScope", "docs:{path}", { path }), docs + url, options);

async function member() {
  const user = await stack.logIn();
  await stack.call("users.update", user.user.id, { groups: ["staff"] });
  return user;
}

const isLoginPage = ({ url }) => url.startsWith(`${stack.url}/login?next=`);

describe("for users", () => {
  test("a deep link comes back after the login, in whichever browser that is finished", async () => {
    const url = `${docs}/reports/q1.txt?a=1&a=b%20c`;
    for (const isSameBrowser of [true, false]) {
      const asker = new Surfer();
      const login = await asker.visit(url);
      expect(isLoginPage(login)).toBe(true);
      const surfer = isSameBrowser ? asker : new Surfer();
      await stack.logIn(undefined, surfer.at(stack.url));
      expect(await surfer.visit(new URL(login.url).searchParams.get("next"))).toMatchObject({
        url,
        file: "/reports/q1.txt",
      });
    }
  });

  test("a pass needs no further call, and no browser or proxy may reuse a private answer unchecked", async () => {
    const surfer = new Surfer(owner);
    await surfer.visit(docs);
    let reply;
    const calls = await stack.callsDuring(async () => {
      reply = await surfer.visit(`${docs}/reports/q1.txt`);
    });
    expect([calls, reply.trail.length, reply.headers["cache-control"]]).toEqual([[], 1, "private, no-cache"]);
    expect(
      (await new Surfer().visit(`${docs}/reports/q1.txt`, { "if-none-match": reply.headers.etag })).status,
    ).toBe(401);
    expect((await surfer.visit(`${docs}/robots.txt`)).headers["cache-control"]).toBeUndefined();
  });

  test("publicPaths open a file and a folder, and nothing that starts the same", async () => {
    const stranger = new Surfer();
    for (const path of ["/robots.txt", "/assets/logo.txt"])
      expect((await stranger.fetch(docs + path)).file).toBe(path);
    for (const path of ["/assets-private/plan.txt", "/robots.txt.old", "/", "/ASSETS/logo.txt"])
      expect((await stranger.fetch(docs + path)).json.error).toBe("unauthorized");
  });

  test("indexPages serve a folder's index.html, and without them a file needs no dot", async () => {
    const surfer = new Surfer(await member());
    expect(await surfer.visit(`${docs}/reports?x=1`)).toMatchObject({
      url: `${docs}/reports/?x=1`,
      file: "/reports/index.html",
    });
    expect((await surfer.visit(`${staff}/LICENSE`)).file).toBe("/LICENSE");
    expect((await surfer.visit(`${staff}/reports/`)).status).toBe(404);
  });

  test("without routing, a file may be named like a version, and a public file needs no dot", async () => {
    expect((await new Surfer(owner).visit(`${docs}/1.2`)).file).toBe("/1.2");
    for (const path of ["/app-links", "/.well-known/association"])
      expect((await new Surfer().fetch(docs + path)).file).toBe(path);
  });

  test("a missing page gets one page for everyone, and a file can be read in ranges", async () => {
    const surfer = new Surfer(owner);
    const missing = await surfer.visit(`${docs}/reports/secret-name/`);
    expect([missing.status, missing.text]).toEqual([404, expect.stringContaining("Page not found")]);
    expect((await new Surfer().visit(`${docs}/assets/none.txt`)).text).toBe(missing.text);
    const read = async (range) => {
      const { status, text } = await surfer.visit(`${docs}/reports/q1.txt`, { range });
      return `${status} ${text}`;
    };
    expect(await Promise.all(["bytes=0-6", "bytes=-3", "bytes=20-99", "bytes=99-"].map(read))).toEqual([
      "206 content",
      "206 txt",
      "206 q1.txt",
      "416 ",
    ]);
  });

  test("too long a path is refused, and so is a query that a redirect would have to carry", async () => {
    const query = `?${"a&".repeat(31)}`;
    expect((await new Surfer().fetch(docs + "/a".repeat(513))).status).toBe(400);
    expect((await new Surfer().fetch(`${docs}/reports/${query}`)).status).toBe(414);
    expect((await new Surfer().fetch(`${docs}/robots.txt${query}`)).status).toBe(200);
  });

  test("only the login page's own report lets a logout pass over a site", async () => {
    for (const [from, passesBy] of [
      ["same-origin", false],
      ["cross-site", true],
    ]) {
      const surfer = new Surfer(await stack.logIn());
      await surfer.visit(docs);
      const headers = { accept: "text/html", "sec-fetch-site": from };
      const { location } = await surfer.at(stack.url).submit("/logout");
      const { trail } = await surfer.visit(`${location}?left=${docs}`, headers);
      expect(trail.includes(`${docs}/_sesame/leave`)).toBe(passesBy);
    }
  });

  test("a site on another domain does not confirm that it has been left, but tries to remove the pass", async () => {
    const surfer = new Surfer(owner);
    await surfer.visit(docs);
    const name = [...surfer.at(docs).cookies.keys()].find((key) => key.includes("site_pass"));
    const headers = { origin: stack.origin, "sec-fetch-site": "cross-site" };
    const reply = await new Surfer().visit(`${docs}/_sesame/leave?background=1`, headers);
    expect(reply.json).toEqual({ left: false });
    expect(reply.headers["set-cookie"]).toContainEqual(expect.stringMatching(`^${name}=;.*SameSite=None`));
  });

  test("groups let a member in, explain to anyone else, and hold again when the pass is renewed", async () => {
    const refused = await new Surfer(owner).visit(`${staff}/robots.txt`);
    expect([refused.status, refused.text]).toEqual([403, expect.stringContaining("Use another account")]);

    const user = await member();
    const surfer = new Surfer(user);
    expect((await surfer.visit(`${staff}/robots.txt`)).file).toBe("/robots.txt");
    await stack.call("users.update", user.user.id, { groups: [] });
    stack.advance(50);
    expect((await surfer.fetch(`${staff}/robots.txt`)).status).toBe(200);
    stack.advance(10);
    expect((await surfer.fetch(`${staff}/robots.txt`)).json.error).toBe("missing_group");
  });

  test("a background request renews the pass on the site's own host, until the session has ended", async () => {
    const user = await stack.logIn();
    const surfer = new Surfer(user);
    await surfer.visit(docs);
    stack.advance(300);
    const renewed = await surfer.fetch(`${docs}/reports/q1.txt`);
    expect([renewed.status, renewed.trail.map((url) => new URL(url).origin)]).toEqual([
      200,
      [docs, docs, docs],
    ]);
    await stack.call("users.disable", user.user.id);
    stack.advance(300);
    expect((await surfer.fetch(`${docs}/reports/q1.txt`)).status).toBe(401);
  });

  test("a check for changes gets a 304, but the whole file if it had to renew the pass", async () => {
    const surfer = new Surfer(await stack.logIn());
    const url = `${docs}/reports/q1.txt`;
    const headers = { accept: "*/*", "if-none-match": (await surfer.visit(url)).headers.etag };
    expect((await surfer.visit(url, headers)).status).toBe(304);
    stack.advance(300);
    expect((await surfer.visit(url, headers)).file).toBe("/reports/q1.txt");
  });

  test("a logout ends the passes of every site at once", async () => {
    const user = await member();
    const surfer = new Surfer(user);
    const files = [docs, staff].map((site) => `${site}/reports/q1.txt`);
    for (const file of files) await surfer.visit(file);
    expect((await surfer.visit(`${docs}/_sesame/logout`)).url).toBe(`${stack.url}/logout`);
    const { location } = await user.submit("/logout");
    expect((await surfer.visit(location)).text).toContain("You’re logged out");
    for (const file of files) expect((await surfer.fetch(file)).status).toBe(401);
  });

  test("blocked cookies give a message, and spend no use", async () => {
    const surfer = Object.assign(new Surfer(owner), { blocked: docs });
    const link = await share("/reports/", { maxUses: 1 });
    for (const url of [docs, link.url])
      expect((await surfer.visit(url)).text).toContain("Cookies are needed");
    expect((await new Surfer().visit(link.url)).status).toBe(200);
  });

  test("one site's cookies and tickets are of no use on another, or in another browser", async () => {
    const surfer = new Surfer(await member());
    const { trail } = await surfer.visit(docs);
    const thief = new Surfer();
    expect(isLoginPage(await thief.visit(trail.find((url) => url.includes("ticket="))))).toBe(true);
    thief.at(staff).cookies = new Map(surfer.at(docs).cookies);
    expect((await thief.fetch(`${staff}/robots.txt`)).status).toBe(401);
    const siteCookie = surfer.at(docs).cookies.get("__Host-sesame_site_session");
    expect((await stack.client().get("/me", { cookie: `__Host-sesame_session=${siteCookie}` })).status).toBe(
      401,
    );
  });

  test("a changed pass is refused, and a forged cookie or token costs no read", async () => {
    const surfer = new Surfer();
    await surfer.visit((await share("/reports/")).url);
    const [name, value] = [...surfer.at(docs).cookies].find(([key]) => key.includes("site_pass"));
    const [expiry, depth, signature] = value.split(".");
    const forgeries = [
      [Number(expiry) + 1, depth, signature],
      [expiry, 1, signature],
      [expiry, depth],
      [expiry, depth, "0".repeat(32)],
    ];
    const calls = await stack.callsDuring(async () => {
      for (const parts of forgeries) {
        const cookie = `${name}=${parts.join(".")}; __Host-sesame_site_session=${owner.session}; __Host-sesame_host_pass=x`;
        expect(
          (await new Surfer().visit(`${docs}/reports/q1.txt?sesame=${owner.session}`, { cookie })).status,
        ).toBe(403);
        expect((await new Surfer().visit(`${docs}/reports/q1.txt`, { cookie })).status).toBe(401);
      }
    });
    expect(calls).toEqual([]);
  });

  test("during a rotation the edge takes a pass with either key's signature", async () => {
    const surfer = new Surfer(await member());
    await surfer.visit(`${staff}/robots.txt`);
    const [name, value] = [...surfer.at(staff).cookies].find(([key]) => key.includes("site_pass"));
    const [expiry, depth, ...signatures] = value.split(".");
    expect(new Set(signatures).size).toBe(2);
    for (const signature of signatures)
      expect(
        (
          await new Surfer().visit(`${staff}/robots.txt`, {
            cookie: `${name}=${expiry}.${depth}.${signature}`,
          })
        ).status,
      ).toBe(200);
  });

  test("an outage, or a key that the edge does not know, ends on a page", async () => {
    const surfer = new Surfer(await stack.logIn());
    await surfer.visit(docs);
    stack.advance(300);
    stack.fault = ({ service }) =>
      service === "dynamodb" ? Promise.resolve(awsError("InternalServerError", "Down.", 500)) : undefined;
    expect((await surfer.visit(`${docs}/reports/`)).status).toBe(503);

    stack.advance(60);
    const wrongKey = { status: 200, body: JSON.stringify({ SecretString: "x".repeat(64) }) };
    stack.fault = ({ input }) =>
      input.SecretId?.includes("PassKey") ? Promise.resolve(wrongKey) : undefined;
    expect((await surfer.visit(`${docs}/reports/`)).status).toBe(503);
    stack.advance(60);
  });

  test.each(["//evil.example/", "https://evil.example/", "/\\evil.example", "/_sesame/leave"])(
    "next=%s leads nowhere",
    async (next) => {
      const reply = await new Surfer(owner).visit(`${docs}/_sesame/pass?${new URLSearchParams({ next })}`);
      expect([reply.status, reply.trail.length]).toEqual([400, 1]);
    },
  );

  test("on your own distribution, only the protected behaviours need a login", async () => {
    const own = siteOrigin(stack, "Own");
    expect((await new Surfer().visit(`${own}/robots.txt`)).file).toBe("/robots.txt");
    expect(isLoginPage(await new Surfer().visit(`${own}/reports/`))).toBe(true);
    expect((await new Surfer(owner).visit(`${own}/reports/`)).file).toBe("/reports/index.html");
  });
});

describe("for share links", () => {
  test("a folder's link opens all below it, leaves the URL, and ends within five minutes of its revocation", async () => {
    const link = await share("/reports/", {}, "/reports/?page=2");
    const guest = new Surfer();
    expect(await guest.visit(link.url)).toMatchObject({
      url: `${docs}/reports/?page=2`,
      file: "/reports/index.html",
    });
    stack.advance(300);
    expect((await guest.fetch(`${docs}/reports/deep/q2.txt`)).status).toBe(200);
    await stack.call("links.revoke", { ownerId: link.ownerId, id: link.id });
    stack.advance(300);
    expect((await guest.fetch(`${docs}/reports/q1.txt`)).json.error).toBe("link_invalid");
    for (const url of [link.url, `${docs}/reports/`])
      expect((await guest.visit(url)).text).toContain("This link no longer works");
    await stack.logIn(undefined, guest.at(stack.url));
    expect((await guest.visit(`${docs}/reports/`)).status).toBe(200);
  });

  test.each([
    "/",
    "/reports-secret/",
    "/reports/../reports-secret/",
    "/reports/%2e%2e/reports-secret/",
    "/reports/.%2E/index.html",
    "/reports/..%2findex.html",
    "/reports/..%5cindex.html",
    "/reports/..\\index.html",
    "/reports/%252e%252e/index.html",
    "/reports/..;/index.html",
    "/reports%2f..%2findex.html",
    "//reports/../index.html",
    "/reports/%00/../../index.html",
    "/assets/../index.html",
    "/_sesame/../index.html",
  ])("%s is outside the shared folder", async (path) => {
    const { url, token } = await share("/reports/");
    const guest = new Surfer();
    await guest.visit(url);
    for (const query of ["", `?sesame=${token}`]) {
      const reply = await guest.fetch(docs + path + query);
      expect([reply.file, [400, 401, 403].includes(reply.status)]).toEqual([undefined, true]);
    }
  });

  test("a file's link opens that file alone, however its name is spelt", async () => {
    const guest = new Surfer();
    expect((await guest.visit((await share("/reports/q1.txt")).url)).file).toBe("/reports/q1.txt");
    for (const path of ["/reports/q1.txt.old", "/reports/"])
      expect((await guest.fetch(docs + path)).status).toBe(401);

    expect((await guest.visit((await share("/a b/ü:1%.txt", {}, "/a b/ü:1%25.txt")).url)).file).toBe(
      "/a b/ü:1%.txt",
    );
    expect((await guest.fetch(`${docs}/%61%20b/%c3%bc%3a1%25.txt`)).file).toBe("/a b/ü:1%.txt");

    const plus = new Surfer();
    expect((await plus.visit((await share("/a+b/", {}, "/a+b/plus.txt")).url)).file).toBe("/a+b/plus.txt");
    expect((await plus.fetch(`${docs}/a+b/%C3%BC:1%25.txt`)).status).toBe(404);
  });

  test("a site with no scope takes no link", async () => {
    const { token } = await share("/");
    expect(isLoginPage(await new Surfer().visit(`${staff}/robots.txt?sesame=${token}`))).toBe(true);
  });

  test("a one-use link survives a preview, serves one of many browsers, and opens there again", async () => {
    const { url } = await share("/reports/", { maxUses: 1 });
    expect((await new Surfer().visit(url, { "user-agent": "Slackbot-LinkExpanding 1.0" })).status).toBe(403);
    const guests = await times(10, async () => new Surfer());
    const statuses = await Promise.all(guests.map(async (guest) => (await guest.visit(url)).status));
    expect(tally(statuses)).toEqual({ 200: 1, 403: 9 });
    stack.advance(300);
    expect((await guests[statuses.indexOf(200)].visit(url)).status).toBe(200);
  });

  test("a HEAD spends no use, a prefetched page lasts, and many quick visits are no loop", async () => {
    const counted = await share("/reports/", { maxUses: 1 });
    const guest = new Surfer();
    const prefetch = { accept: "text/html", "sec-purpose": "prefetch;prerender" };
    await guest.visit((await share("/a+b/", {}, "/a+b/plus.txt")).url, prefetch);
    stack.advance(300);
    expect((await guest.fetch(`${docs}/a+b/plus.txt`)).status).toBe(200);
    const { location } = await guest.at(docs).send("HEAD", counted.url);
    expect((await guest.at(docs).send("HEAD", location)).status).toBe(403);
    const reader = new Surfer();
    for (let visit = 0; visit < 4; visit++) expect((await reader.visit(counted.url)).status).toBe(200);
  });

  test("a user who opens an ended link gets the page by their session", async () => {
    const { url } = await share("/reports/", { maxAge: 1 });
    stack.advance(1);
    expect((await new Surfer(await stack.logIn()).visit(url)).file).toBe("/reports/index.html");
  });

  test("a link for one person opens after their code, and is renewed", async () => {
    const link = await share("/reports/", { recipient: "reader@example.com" });
    const guest = new Surfer();
    const press = (fields) => guest.at(stack.url).post("/login/open", { sesame: link.token, ...fields });
    const { code } = await stack.nextMail(link.recipient, press);
    expect(await guest.visit((await press({ code })).json.next)).toMatchObject({
      url: `${docs}/reports/`,
      status: 200,
    });
    stack.advance(7200);
    expect((await guest.fetch(`${docs}/reports/q1.txt`)).status).toBe(200);
    expect((await new Surfer().visit(`${docs}/reports/?sesame=${link.token}`)).status).toBe(403);
  });

  test("a wider pass that no longer verifies does not hide a newer one", async () => {
    const guest = new Surfer();
    await guest.visit((await share("/reports/")).url);
    const { cookies } = guest.at(docs);
    const [name, value] = [...cookies].find(([key]) => key.includes("site_pass"));
    cookies.clear();
    stack.advance(2);
    await guest.visit((await share("/reports/deep/", {}, "/reports/deep/q2.txt")).url);
    cookies.set(name, value.replace(/\w{32}$/, "0".repeat(32)));
    const { status, trail } = await guest.fetch(`${docs}/reports/deep/q2.txt`);
    expect([status, trail.length]).toEqual([200, 1]);
  });

  test.each([398, 399])("a folder with a name of %i letters can be shared", async (length) => {
    const folder = `/${"a".repeat(length)}/`;
    const guest = new Surfer();
    expect((await guest.visit((await share(folder)).url)).status).toBe(404);
    expect((await guest.fetch(`${docs}${folder}other.txt`)).status).toBe(404);
  });

  test("many links leave few cookies, and the first still opens", async () => {
    const guest = new Surfer();
    await guest.visit((await share("/reports/")).url);
    for (let index = 0; index < 15; index++) await guest.visit((await share(`/${index}/`)).url);
    expect([...guest.at(docs).cookies].flat().join().length).toBeLessThan(1500);
    expect((await guest.fetch(`${docs}/reports/q1.txt`)).status).toBe(200);
  });
});

describe("revoking a folder's scope", () => {
  const opens = async ({ url }) => (await new Surfer().visit(url)).status === 200;

  test("ends the links to what is in it, with their passes, and no others", async () => {
    const inside = [
      await share("/reports/"),
      await share("/reports/q1.txt"),
      await share("/reports/deep/", {}, "/reports/deep/q2.txt"),
    ];
    const outside = [await share("/"), await share("/reports-secret/")];
    const guest = new Surfer();
    expect((await guest.visit(inside[1].url)).file).toBe("/reports/q1.txt");

    await stack.call("links.revokeScope", "docs:/reports/");
    expect(await Promise.all([...inside, ...outside].map(opens))).toEqual([false, false, false, true, true]);
    stack.advance(301);
    expect((await guest.visit(`${docs}/reports/q1.txt`)).file).toBeUndefined();

    const later = await share("/reports/q1.txt");
    expect(await opens(later)).toBe(true);
    const { links } = await stack.call("links.list", { scope: "docs:/reports/q1.txt" });
    expect(links.map(({ id }) => id)).toEqual([later.id]);
  });

  test("ends stateless tokens too, also where the scope goes on after the path", async () => {
    const scopes = ["files:/a/b.txt:read", "files:/a/b.txt:edit"];
    const tokens = await Promise.all(scopes.map((scope) => stack.call("getToken", owner.user.id, { scope })));
    await stack.call("links.revokeScope", "files:/a/:read");
    const users = await Promise.all(
      scopes.map((scope, index) => stack.call("getUser", tokens[index], { scope })),
    );
    expect(users.map(Boolean)).toEqual([false, true]);
  });

  test("by release 0.2 left the links to its files, and they go on working", async () => {
    const link = await share("/a+b/plus.txt");
    const Item = marshall({ ...keyOf.scope("docs:/a+b/"), v: 1, epoch: 1 });
    await stack.runtime.aws.call("dynamodb", "PutItem", { TableName: stack.context.config.tableName, Item });
    expect(await opens(link)).toBe(true);
  });
});
