import { createHmac, hash } from "node:crypto";
import { App } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { checkProviders } from "../../lib/constructs/settings/providers";
import { connectProvider } from "../../lib/providers/client";
import { isOutage } from "../../lib/providers/transport";
import { scratchFolder } from "../support/basics";
import { exampleStack } from "../support/cdk";

// The presets' hosts cannot be reached from a test, so a function answers in their place.

const handshake = { state: "state", verifier: "v".repeat(43), nonce: "nonce" };
const BACK = "https://login.example.com/callback";

async function logIn(connection, answers) {
  const requests = new Map();
  const send = async (url, options) => {
    requests.set(url, options);
    const answer = answers[url];
    return typeof answer === "number" ? new Response("", { status: answer }) : Response.json(answer);
  };
  const client = await connectProvider({ clientId: "id", ...connection }, "s-ecret", send);
  const start = new URL(await client.authorizationUrl(BACK, handshake));
  expect(start.searchParams.get("code_challenge")).toBe(hash("sha256", handshake.verifier, "base64url"));
  return {
    start,
    requests,
    assertion: await client.assertion(new URL(`${BACK}?code=c&state=state`), handshake),
  };
}

const TOKEN = { access_token: "a", token_type: "bearer" };
const github = (emails) => ({
  "https://github.com/login/oauth/access_token": TOKEN,
  "https://api.github.com/user": { id: 7, name: "Ada", email: "public@example.com" },
  "https://api.github.com/user/emails?per_page=100": emails,
});

test.each([true, false])("GitHub gives the primary address, verified: %s", async (verified) => {
  const { start, assertion } = await logIn(
    { type: "github" },
    github([
      { email: "b@example.com", verified: true },
      { email: "a@example.com", primary: true, verified },
    ]),
  );
  expect(start.href).toMatch(/^https:\/\/github.com\/login\/oauth\/authorize\?.*scope=user%3Aemail/);
  expect(assertion).toMatchObject({
    subject: "7",
    name: "Ada",
    email: "a@example.com",
    emailVerified: verified,
  });
});

test("X gets Basic authentication and the verifier, and gives the confirmed address", async () => {
  const { requests, assertion } = await logIn(
    { type: "x" },
    {
      "https://api.x.com/2/oauth2/token": TOKEN,
      "https://api.x.com/2/users/me?user.fields=confirmed_email": {
        data: { id: "9", confirmed_email: "a@example.com" },
      },
    },
  );
  const { headers, body } = requests.get("https://api.x.com/2/oauth2/token");
  expect([headers.authorization, body.get("code_verifier")]).toEqual([
    `Basic ${btoa("id:s-ecret")}`,
    handshake.verifier,
  ]);
  expect(assertion).toMatchObject({ subject: "9", email: "a@example.com", emailVerified: true });
});

test("Facebook gets the proof of our secret, and its address never counts as verified", async () => {
  const proof = createHmac("sha256", "s-ecret").update(TOKEN.access_token).digest("hex");
  const { assertion } = await logIn(
    { type: "facebook" },
    {
      "https://graph.facebook.com/oauth/access_token": TOKEN,
      [`https://graph.facebook.com/me?fields=id,name,email&appsecret_proof=${proof}`]: {
        id: "5",
        email: "a@example.com",
      },
    },
  );
  expect(assertion).toMatchObject({ subject: "5", emailVerified: false });
});

test.each([
  [503, true],
  [403, true],
])("an answer of %i counts as an outage: %s", async (status, outage) => {
  expect(await logIn({ type: "github" }, github(status)).then(() => "accepted", isOutage)).toBe(outage);
});

test.each([
  ["incorrect_client_credentials", true],
  ["bad_verification_code", false],
])("GitHub's %s counts as an outage: %s", async (error, outage) => {
  const answers = { "https://github.com/login/oauth/access_token": { error } };
  expect(await logIn({ type: "github" }, answers).then(() => "accepted", isOutage)).toBe(outage);
});

const PERSONAL = "9188040d-6c67-4c5b-b112-36a304b66dad";
const GOOGLE = "https://accounts.google.com";
const microsoft = (tenant) => `https://login.microsoftonline.com/${tenant}/v2.0`;

