import { SesameAuthorizer } from "cdk-sesame";
import { eventually, newAddress } from "../support/basics";
import {
  addAuthenticator,
  follow,
  heading,
  inspect,
  LIKE_A_PASSWORD_MANAGER,
  logInAt,
  useBrowser,
} from "../support/browser";
import { backend, integrationOf, useSesame } from "../support/user-app";

const stack = useSesame({ passkeys: { requiredForGroups: ["admin"] } }, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const integration = integrationOf(backend(scope, "guarded", "guarded"));
  sesame.api.addRoutes({
    path: "/vault",
    integration,
    authorizer: guard.http({ methods: ["passkey"], passRefusals: true }),
  });
});
const newProfile = useBrowser();

const DEVICES = () => `${stack.url}/me/sessions`;
const press = (page, name) => page.getByRole("button", { name }).click();
const alertOf = (page) => page.locator("form.passkey [role=alert]:not(:empty)").textContent();

/** The virtual authenticator answers autofill at once, so a test of the button switches autofill off. */
async function browserWithAuthenticator({ autofill = false } = {}) {
  const page = await newProfile();
  if (!autofill)
    await page.addInitScript("PublicKeyCredential.isConditionalMediationAvailable = async () => false");
  return Object.assign(page, { authenticator: await addAuthenticator(page) });
}

async function withPasskey(options) {
  const page = await browserWithAuthenticator(options);
  const email = await logInAt(stack, page, DEVICES());
  await follow(page, "button", "Add a passkey");
  expect(page.url()).toBe(DEVICES());
  return { page, email };
}

test("the offer can be skipped, keeps the destination, and does not come again", async () => {
  const page = await browserWithAuthenticator();
  const email = await logInAt(stack, page, DEVICES());
  await inspect(page, "passkey-offer");
  await follow(page, "link", "Not now");
  expect(page.url()).toBe(DEVICES());
  await page.context().clearCookies();
  await logInAt(stack, page, DEVICES(), email);
  expect(page.url()).toBe(DEVICES());
});

test("autofill logs in, and leads to the destination", async () => {
  const { page } = await withPasskey({ autofill: true });
  await page.context().clearCookies();
  await page.goto(DEVICES(), { waitUntil: "commit" });
  await page.getByText("by passkey").waitFor();
  expect(page.url()).toBe(DEVICES());
});

test("the button logs in; then the passkey is renamed, removed and refused", async () => {
  const { page } = await withPasskey();
  await page.context().clearCookies();
  await page.goto(`${stack.url}/me/passkeys`);
  await inspect(page, "login-with-passkeys");
  await follow(page, "button", "Use a passkey");
  await page.getByText("Rename or remove").click();
  await page.getByRole("textbox").fill("My laptop");
  await inspect(page, "passkeys");
  await follow(page, "button", "Rename");
  expect(await page.locator("li").textContent()).toMatch(/My laptop.*Last used/s);
  await page.getByText("Rename or remove").click();
  await page.addInitScript("delete PublicKeyCredential.signalAllAcceptedCredentials");
  await follow(page, "button", "Remove");

  await page.context().clearCookies();
  await page.goto(`${stack.url}/login`);
  await press(page, "Use a passkey");
  expect(await alertOf(page)).toContain("no longer works");
});

test.each(["recover", "disable"])("a passkey is refused after users.%s", async (operation) => {
  const { page, email } = await withPasskey();
  await stack.call(`users.${operation}`, { email });
  await page.goto(`${stack.url}/login`);
  await press(page, "Use a passkey");
  expect(await alertOf(page)).not.toContain("No passkey was used");
  expect(await page.evaluate("fetch('/me').then((reply) => reply.status)")).toBe(401);
});

test("after a cancelled prompt, and without JavaScript, mail works as before", async () => {
  const page = await browserWithAuthenticator();
  await page.goto(`${stack.url}/login`);
  await press(page, "Use a passkey");
  expect(await alertOf(page)).toContain("No passkey was used");
  await page.getByLabel("Email address").fill(newAddress());
  await follow(page, "button", "Email me a link");
  expect(await heading(page)).toBe("Check your email");

  const plain = await newProfile({ javaScriptEnabled: false });
  await logInAt(stack, plain, DEVICES());
  expect(await plain.getByRole("button").count()).toBe(0);
  await follow(plain, "link", "Not now");
  expect(plain.url()).toBe(DEVICES());
});

test("a route that demands a passkey has one added, asks for it, and gets the browser back", async () => {
  const page = await browserWithAuthenticator();
  await logInAt(stack, page, DEVICES());
  await page.goto(`${stack.url}/vault?drawer=2`);
  await follow(page, "link", "Add a passkey");
  await follow(page, "button", "Add a passkey");
  await inspect(page, "passkey-needed");
  await follow(page, "button", "Use a passkey");
  expect([page.url(), await page.content()]).toEqual([
    `${stack.url}/vault?drawer=2`,
    expect.stringContaining('"passkey"'),
  ]);
});

test("an admin who comes by mail is asked for the passkey, and keeps the destination", async () => {
  const { page, email } = await withPasskey();
  await stack.call("users.update", { email }, { groups: ["admin"] });
  await page.context().clearCookies();
  await logInAt(stack, page, DEVICES(), email);
  expect(await heading(page)).toBe("Your passkey is needed");
  await follow(page, "link", "Use a passkey");
  await follow(page, "button", "Use a passkey");
  expect(page.url()).toBe(DEVICES());
});

test("a password manager's credential adds a passkey and logs in, and a second one on the device is explained", async () => {
  const page = await browserWithAuthenticator();
  await page.addInitScript(LIKE_A_PASSWORD_MANAGER);
  await logInAt(stack, page, `${stack.url}/me/passkeys`);
  await follow(page, "button", "Add a passkey");
  await press(page, "Add a passkey");
  expect(await alertOf(page)).toContain("has a passkey for your account already");
  await page.context().clearCookies();
  await page.goto(DEVICES());
  await follow(page, "button", "Use a passkey");
  await page.getByText("by passkey").waitFor();
});

test("the device learns of a new address, and of a passkey that was removed here or elsewhere", async () => {
  const { page, email } = await withPasskey();
  const onDevice = async () => (await page.authenticator.credentials()).map(({ userName }) => userName);
  const moved = newAddress();
  await stack.call("users.update", { email }, { email: moved });
  await page.goto(`${stack.url}/me/account`);
  await eventually("the new name", async () => (await onDevice())[0] === moved);
  await page.goto(`${stack.url}/me/passkeys`);
  await page.getByText("Rename or remove").click();
  await follow(page, "button", "Remove");
  await eventually("an empty device", async () => (await onDevice()).length === 0);

  await follow(page, "button", "Add a passkey");
  await stack.call("users.recover", { email: moved });
  await page.goto(`${stack.url}/login`);
  await press(page, "Use a passkey");
  await eventually("an empty device", async () => (await onDevice()).length === 0);
});

test("autofill is offered again after a failure", async () => {
  const { page } = await withPasskey({ autofill: true });
  await page.context().clearCookies();
  await page.route("**/login/passkey", (route) => route.abort(), { times: 2 });
  await page.goto(DEVICES(), { waitUntil: "commit" });
  await page.getByText("by passkey").waitFor();
});
