import { Duration, Stack } from "aws-cdk-lib";
import { Annotations, Match } from "aws-cdk-lib/assertions";
import { Sesame, SesameSite } from "cdk-sesame";
import { newAddress } from "../support/basics";
import { filledFolder, Surfer, siteOrigin } from "../support/site";
import { newApp, PROPS, useSesame } from "../support/user-app";

const PAGES = ["reports.html", "reports/plan.html", "c++/index.html", "docs/1.2/index.html"];

let foldersProps = {};
const stack = useSesame({ basePath: "/auth" }, (scope, sesame) => {
  const add = (id, props) =>
    new SesameSite(scope, id, { sesame, source: filledFolder(...PAGES), scope: `${id}:{path}`, ...props });
  add("Folders", foldersProps);
  add("Html", { routing: "html" });
  add("Spa", { routing: "app" });
});

let owner;
beforeAll(async () => {
  owner = await stack.logIn();
});

const at = (site, path) => siteOrigin(stack, site) + path;
const SITES = ["Folders", "Html", "Spa"];

describe("the address", () => {
  test.each([
    ["Spa", "/@ada"],
    ["Spa", "/heroes;id=15"],
    ["Spa", "/map/52.5,13.4"],
    ["Spa", "/caf%C3%A9/a%20b?q=a+b%26c&tag=1&tag=2"],
    ["Html", "/c++/"],
  ])("on %s, %s is spelt the same after the login and after a renewal", async (site, path) => {
    const surfer = new Surfer(owner);
    const first = await surfer.visit(at(site, path));
    stack.advance(301);
    const second = await surfer.visit(at(site, path));
    expect([first.status, first.url, second.url]).toEqual([200, at(site, path), at(site, path)]);
  });

  test("of a folder gets a slash, and no other change", async () => {
    expect((await new Surfer(owner).visit(at("Folders", "/c++"))).url).toBe(at("Folders", "/c++/"));
  });

  test("is escaped where a browser would have escaped it", async () => {
    const { url } = await new Surfer(owner).visit(
      at("Spa", `/_sesame/pass?next=${encodeURIComponent("/€ 1")}`),
    );
    expect(url).toBe(at("Spa", "/%E2%82%AC%201"));
  });
});

describe("links share", () => {
  const share = (site, shared, path) =>
    stack.cli(
      "links",
      "share",
      owner.email,
      "--scope",
      `${site}:${shared}`,
      "--url",
      at(site, path),
      "--json",
    );

  test.each([
    ["Folders", "/reports/", "/reports", "/reports/index.html"],
    ["Folders", "/docs/1.2/", "/docs/1.2/", "/docs/1.2/index.html"],
    ["Html", "/reports/", "/reports/plan", "/reports/plan.html"],
    ["Html", "/reports.html", "/reports", "/reports.html"],
    ["Spa", "/", "/users/7", "/index.html"],
    ["Spa", "/reports/", "/reports/q1.txt", "/reports/q1.txt"],
    ["Spa", "/LICENSE", "/LICENSE", "/LICENSE"],
    ["Folders", "/LICENSE", "/LICENSE", "/LICENSE"],
  ])("on %s, a link for %s opens at %s", async (site, shared, path, file) => {
    const { stdout } = await share(site, shared, path);
    expect((await new Surfer().visit(JSON.parse(stdout).url)).file).toBe(file);
  });

  test.each([
    ["Folders", "/reports/plan.html", "/reports/plan"],
    ["Html", "/reports/", "/reports"],
    ["Spa", "/reports/", "/reports/"],
    ["Spa", "/reports/", "/reports/2024"],
  ])("on %s, a link for %s is refused for %s, where it would not open", async (site, shared, path) => {
    const { token } = await stack.share(owner, `${site}:${shared}`, at(site, path));
    expect((await new Surfer().visit(at(site, `${path}?sesame=${token}`))).file).toBeUndefined();
    expect((await share(site, shared, path)).code).not.toBe(0);
  });
});

