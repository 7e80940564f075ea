import { newAddress } from "../support/basics";
import { follow, heading, inspect, logInAt, useBrowser } from "../support/browser";
import { useProviders } from "../support/oidc";
import { newNumber, SMS } from "../support/sms";

const newProfile = useBrowser();
const stack = useProviders({ any: { label: "GitHub" } }, () => ({
  selfDelete: true,
  passkeys: {},
  sms: SMS,
}));

async function withFullAccount(options) {
  const user = await stack.call("users.create", {
    email: newAddress(),
    name: "Ada Lovelace",
    phone: newNumber(),
  });
  await stack.through("any", await stack.account({ email: user.email, email_verified: true }));
  await stack.share({ user }, "doc:1", "/doc", {
    label: "Plans for the engine",
    recipient: "charles@example.com",
  });
  const page = await newProfile(options);
  await logInAt(stack, page, `${stack.url}/login`, user.email);
  await follow(page, "link", "Not now");
  return { page, user };
}

test("the account page and the way to deleting pass axe", async () => {
  const { page, user } = await withFullAccount();
  await inspect(page, "logged-in");
  await follow(page, "link", "Your account");
  await inspect(page, "account", { fullPage: true, bothSchemes: true });
  await follow(page, "link", "Delete your account");
  await stack.nextMail(user.email, () => follow(page, "button", "Email me a code"));
  await inspect(page, "delete-account");
});

test("everything on it works without JavaScript, and after a reload", async () => {
  const { page, user } = await withFullAccount({ javaScriptEnabled: false });
  await page.goto(`${stack.url}/me/account?next=/app`);
  await page.getByLabel("Name").fill("Ada King");
  for (const button of ["Save the name", "Detach", "Revoke"]) {
    await follow(page, "button", button);
    await page.reload();
    expect(await page.getByRole("status").count()).toBe(1);
  }
  expect(await page.getByRole("button", { name: /Detach|Revoke/ }).count()).toBe(0);
  expect(await page.getByRole("link", { name: "Back to" }).getAttribute("href")).toBe("/app");
  expect(await page.getByLabel("Name").inputValue()).toBe("Ada King");

  await follow(page, "link", "Delete your account");
  const { code } = await stack.nextMail(user.email, () => follow(page, "button", "Email me a code"));
  await page.reload();
  await page.getByLabel("8-digit code").fill(code);
  await follow(page, "button", "Delete my account");
  expect(await heading(page)).toBe("Your account is deleted");
});
