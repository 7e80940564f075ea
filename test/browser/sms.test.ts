import { newAddress, otherCode } from "../support/basics";
import { follow, heading, inspect, useBrowser } from "../support/browser";
import { nextSms, SMS } from "../support/sms";
import { useExample } from "../support/stack";

const stack = useExample({ sms: SMS });
const newProfile = useBrowser();
const PHONE = "+447400123456";

test("someone adds a number, and later logs in with it after a typo", async () => {
  const [page, email] = [await newProfile(), newAddress()];
  await page.goto(`${stack.url}/me/phone`);
  await inspect(page, "login-with-number");
  await page.getByLabel("Email address or mobile number").fill(email);
  const mail = await stack.nextMail(email, () => follow(page, "button", "Continue"));
  await page.getByLabel("8-digit code").fill(mail.code);
  await follow(page, "button", "Log in");

  await page.getByLabel("Mobile number").fill("020 7946 0000");
  await follow(page, "button", "Text me a code");
  await inspect(page, "phone-error");
  await page.getByLabel("Mobile number").fill("07400 123456");
  const proof = await nextSms(stack, PHONE, () => follow(page, "button", "Text me a code"));
  await page.reload();
  await page.getByLabel("8-digit code").fill(proof.code);
  await inspect(page, "phone-code");
  await follow(page, "button", "Continue");
  expect(await page.locator("main").textContent()).toContain(`You can log in with ${PHONE}`);

  await page.context().clearCookies();
  await page.goto(`${stack.url}/me/sessions`);
  await page.getByLabel("Email address or mobile number").fill("07400 123465");
  await follow(page, "button", "Continue");
  await follow(page, "link", "Wrong number?");
  await page.getByLabel("Email address or mobile number").fill("+44 (0)7400 123-456");
  const { code } = await nextSms(stack, PHONE, () => follow(page, "button", "Continue"));
  await page.getByLabel("8-digit code").fill(otherCode(code));
  await follow(page, "button", "Log in");
  expect(await heading(page)).toBe("Check your phone");
  await inspect(page, "code-sent");
  await page.getByLabel("8-digit code").fill(code);
  await follow(page, "button", "Log in");
  expect(await page.locator("main").textContent()).toContain("by text message");

  await page.goto(`${stack.origin}/_dev/inbox`);
  expect(await page.locator("main").textContent()).toContain(code);
});
