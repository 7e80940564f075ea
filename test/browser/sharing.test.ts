import { SesameSite } from "cdk-sesame";
import { eventually, newAddress } from "../support/basics";
import { follow, heading, inspect, logInAt, navigateByScript, useBrowser } from "../support/browser";
import { filledBucket, siteOrigin } from "../support/site";
import { useExample } from "../support/stack";
import { useSesame } from "../support/user-app";

const newProfile = useBrowser();

describe("in the bookings example", () => {
  const stack = useExample();

  async function share(fill) {
    const owner = await newProfile();
    await logInAt(stack, owner, `${stack.url}/bookings`);
    await owner.getByLabel("New booking").fill("Room 12");
    await follow(owner, "button", "Add");
    await owner.getByText("More ways to share").click();
    await owner.getByLabel("Label").fill("Our stay");
    await owner.getByLabel("How often it opens").fill("1");
    await fill(owner);
    await inspect(owner, "share-form");
    await follow(owner, "button", "Make the link");
    return { owner, url: await owner.getByLabel("Share link").inputValue() };
  }

  async function expectBookingAfterReload(page) {
    await page.getByText("Room 12").waitFor();
    await page.reload();
    expect([await page.locator("h2").textContent(), new URL(page.url()).search]).toEqual(["Room 12", ""]);
  }

  test("a scanner gets nothing from a link that asks first, and its reader reloads, goes back and opens it again", async () => {
    const { owner, url } = await share((page) => page.getByLabel("Ask first").check());
    const scanner = await newProfile();
    await scanner.goto(url, { waitUntil: "networkidle" });
    expect(await scanner.content()).not.toContain("Room 12");
    await inspect(scanner, "open-link");

    const reader = await newProfile();
    const secondTab = await reader.context().newPage();
    for (const tab of [reader, secondTab]) await tab.goto(url);
    for (const tab of [reader, secondTab]) await follow(tab, "button", "Open");
    await expectBookingAfterReload(reader);
    await reader.goBack({ waitUntil: "commit" });
    await expectBookingAfterReload(reader);
    await reader.goto(url);
    await expectBookingAfterReload(reader);

    await follow(scanner, "button", "Open");
    expect(await heading(scanner)).toBe("This link no longer works");
    await owner.goto(`${stack.url}/bookings`);
    await owner.getByText("First opened").waitFor();
    await follow(owner, "button", "Revoke");
    await reader.reload();
    expect(await heading(reader)).toBe("This link no longer works");
  });

  test("a mailed link gives nothing to whoever it is forwarded to, and opens for its recipient", async () => {
    const recipient = newAddress();
    await share(async (page) => {
      await page.getByLabel("Only for this address").fill(recipient);
      await page.getByLabel("Email it to").check();
      await page.getByLabel("Message for").fill("See you there!\n<b>Bring a towel.</b>");
    });
    const mail = await eventually("the mail", () => stack.mailsTo(recipient)[0]);
    const inbox = await newProfile();
    await inbox.setContent(mail.html);
    await inbox.getByText("<b>Bring a towel.</b>").waitFor();
    await inspect(inbox, "share-mail");

    const stranger = await newProfile();
    await stranger.goto(mail.link);
    await inspect(stranger, "recipient");
    const codeMail = await stack.nextMail(recipient, () => follow(stranger, "button", "Email me a code"));
    await stranger.getByLabel("8-digit code").fill("00000000");
    await follow(stranger, "button", "Open");
    await inspect(stranger, "recipient-code");
    expect(await stranger.content()).not.toMatch(new RegExp(`Room 12|Our stay|${recipient}`));
    await inbox.setContent(codeMail.html);
    await inspect(inbox, "code-mail");

    const reader = await newProfile();
    await reader.goto(mail.link);
    const { code } = await stack.nextMail(recipient, () => follow(reader, "button", "Email me a code"));
    await reader.goto(mail.link);
    await reader.getByLabel("8-digit code").fill(code);
    await follow(reader, "button", "Open");
    await expectBookingAfterReload(reader);
    await stranger.goto(reader.url());
    expect(await heading(stranger)).toBe("Open the link again");
  });
});

describe("on a private-site", () => {
  const stack = useSesame({}, (scope, sesame) => {
    new SesameSite(scope, "Docs", { sesame, bucket: filledBucket(scope, "Files"), scope: "docs:{path}" });
  });

  test.each([true, false])(
    "a deep link comes back after the login (JavaScript: %s)",
    async (javaScriptEnabled) => {
      const page = await newProfile({ javaScriptEnabled });
      const url = `${siteOrigin(stack, "Docs")}/reports/?q=1`;
      await logInAt(stack, page, `${url}#part`);
      await page.waitForURL(javaScriptEnabled ? `${url}#part` : url);
      expect(await heading(page)).toBe("content of /reports/index.html");
    },
  );

  test("an open page renews its pass, and after a logout neither Back nor a second tab gets a file", async () => {
    const site = siteOrigin(stack, "Docs");
    const page = await newProfile();
    await logInAt(stack, page, `${site}/reports/`);
    await page.waitForURL(`${site}/reports/`);
    const tab = await page.context().newPage();
    await tab.goto(site);
    const statusInTab = () => tab.evaluate("fetch('/reports/q1.txt').then((reply) => reply.status)");
    stack.advance(301);
    expect(await statusInTab()).toBe(200);

    await page.goto(`${site}/_sesame/logout`);
    await page.getByRole("button", { name: "Log out" }).click();
    await page.getByText("You’re logged out").waitFor();
    expect(await statusInTab()).toBe(401);
    await navigateByScript(page, "history.go(-2)");
    await page.getByLabel("Email address").waitFor();
  });

  test.each([true, false])(
    "a logout goes to a site that its page cannot ask (JavaScript: %s)",
    async (javaScriptEnabled) => {
      const url = `${siteOrigin(stack, "Docs")}/reports/`;
      const page = await newProfile({ javaScriptEnabled });
      await logInAt(stack, page, url);
      await page.waitForURL(url);
      await page.route("**/leave?background=1", (route) => route.abort());
      await page.goto(`${stack.url}/logout`);
      await page.getByRole("button", { name: "Log out" }).click();
      await page.getByText("You’re logged out").waitFor();
      await page.goto(url);
      await page.getByLabel("Email address").waitFor();
    },
  );

  test("a link that asks first leads to the site, with no token left in the address bar", async () => {
    const url = `${siteOrigin(stack, "Docs")}/reports/`;
    const link = await stack.share(await stack.logIn(), "docs:/reports/", url, { confirm: true, maxUses: 1 });
    const page = await newProfile();
    await page.goto(link.url);
    await page.getByRole("button", { name: "Open" }).click();
    await page.waitForURL(url);
    await page.reload();
    expect(await heading(page)).toBe("content of /reports/index.html");
  });
});
