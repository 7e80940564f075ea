import { Duration, SecretValue } from "aws-cdk-lib";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { signRecord } from "../../lib/auth/core/record-tokens";
import { KeyRing } from "../../lib/tokens/key-ring";
import { V3 } from "../../lib/tokens/v3";
import { newAddress } from "../support/basics";
import { useSesame } from "../support/user-app";

const OLD_KEY = "o".repeat(40);
const stack = useSesame((scope) => ({
  tokens: {
    parameterName: "t",
    keyLabel: "second",
    signatureSize: 24,
    fallbackKeys: [new Secret(scope, "Old", { secretStringValue: SecretValue.unsafePlainText(OLD_KEY) })],
    invalidateOnCredentialChange: false,
    invalidateOnEmailChange: true,
    maxAge: Duration.hours(2),
    oneTime: false,
    userField: "email",
    packer: "string",
  },
}));
const newUser = () => stack.call("users.create", { email: newAddress() });
const opens = async (token, options) => Boolean(await stack.call("getUser", token, options));

test("the mailed link and the landing page use the parameter's name", async () => {
  const browser = stack.client();
  const { link, token } = await stack.ask(browser, newAddress());
  expect(link).toBe(`${stack.url}/login/auth?t=${token}`);
  expect((await browser.get(link)).text).toContain('name="t"');
  expect((await browser.post("/login/auth", { sesame: token })).status).toBe(400);
  expect((await browser.post("/login/auth", { t: token })).status).toBe(200);
});

test("a token names its user by the field, is reusable, and lasts for maxAge or what the call says", async () => {
  const user = await newUser();
  const { t: token } = await stack.call("getParameters", user.id);
  expect(Buffer.from(token.slice(1), "base64url").toString()).toContain(user.email);
  stack.advance(7100);
  expect([await opens(token), await opens(token), await opens(token, { maxAge: 60 })]).toEqual([
    true,
    true,
    false,
  ]);
  stack.advance(100);
  expect([await opens(token), await opens(token, { maxAge: 86_400 })]).toEqual([false, true]);
  // On a request, the age may be meant for a login, and revives no token.
  expect(await opens({ request: `${stack.url}/?t=${token}` }, { maxAge: 86_400 })).toBe(false);
});

test("a change of address ends tokens and share links, and the credential stamp does not", async () => {
  const user = await newUser();
  const link = await stack.share({ user }, "a", "/");
  const both = [link.token, await stack.call("getToken", user.id, { scope: "a" })];
  const verdicts = () => Promise.all(both.map((token) => opens(token, { scope: "a" })));
  await stack.call("users.bumpCredentialStamp", user.id);
  expect(await verdicts()).toEqual([true, true]);
  for (const email of [newAddress(), user.email]) await stack.call("users.update", user.id, { email });
  expect(await verdicts()).toEqual([false, false]);
});

test("a fallback key counts under the same label and signature size only", async () => {
  const user = await newUser();
  const { id } = await stack.share({ user }, "a", "/");
  const signed = (label, size) =>
    signRecord(
      new V3(new KeyRing(OLD_KEY, [], label), size),
      { kind: "shareLink", subject: user.id, id, issuedAt: 0 },
      "a",
    );
  const tokens = [signed("second", 24), signed("first", 24), signed("second", 16)];
  expect(await Promise.all(tokens.map((token) => opens(token, { scope: "a" })))).toEqual([
    true,
    false,
    false,
  ]);
});

test("a token that names its user by address stays ended when the address returns, under any setting", async () => {
  await stack.redeploy({ tokens: { userField: "email" } });
  const user = await newUser();
  const token = await stack.call("getToken", user.id, { scope: "a" });
  expect(await opens(token, { scope: "a" })).toBe(true);
  for (const email of [newAddress(), user.email]) await stack.call("users.update", user.id, { email });
  expect(await opens(token, { scope: "a" })).toBe(false);
  expect(await opens(await stack.call("getToken", user.id, { scope: "a" }), { scope: "a" })).toBe(true);
});
