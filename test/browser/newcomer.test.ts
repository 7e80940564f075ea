import { once } from "node:events";
import { createServer } from "node:http";
import { newAddress } from "../support/basics";
import { follow, heading, inspect, navigateByScript, useBrowser } from "../support/browser";
import { NO_LIMITS, synthesize, useApp } from "../support/stack";

const otherSite = createServer((request, response) => response.end(`referer: ${request.headers.referer}`));
const otherOrigin = () => `http://localhost:${otherSite.address().port}`;
beforeAll(() => once(otherSite.listen(0, "127.0.0.1"), "listening"));
afterAll(() => otherSite.close());

const stack = useApp(() => synthesize({ ...NO_LIMITS, allowedRedirectOrigins: [otherOrigin()] }));
const newProfile = useBrowser();

/** By keyboard alone: the field has the focus, and Enter sends the form. */
async function type(page, text) {
  await page.locator("input:focus").waitFor();
  await page.keyboard.type(text);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

async function askForLink(page, path = "/login") {
  const email = newAddress();
  await page.goto(stack.url + path);
  return stack.nextMail(email, () => type(page, email));
}

test("a newcomer logs in, shares a booking with another browser, and revokes it", async () => {
  const page = await newProfile();
  await page.goto(stack.url);
  await inspect(page, "login");
  await page.getByLabel("Email address").fill("ada@");
  await follow(page, "button", "Email me a link");
  await inspect(page, "login-error");
  await page.getByLabel("Email address").fill("Ada <ada@example.com>");
  await stack.nextMail("ada@example.com", () => follow(page, "button", "Email me a link"));
  await inspect(page, "sent");

  await page.goto(`${stack.origin}/_dev/inbox`);
  await inspect(page, "inbox");
  await follow(page, "link", "Log in to Bookings");
  await inspect(page, "mail");
  await page.getByRole("link", { name: "Log in" }).click();
  await page.waitForURL(`${stack.url}/bookings`);
  expect(await page.evaluate("document.cookie")).toBe("");

  for (const name of ["Sea view, two nights", "Dentist"]) {
    await page.getByLabel("New booking").fill(name);
    await follow(page, "button", "Add");
  }
  await page.locator("section", { hasText: "Sea view" }).getByRole("button", { name: "Share" }).click();
  const url = await page.getByLabel("Share link").inputValue();
  await inspect(page, "share-link");

  const guest = await newProfile();
  await guest.goto(url);
  expect(await guest.locator("main").textContent()).toContain("Sea view, two nights");
  expect(await guest.content()).not.toMatch(/Dentist|ada@/);
  await inspect(guest, "shared");
  await guest.goto(`${stack.url}/bookings`);
  expect(await heading(guest)).toBe("Log in");

  await follow(page, "link", "Back to your bookings");
  await inspect(page, "bookings");
  await follow(page, "button", "Revoke");
  expect((await guest.goto(url)).status()).toBe(403);
  await inspect(guest, "revoked");

  await page.goto(`${stack.url}/login/done`);
  await inspect(page, "logged-in");
  await follow(page, "button", "Log out");
  await inspect(page, "logged-out");
  await page.goto(stack.mailsTo("ada@example.com")[0].link);
  expect(await heading(page)).toBe("This link has been used");
  await inspect(page, "used");
});

test("a scanner that runs scripts and presses every button gets no login, and spoils nothing", async () => {
  const person = await newProfile();
  const { link } = await askForLink(person);

  const scanner = await newProfile();
  expect((await stack.client().send("HEAD", link)).status).toBe(200);
  let posts = 0;
  scanner.on("request", (request) => {
    if (request.method() === "POST") posts++;
  });
  for (let visit = 0; visit < 7; visit++) {
    await scanner.goto(link);
    for (const button of await scanner.locator("button, input[type=submit]").all()) await button.click();
    await Promise.all([
      scanner.waitForEvent("load"),
      navigateByScript(scanner, "document.forms[0].submit()"),
    ]);
  }
  expect(posts).toBe(7);
  expect((await scanner.context().cookies()).map(({ name }) => name)).toEqual(["__Host-sesame_probe"]);
  expect((await scanner.goto(`${stack.url}/me`)).status()).toBe(401);

  await person.goto(link, { waitUntil: "commit" });
  await person.waitForURL(`${stack.url}/bookings`);
});

test("the link in a second browser takes the code", async () => {
  const { link, code } = await askForLink(await newProfile());
  const phone = await newProfile();
  await phone.goto(link);
  await inspect(phone, "code");
  await type(phone, "1234");
  await inspect(phone, "code-error");
  await type(phone, code);
  expect(await heading(phone)).toBe("Your bookings");
});

test("without JavaScript, both the code and the link log in", async () => {
  const byCode = await newProfile({ javaScriptEnabled: false });
  await type(byCode, (await askForLink(byCode)).code);
  expect(await heading(byCode)).toBe("Your bookings");

  const byLink = await newProfile({ javaScriptEnabled: false });
  await byLink.goto((await askForLink(byLink)).link);
  await follow(byLink, "button", "Continue");
  expect(await heading(byLink)).toBe("Your bookings");
});

test("a login goes on to a listed origin, which learns no token", async () => {
  const page = await newProfile();
  const { link } = await askForLink(page, `/login?next=${encodeURIComponent(`${otherOrigin()}/app`)}`);
  await page.goto(link, { waitUntil: "commit" });
  await page.waitForURL(`${otherOrigin()}/app`);
  expect(await page.locator("body").textContent()).toBe(`referer: ${stack.origin}/`);
});
