import { newAddress } from "../support/basics";
import { follow, heading, inspect, useBrowser } from "../support/browser";
import { useExample } from "../support/example";

const newProfile = useBrowser();

describe("examples/spa", () => {
  const example = useExample("spa", "PAGE_PORT", "127.0.0.1");

  async function ask(page, email) {
    await page.goto(`${example.url}/?tab=orders`);
    await page.getByLabel("Email address").fill(email);
    await page.getByRole("button", { name: "Continue" }).click();
    await page.getByText("Check your email").waitFor();
    return example.mailTo(email);
  }

  test("logs in by the link, calls the guarded route and logs out, in both tabs", async () => {
    const email = newAddress();
    const first = await newProfile();
    const { link } = await ask(first, email);
    await inspect(first, "example-spa");
    const second = await first.context().newPage();
    await second.goto(link, { waitUntil: "commit" });
    for (const tab of [second, first]) await tab.getByText(`Orders of ${email}: Tea, Scones`).waitFor();
    expect(second.url()).toBe(`${example.url}/?tab=orders`);

    await second.getByRole("button", { name: "Log out" }).click();
    for (const tab of [second, first]) await tab.getByRole("heading", { name: "Log in" }).waitFor();
  });

  test("asks for the code when the link is opened in another browser", async () => {
    const email = newAddress();
    const { link, code } = await ask(await newProfile(), email);
    const phone = await newProfile();
    await phone.goto(link, { waitUntil: "commit" });
    await phone.getByLabel("enter the code").fill(code);
    await phone.getByRole("button", { name: "Continue" }).click();
    await phone.getByText(`Orders of ${email}`).waitFor();
  });

  test("logs in by the code, and stays logged in after a reload", async () => {
    const email = newAddress();
    const page = await newProfile();
    const { code } = await ask(page, email);
    await page.getByLabel("enter the code").fill(code);
    await page.getByRole("button", { name: "Continue" }).click();
    await page.getByText(`Orders of ${email}`).waitFor();
    await page.reload();
    expect(await heading(page)).toBe(`Hello, ${email}`);
  });
});

describe("examples/server", () => {
  const example = useExample("server", "SITE_PORT", "localhost");

  test("leads to the login and back, refuses a missing group, and logs out", async () => {
    const email = newAddress();
    const page = await newProfile();
    await page.goto(`${example.url}/orders`);
    await page.getByLabel("Email address").fill(email);
    await follow(page, "button", "Email me a link");
    await page.goto((await example.mailTo(email)).link, { waitUntil: "commit" });
    await page.waitForURL(`${example.url}/orders`);
    expect(await heading(page)).toBe(`Orders of ${email}`);

    await page.goto(`${example.url}/admin`);
    expect(page.url()).toContain("/login/refused?reason=missing_group");

    await page.goto(`${example.url}/orders`);
    await page.getByRole("button", { name: "Log out" }).click();
    await page.waitForURL(`${example.url}/`);
    await page.goto(`${example.url}/orders`);
    expect(page.url()).toContain(`${example.sesame}/login?next=`);
    expect((await fetch(`${example.url}/orders`)).status).toBe(401);
  });
});

describe("examples/private-site", () => {
  const example = useExample("private-site");

  test("leads to the login and back to the page that was asked for", async () => {
    expect(example.output).not.toContain("Not run locally");
    const email = newAddress();
    const page = await newProfile();
    await page.goto(`${example.url}/reports`);
    await page.getByLabel("Email address").fill(email);
    await follow(page, "button", "Email me a link");
    await page.goto((await example.mailTo(email)).link, { waitUntil: "commit" });
    await page.waitForURL(`${example.url}/reports/`);
    expect(await heading(page)).toBe("Reports");
    await page.goto(example.url);
    await inspect(page, "example-private-site");
  });
});
