import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { eventually, newAddress } from "../support/basics";
import { follow, inspect, useBrowser } from "../support/browser";
import { useExample } from "../support/example";
import { snippetsIn } from "../support/package";

/** A page that prefetches whole pages, which the example's own links do not. */
const EAGER_PAGE = `// app/eager/page.tsx
import Link from "next/link";
export default () => <Link href="/notes" prefetch>Notes</Link>;`;

/** The manual's recipe runs inside the example. Each of its blocks names its file in the first line. */
function addRecipe(folder) {
  const recipe = snippetsIn("tsx").filter(({ name }) => name.startsWith("nextjs-"));
  for (const code of [...recipe.map((snippet) => snippet.code), EAGER_PAGE]) {
    const file = path.join(folder, /^\/\/ (\S+)/.exec(code)[1]);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, code);
  }
}

const newProfile = useBrowser();
const example = useExample("nextjs", "SITE_PORT", "localhost", addRecipe);

const shows = (page, name) => page.getByRole("heading", { name, level: 1 }).waitFor();

function consoleErrorsOf(page) {
  const errors = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  return errors;
}

/** On the login page. `earlierMails` is how many the address has had. */
async function logIn(page, email = newAddress(), earlierMails = 0) {
  await page.getByLabel("Email address").fill(email);
  await follow(page, "button", "Email me a link");
  await page.getByLabel("8-digit code").fill((await example.mailTo(email, earlierMails)).code);
  await follow(page, "button", "Log in");
  return email;
}

async function visit(target, options) {
  const page = await newProfile(options);
  await page.goto(example.url + target);
  return { page, email: await logIn(page) };
}

async function submit(page, label, value, button, answer) {
  await page.getByLabel(label).fill(value);
  await page.getByRole("button", { name: button }).click();
  if (answer) await page.getByRole("status").getByText(answer).waitFor();
}

async function newOwner() {
  const owner = await visit("/companies");
  await submit(owner.page, "New company", "Acme", "Create", "You own Acme.");
  await owner.page.getByRole("link", { name: "Acme" }).click();
  await shows(owner.page, "Acme");
  return { ...owner, company: owner.page.url() };
}

async function logOutInAnotherTab(page) {
  const tab = await page.context().newPage();
  await tab.goto(`${example.url}/companies`);
  await tab.getByRole("button", { name: "Log out" }).click();
  await shows(tab, "Client portal");
  await tab.close();
}

/** The requests that the stack serves during an action, by its console. A marked request shows where they begin and end. */
async function callsDuring(action) {
  async function mark() {
    const marker = `/marker-${crypto.randomUUID()}`;
    await fetch(example.sesame + marker);
    await eventually("the marker", () => example.output.includes(marker));
    return example.output.indexOf(marker);
  }
  const start = await mark();
  await action();
  const end = await mark();
  return example.output.slice(start, end).match(/(GET|POST) \/\S+/g) ?? [];
}

test("it runs the first stage, and all of it", () => {
  expect(example.output).toContain("Stage   Staging  (not running: Production;");
  expect(example.output).not.toContain("Not run locally");
});

test.each([
  ["/", "Your companies", "/companies"],
  ["/eager", "Notes", "/notes"],
])(
  "logged out, the link on %s is prefetched with no error, and leads by the login page",
  async (from, name, to) => {
    const page = await newProfile();
    const errors = consoleErrorsOf(page);
    const prefetch = page.waitForResponse((response) => response.url().includes(`${to}?_rsc=`));
    await page.goto(example.url + from);
    expect((await prefetch).status()).toBe(200);
    await page.waitForLoadState("networkidle");
    await page.getByRole("link", { name }).click();
    await logIn(page);
    await shows(page, name);
    expect([page.url(), errors]).toEqual([example.url + to, []]);
  },
);

test("after a logout, the example's action leads to the login page, and back", async () => {
  const { page, email, company } = await newOwner();
  await logOutInAnotherTab(page);
  const errors = consoleErrorsOf(page);
  await submit(page, "Colleague to invite", newAddress(), "Invite");
  await page.waitForURL((url) => url.pathname === "/login");
  await logIn(page, email, 1);
  await shows(page, "Acme");
  expect([page.url(), errors]).toEqual([company, []]);
});