test.each([
  ["google", { email: "a@gmail.com", email_verified: true }, true],
  ["google", { email: "a@example.com", email_verified: true, hd: "example.com" }, true],
  ["google", { email: "a@example.com", email_verified: true }, false],
  ["google", { email: "a@gmail.com", email_verified: false }, false],
  ["microsoft", { email: "a@example.com", xms_edov: true }, true],
  ["microsoft", { email: "a@example.com", xms_edov: true, tid: PERSONAL }, false],
  ["microsoft", { email: "a@outlook.com", xms_edov: "1", tid: PERSONAL }, true],
  ["microsoft", { email: "a@example.com", xms_edov: true, idp: "live.com" }, false],
  ["microsoft", { email: "a@example.com", email_verified: true }, false],
])("%s with %j has verified the address: %s", async (type, claims, emailVerified) => {
  const [issuer, published, iss] =
    type === "google"
      ? [GOOGLE, GOOGLE, GOOGLE]
      : [microsoft("common"), microsoft("{tenantid}"), microsoft(claims.tid ?? "t1")];
  const keys = await generateKeyPair("RS256");
  const jwt = new SignJWT({
    tid: "t1",
    ...claims,
    iss,
    sub: "s",
    aud: "id",
    nonce: "nonce",
  }).setProtectedHeader({ alg: "RS256" });
  const { assertion } = await logIn(
    { type, issuer },
    {
      [`${issuer}/.well-known/openid-configuration`]: {
        issuer: published,
        authorization_endpoint: `${issuer}/a`,
        token_endpoint: `${issuer}/t`,
        jwks_uri: `${issuer}/k`,
      },
      [`${issuer}/t`]: {
        ...TOKEN,
        id_token: await jwt.setIssuedAt().setExpirationTime("1m").sign(keys.privateKey),
      },
      [`${issuer}/k`]: { keys: [await exportJWK(keys.publicKey)] },
    },
  );
  expect(assertion).toMatchObject({ issuer: iss, subject: "s", emailVerified });
});

const synth = (providers) =>
  Template.fromStack(
    exampleStack(new App({ outdir: scratchFolder() }), { from: "a@example.com", providers }),
  );
const google = { type: "google", clientId: "id", secretName: "google-client" };

test("the function exists only with a provider, and names its secret so that Secrets Manager cannot mistake it", () => {
  const find = (providers) =>
    Object.values(
      synth(providers).findResources("AWS::Lambda::Function", {
        Properties: { Description: "cdk-sesame provider" },
      }),
    );
  expect(find()).toEqual([]);
  expect(JSON.stringify(find([google]))).toContain('secretId\\":\\"google-client\\"');
});

test.each([
  [[{ ...google, type: "oidc" }], /issuer" is for type "oidc", which needs it/],
  [[{ ...google, type: "oidc", issuer: "http://example.com" }], /https:\/\//],
  [[google, google], /two with the id "google"/],
  [[{ ...google, id: "My-IdP" }], /lower-case letters/],
  [[{ ...google, staff: [{}] }], /needs either a domain/],
  [[{ ...google, staff: [{ pattern: "a)|(.*" }] }], /no regular expression/],
  [[{ ...google, staff: [{ pattern: ".*@corp.example" }] }], /lookalike/],
  [[{ ...google, type: "facebook", staff: [] }], /Facebook does not say/],
])("synth refuses %j", (providers, message) => {
  expect(() => synth(providers)).toThrow(message);
});

test("staff at GitHub and X prove their address by mail, unless that is turned off", () => {
  const staff = [{ domain: "corp.example" }];
  const common = { clientId: "id", secret: { secretArn: "arn", secretName: "name" }, staff };
  const providers = checkProviders([
    ...["github", "x", "google"].map((type) => ({ ...common, type })),
    { ...common, type: "github", id: "trusted", staffProofByMail: false },
  ]);
  expect(providers.map(({ rules }) => rules.staffProofByMail)).toEqual([true, true, false, false]);
});