describe("a logout", () => {
  const statuses = (surfer) =>
    Promise.all(SITES.map(async (site) => (await surfer.fetch(at(site, "/"))).status));

  async function inEverySite(user) {
    const surfer = new Surfer(user);
    for (const site of SITES) await surfer.visit(at(site, "/"));
    expect(await statuses(surfer)).toEqual([200, 200, 200]);
    return surfer;
  }

  /** Follows a site's logout link, and presses the button if the page has one. */
  async function logOut(surfer) {
    const page = await surfer.visit(at("Html", "/_sesame/logout"));
    if (!page.text.includes("<form")) return;
    const { location, headers } = await surfer.at(stack.origin).submit("/logout");
    await surfer.visit(new URL(location ?? headers.refresh.replace("0; url=", ""), stack.url).href);
  }

  test("shuts every site", async () => {
    const surfer = await inEverySite(await stack.logIn());
    await logOut(surfer);
    expect(await statuses(surfer)).toEqual([401, 401, 401]);
  });

  test("shuts every site when the session has just been ended from elsewhere", async () => {
    const user = await stack.logIn();
    const surfer = await inEverySite(user);
    await stack.cli("users", "disable", user.email);
    await logOut(surfer);
    expect(await statuses(surfer)).toEqual([401, 401, 401]);
  });

  test("shuts the sites that an earlier user of the browser has entered", async () => {
    const user = await stack.logIn();
    const surfer = await inEverySite(user);
    await stack.logIn(newAddress(), user);
    await logOut(surfer);
    expect(await statuses(surfer)).toEqual([401, 401, 401]);
  });

  test("shuts every site after the keys have been rotated", async () => {
    const surfer = await inEverySite(await stack.logIn());
    await stack.rotateKeys();
    await logOut(surfer);
    expect(await statuses(surfer)).toEqual([401, 401, 401]);
  });

  test("shuts a page that was shared with one person, who has no account", async () => {
    const recipient = newAddress();
    const link = await stack.share(owner, "Spa:/", at("Spa", "/users/7"), { recipient });
    const guest = new Surfer(stack.client());
    const press = (fields) => guest.at(stack.origin).post("/login/open", { sesame: link.token, ...fields });
    const { code } = await stack.nextMail(recipient, press);
    expect((await guest.visit((await press({ code })).json.next)).url).toBe(at("Spa", "/users/7"));
    await logOut(guest);
    expect((await guest.fetch(at("Spa", "/"))).status).not.toBe(200);
  });
});

test("an earlier user's session renews no site pass once someone else has logged in", async () => {
  const first = await stack.logIn();
  const surfer = new Surfer(first);
  await surfer.visit(at("Spa", "/"));
  await stack.logIn(newAddress(), first);
  stack.advance(301);
  expect((await surfer.fetch(at("Spa", "/"))).status).toBe(401);
});

test.each(SITES)("on %s, a revoked link and a disabled owner shut a guest out", async (site) => {
  for (const end of [
    (link, user) => stack.call("links.revoke", { ownerId: user.user.id, id: link.id }),
    (_link, user) => stack.cli("users", "disable", user.email),
  ]) {
    const user = await stack.logIn();
    const link = await stack.share(user, `${site}:/`, at(site, "/reports"), { maxUses: 1 });
    const guest = new Surfer();
    expect((await guest.visit(link.url)).status).toBe(200);
    await end(link, user);
    stack.advance(301);
    expect((await guest.fetch(at(site, "/reports"))).file).toBeUndefined();
  }
});

test("a new key with a shorter passMaxAge locks nobody out who holds two site passes", async () => {
  foldersProps = { passMaxAge: Duration.hours(1) };
  await stack.redeploy({});
  const link = await stack.share(owner, "Folders:/reports/", at("Folders", "/reports/"));
  const surfer = new Surfer(owner);
  await surfer.visit(link.url);
  await surfer.visit(at("Folders", "/"));
  foldersProps = { passKeys: [2] };
  await stack.redeploy({});
  expect((await surfer.visit(at("Folders", "/reports/"))).file).toBe("/reports/index.html");
});

test("synth warns of Vue CLI's bundles and Sphinx's sources in publicPaths", () => {
  const scope = new Stack(newApp(), "App");
  const sesame = new Sesame(scope, "Auth", PROPS);
  new SesameSite(scope, "Site", { sesame, source: filledFolder(), publicPaths: ["/js/*", "/_sources/*"] });
  Annotations.fromStack(scope).hasWarning("*", Match.stringLikeRegexp('"/js/\\*" and "/_sources/\\*"'));
});

test.each([
  ["docs:{path}-v2", 1],
  ["docs:{path}@v2@en", 1],
  ["docs:{path}@v2", 0],
  ["docs:{path}:v2", 0],
])("synth warns if revoking a folder of %s could end too much", (template, warnings) => {
  const scope = new Stack(newApp(), "App");
  const sesame = new Sesame(scope, "Auth", PROPS);
  new SesameSite(scope, "Site", { sesame, source: filledFolder(), scope: template });
  expect(
    Annotations.fromStack(scope).findWarning("*", Match.stringLikeRegexp("Revoking a folder")),
  ).toHaveLength(warnings);
});