test("a form works before the page's scripts have loaded", async () => {
  const { page } = await visit("/companies", { javaScriptEnabled: false });
  await submit(page, "New company", "Acme", "Create", "You own Acme.");
  expect(await page.getByRole("link", { name: "Acme" }).count()).toBe(1);
});

test("the recipe's action runs for a user, and after a logout leads to the login page and back", async () => {
  const { page } = await visit("/notes");
  await page.getByRole("button", { name: "Save" }).click();
  await eventually("the action", () => example.output.includes("Saved by"));
  await logOutInAnotherTab(page);
  await page.getByRole("button", { name: "Save" }).click();
  await logIn(page);
  await shows(page, "Notes of");
  expect(page.url()).toBe(`${example.url}/notes`);
  expect(example.output.match(/Saved by/g)).toHaveLength(1);
});

test("a page view, with its prefetches, makes one call to the stack", async () => {
  const { page, company } = await newOwner();
  await page.waitForLoadState("networkidle");
  for (const url of [company, `${company}/reports/q1`, `${example.url}/notes`])
    expect(await callsDuring(() => page.goto(url, { waitUntil: "networkidle" }))).toEqual(["GET /me/check"]);
});

test("an invited colleague shares a report with one outsider, until the owner removes him", async () => {
  const owner = await newOwner();
  const [colleagueEmail, guestEmail] = [newAddress(), newAddress()];
  const report = `${owner.company}/reports/q1`;
  await submit(owner.page, "Colleague to invite", colleagueEmail, "Invite", "Invited");
  await inspect(owner.page, "example-nextjs");

  const colleague = await newProfile();
  await colleague.goto((await example.mailTo(colleagueEmail)).link);
  await colleague.getByRole("button").first().click();
  await shows(colleague, "Acme");
  expect(await colleague.getByRole("button", { name: "Invite" }).count()).toBe(0);
  const api = `${example.sesame}/api${new URL(owner.company).pathname}`;
  const cookie = (await colleague.context().cookies())
    .map(({ name, value }) => `${name}=${value}`)
    .join("; ");
  for (const route of ["invitations", "removals"])
    expect((await fetch(`${api}/${route}`, { method: "POST", headers: { cookie } })).status).toBe(403);
  await colleague.getByRole("link", { name: "First quarter" }).click();
  await submit(colleague, "Share with", guestEmail, "Share", "Shared with");

  const guest = await newProfile();
  const { link } = await example.mailTo(guestEmail);
  await guest.goto(link);
  await follow(guest, "button", /code/);
  await guest.getByLabel("8-digit code").fill((await example.mailTo(guestEmail, 1)).code);
  await guest.getByLabel("8-digit code").press("Enter");
  await guest.getByText(`Shared with ${guestEmail}.`).waitFor();
  expect(guest.url()).toBe(report);
  for (const other of [`${owner.company}/reports/q2`, owner.company]) {
    await guest.goto(other);
    expect(guest.url()).toContain(`${example.sesame}/login`);
  }
  await guest.goto(link);
  await shows(guest, "First quarter");

  await submit(owner.page, "Colleague to remove", colleagueEmail, "Remove", "Removed");
  await guest.reload();
  expect(guest.url()).toContain("/login/refused?reason=link_invalid");
  await guest.goto(link);
  expect(guest.url()).toContain(`${example.sesame}/login/`);
  await colleague.reload();
  expect(colleague.url()).toContain("/login/refused?reason=missing_group");
  await owner.page.goto(report);
  await shows(owner.page, "First quarter");
});

test("the API explains bad input", async () => {
  const { page, email } = await newOwner();
  await submit(page, "Colleague to remove", email, "Remove", "You cannot remove yourself.");
  await submit(page, "Colleague to remove", newAddress(), "Remove", "is no member.");
  await submit(page, "Colleague to invite", "ada@nodot", "Invite", /address|domain/);
  await page.goto(`${example.url}/companies`);
  await submit(page, "New company", "a:b", "Create", "letters and digits");
});
