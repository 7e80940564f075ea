import { createPrivateKey } from "node:crypto";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { decideOnSiteSession } from "../../lib/auth/guard/site-sessions";
import { edgeHandler } from "../../lib/local/cloudfront/edge-functions";
import { Client } from "./client";
import { addPasskey, SoftPasskey } from "./passkey";
import { filledBucket, Surfer, siteOrigin } from "./site";
import { askBySms, nextSms, SMS } from "./sms";
import { backend, integrationOf } from "./user-app";

// What a release can store since 0.2: passkeys, numbers, invitations, undo links, passes, tickets and site passes.

const PAGE = { accept: "text/html" };
const PHONE = "+447400900001";

export const LATER_PROPS = { passkeys: {}, sms: SMS, emailChange: true };

export function addGuardsAndSite(scope, sesame) {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const [echo, guarded] = [backend(scope, "echo", "echo"), backend(scope, "guarded", "guarded")];
  const add = (api, path, fn, options) =>
    api.addRoutes({
      path,
      integration: integrationOf(fn),
      authorizer: guard.http({ scope: "doc:{id}", ...options }),
    });
  const other = new HttpApi(scope, "Other");
  add(sesame.api, "/docs/{id}", echo);
  add(other, "/plain/{id}", echo);
  add(other, "/wrapped/{id}", guarded, { passRefusals: true });
  new SesameSite(scope, "Site", { sesame, bucket: filledBucket(scope, "Files"), scope: "site:{path}" });
}

const jarOf = (client) => [...client.cookies];
const clientWith = (base, jar) => Object.assign(new Client(base), { cookies: new Map(jar) });
const siteSettings = (stack) =>
  JSON.parse(stack.functionNamed("site").properties.Environment.Variables.SESAME_CONFIG).site;

async function recordWaysIn(stack) {
  await stack.call("users.create", { email: "keys@example.com", phone: PHONE });
  const byLink = await stack.logIn("keys@example.com");
  const passkey = await addPasskey(byLink, "Laptop");
  const [byPasskey, byText, waiting] = [stack.client(), stack.client(), stack.client()];
  await passkey.logIn(byPasskey);
  await byText.post("/login/code", { code: (await askBySms(stack, byText, PHONE)).code });
  const textCode = (await askBySms(stack, waiting, PHONE)).code;

  const adding = await stack.logIn("adding@example.com");
  const phone = "+447400900002";
  const proof = await nextSms(stack, phone, () => adding.post("/me/phone", { phone }));
  const notice = await stack.changeAddress(await stack.logIn("before@example.com"), "after@example.com");
  const email = "invited@example.com";
  const invitation = await stack.nextMail(email, () =>
    stack.call("users.invite", { email, groups: ["team"], invitedBy: byLink.user.id, next: "/welcome" }),
  );
  return {
    passkey: {
      id: passkey.id,
      userHandle: passkey.userHandle,
      key: passkey.keys.privateKey.export({ format: "jwk" }),
    },
    sessions: { link: jarOf(byLink), passkey: jarOf(byPasskey), sms: jarOf(byText) },
    text: { cookies: jarOf(waiting), code: textCode },
    phoneProof: { cookies: jarOf(adding), code: proof.code },
    undo: { token: notice.token, code: notice.code },
    invitation: invitation.token,
  };
}

async function expectWaysIn(stack, { passkey, sessions, text, phoneProof, undo, invitation }) {
  for (const [method, jar] of Object.entries(sessions)) {
    const listed = (await clientWith(stack.url, jar).getJson("/me/sessions")).json.sessions;
    expect(listed.find(({ current }) => current).method).toBe(method);
  }
  const byText = await clientWith(stack.url, text.cookies).post("/login/code", { code: text.code });
  expect(byText.json.user).toMatchObject({ email: "keys@example.com", phone: PHONE });
  const device = Object.assign(new SoftPasskey(stack.origin), {
    id: passkey.id,
    userHandle: passkey.userHandle,
    keys: { privateKey: createPrivateKey({ key: passkey.key, format: "jwk" }) },
  });
  expect((await device.logIn(stack.client())).json.user.email).toBe("keys@example.com");

  const adding = clientWith(stack.url, phoneProof.cookies);
  await adding.post("/me/phone", { code: phoneProof.code });
  expect((await adding.get("/me")).json.phone).toBe("+447400900002");
  expect((await stack.client().post("/login/undo", { sesame: undo.token, code: undo.code })).json).toEqual({
    email: "before@example.com",
  });
  expect((await stack.client().post("/login/auth", { sesame: invitation })).json).toMatchObject({
    next: "/welcome",
    user: { email: "invited@example.com", groups: ["team"] },
  });
}

