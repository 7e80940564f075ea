import { readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { SesameSite } from "cdk-sesame";
import { logInAt, useBrowser } from "../support/browser";
import { buildSites, MARKER } from "../support/generators";
import { INSTALL_TIMEOUT, snippetsIn } from "../support/package";
import { Surfer, siteOrigin } from "../support/site";
import { useSesame } from "../support/user-app";

const ROUTING = { Press: "html", Router: "app", MkDocs: "folders" };
const recipe = snippetsIn("ts").find(({ name }) => name === "private-site-0").code;
const publicPaths = JSON.parse(/publicPaths: (\[.*\])/.exec(recipe)[1]);

let builds;
beforeAll(async () => {
  builds = await buildSites();
}, INSTALL_TIMEOUT);

const stack = useSesame({}, (scope, sesame) => {
  for (const [id, routing] of Object.entries(ROUTING))
    new SesameSite(scope, id, { sesame, source: builds[id], routing, publicPaths });
});
const newProfile = useBrowser();

const shows = (page, text) => page.getByText(text).locator("visible=true").first().waitFor();

async function memberAt(id, target) {
  const page = await newProfile();
  await logInAt(stack, page, siteOrigin(stack, id) + target);
  return page;
}

describe.each(Object.keys(ROUTING))("%s", (id) => {
  test("a stranger who asks for every file never sees the marker", async () => {
    const files = readdirSync(builds[id], { recursive: true }).filter((name) =>
      statSync(path.join(builds[id], name), { throwIfNoEntry: false })?.isFile(),
    );
    const hasMarker = (name) => readFileSync(path.join(builds[id], name), "utf8").includes(MARKER);
    expect(files.filter((name) => !name.endsWith(".html") && hasMarker(name))).not.toEqual([]);

    const addresses = new Set(files.flatMap((name) => [name, name.replace(/(index)?\.html$/, "")]));
    const served = [];
    for (const address of addresses) {
      const { status, text } = await new Surfer().fetch(`${siteOrigin(stack, id)}/${address}`);
      expect(text).not.toContain(MARKER);
      if (status !== 401) served.push(`/${address}`);
    }
    expect(served).toEqual(["/favicon.svg"]);
  });

  test("a member follows deep links and reloads, also after the site pass has run out", async () => {
    const page = await memberAt(id, "/internal/salaries");
    await shows(page, MARKER);
    stack.advance(301);
    await page.reload();
    await shows(page, MARKER);
    await page.goto(`${siteOrigin(stack, id)}/releases/v1.2`);
    await page.getByRole("heading", { name: "Release notes" }).waitFor();
    await page.goto(siteOrigin(stack, id));
    stack.advance(301);
    await page.getByRole("link", { name: "Pay" }).click();
    await shows(page, MARKER);
  });
});

test("a member searches VitePress", async () => {
  const page = await memberAt("Press", "/");
  await page.waitForLoadState("networkidle");
  await page.getByRole("button", { name: "Search" }).click();
  await page.getByPlaceholder("Search").fill(MARKER);
  await page.getByRole("link", { name: "Salaries" }).click();
  await shows(page, `Ada earns ${MARKER}`);
});

test("a member searches MkDocs", async () => {
  const page = await memberAt("MkDocs", `/?q=${MARKER}`);
  await page
    .locator("#mkdocs-search-results a", { hasText: "Salaries" })
    .first()
    .waitFor({ state: "attached" });
});

test("the page for a missing file finds a folder of that name", async () => {
  const page = await memberAt("Press", "/");
  await shows(page, "Pay");
  await page.goto(`${siteOrigin(stack, "Press")}/nothing`);
  await shows(page, "Page not found");
  await page.goto(`${siteOrigin(stack, "Press")}/guide?a=1`, { waitUntil: "commit" });
  await page.waitForURL(`${siteOrigin(stack, "Press")}/guide/?a=1`);
});

test("a service worker that answers every navigation does not stop a logout", async () => {
  const sites = ["Router", "MkDocs"].map((id) => siteOrigin(stack, id));
  const page = await memberAt("MkDocs", "/");
  await shows(page, "Pay");
  const tab = await page.context().newPage();
  await tab.goto(sites[0]);
  await shows(tab, "Pay");
  await tab.evaluate("navigator.serviceWorker.register('/worker.js').then(() => {})");
  await tab.waitForFunction("navigator.serviceWorker.controller");
  const statusInTab = () => tab.evaluate("fetch('/index.html').then((reply) => reply.status)");
  expect(await statusInTab()).toBe(200);

  await page.goto(`${stack.url}/logout`);
  await page.getByRole("button", { name: "Log out" }).click();
  await shows(page, "You’re logged out");
  expect(await statusInTab()).toBe(401);
  await page.goto(sites[1]);
  await page.getByLabel("Email address").waitFor();
});