async function recordGuests(stack) {
  const owner = await stack.logIn("sharer@example.com");
  const other = stack.apiOrigin("Other");
  const share = (id, url, options) => stack.share(owner, `doc:${id}`, `${url}/${id}`, options);
  const press = (browser, { token }, fields) => browser.post("/login/open", { sesame: token, ...fields });
  const askForCode = (browser, link) => stack.nextMail(link.recipient, () => press(browser, link));

  const guest = await stack.logIn("guest@example.com");
  await press(guest, await share("pressed", "/docs", { confirm: true, maxUses: 1 }));
  await press(guest, await share("bySession", "/docs", { recipient: guest.email }));
  const byCode = await share("byCode", "/docs", { recipient: "outsider@example.com" });
  await press(guest, byCode, { code: (await askForCode(guest, byCode)).code });
  const waiting = await share("waiting", "/docs", { recipient: "waiting@example.com" });
  const { code } = await askForCode(guest, waiting);

  const plain = await press(guest, await share("ticket", `${other}/plain`, { confirm: true }));
  const surfer = new Surfer(guest);
  const carried = await press(guest, await share("carried", `${other}/wrapped`, { confirm: true }));
  await surfer.visit(carried.json.next);
  return {
    cookies: jarOf(guest),
    waiting: { token: waiting.token, code },
    ticket: new URL(plain.json.next).search,
    otherHost: jarOf(surfer.at(other)),
  };
}

async function expectGuests(stack, { cookies, waiting, ticket, otherHost }) {
  const guest = clientWith(stack.url, cookies);
  const other = stack.apiOrigin("Other");
  await guest.post("/login/open", { sesame: waiting.token, code: waiting.code });
  const replies = await Promise.all([
    ...["pressed", "bySession", "byCode", "waiting"].map((id) => guest.get(`/docs/${id}`)),
    new Client(other).get(`/plain/ticket${ticket}`),
    clientWith(other, otherHost).get("/wrapped/carried"),
  ]);
  expect(replies.map(({ json }) => [json.scope, json.recipient])).toEqual([
    ["doc:pressed", undefined],
    ["doc:bySession", "guest@example.com"],
    ["doc:byCode", "outsider@example.com"],
    ["doc:waiting", "waiting@example.com"],
    ["doc:ticket", undefined],
    ["doc:carried", undefined],
  ]);
}

async function recordSite(stack) {
  const url = siteOrigin(stack, "Site");
  const user = await stack.logIn("reader@example.com");
  const link = await stack.share(user, "site:/reports/", `${url}/reports/`);
  const [member, guest] = [new Surfer(user), new Surfer()];
  await member.visit(url);
  await guest.visit(link.url);
  return {
    url,
    key: await stack.context.secret(siteSettings(stack).keyArns[0]),
    token: link.token,
    member: jarOf(member.at(url)),
    guest: jarOf(guest.at(url)),
  };
}

/** Whether today's edge code, with the recorded key in it, lets these cookies read the file. */
function edgeLetsThrough(stack, key, jar, uri) {
  const [{ properties }] = stack.runtime.deployment.all("AWS::CloudFront::Function");
  const code = properties.FunctionCode.replace(/\{\{resolve:[^}]+\}\}/, key);
  const cookies = Object.fromEntries(jar.map(([name, value]) => [name, { value }]));
  const request = { method: "GET", uri, querystring: {}, headers: {}, cookies };
  return edgeHandler(code, stack.context.now)({ request }).uri === uri;
}

async function expectSite(stack, { url, key, token, member, guest }) {
  expect([
    edgeLetsThrough(stack, key, member, "/LICENSE.txt"),
    edgeLetsThrough(stack, key, guest, "/reports/q1.txt"),
    edgeLetsThrough(stack, key, guest, "/LICENSE.txt"),
  ]).toEqual([true, true, false]);

  // This stack has another site key, so the guest's site pass has to be renewed from the stored pass.
  const here = siteOrigin(stack, "Site");
  const returning = new Surfer(clientWith(here, guest));
  expect((await returning.visit(`${here}/reports/q1.txt`, PAGE)).file).toBe("/reports/q1.txt");
  expect((await new Surfer().visit(`${here}/reports/?sesame=${token}`)).file).toBe("/reports/index.html");

  // A site's session is bound to the site's address, which has another port in each run.
  const config = { ...stack.context.config, site: { ...siteSettings(stack), url } };
  const [, session] = member.find(([name]) => name.endsWith("site_session"));
  const decision = await decideOnSiteSession({ ...stack.context, config }, session);
  expect(decision.identity.email).toBe("reader@example.com");
}

export async function recordLater(stack) {
  return {
    waysIn: await recordWaysIn(stack),
    guests: await recordGuests(stack),
    site: await recordSite(stack),
  };
}

export async function expectLater(stack, { waysIn, guests, site }) {
  await expectWaysIn(stack, waysIn);
  await expectGuests(stack, guests);
  await expectSite(stack, site);
}
