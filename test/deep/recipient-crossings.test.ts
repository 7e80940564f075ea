import { Duration } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { createServerAuth } from "cdk-sesame/server";
import { newAddress } from "../support/basics";
import { FAULTS, withFault } from "../support/faults";
import { filledFolder, Surfer, siteOrigin } from "../support/site";
import { askBySms, newNumber, SMS } from "../support/sms";
import { backend, integrationOf, useSesame } from "../support/user-app";

// Where links, passes and sites meet a recipient's account, a change of user, folders and later deployments.

const PAGE = { accept: "text/html" };
const DOC = { scope: "doc:{id}", passRefusals: true };
const SESSION_SECONDS = 8 * 3600;
const DEEP_FOLDER = "/a/b/c/d/e/f/g/h/i/j/k/l/m/n/o/p/";
const SETTINGS = { sms: SMS, sessionMaxAge: Duration.seconds(SESSION_SECONDS) };

const stack = useSesame(SETTINGS, (scope, sesame) => {
  const guard = new SesameAuthorizer(scope, "Guard", { sesame });
  const guarded = backend(scope, "guarded", "guarded");
  sesame.api.addRoutes({
    path: "/docs/{id}",
    integration: integrationOf(guarded),
    authorizer: guard.http(DOC),
  });
  new HttpApi(scope, "Other").addRoutes({
    path: "/docs/{id}",
    integration: integrationOf(guarded),
    authorizer: guard.http(DOC),
  });

  const source = filledFolder(`${DEEP_FOLDER.slice(1)}q.txt`);
  new SesameSite(scope, "Handbook", { sesame, source, scope: "site:{path}", groups: ["staff"] });
});

let owner;
let site;
let lastId = 0;
beforeEach(async () => {
  owner = await newUser();
  site = siteOrigin(stack, "Handbook");
});

const newUser = (fields) => stack.call("users.create", { email: newAddress(), ...fields });
const statusOf = async (url, surfer = new Surfer()) => (await surfer.fetch(url)).status;

async function share(scope, page, options) {
  return { ...(await stack.share({ user: owner }, scope, page, options)), page };
}

function shareDoc(options, origin = stack.url) {
  const id = ++lastId;
  return share(`doc:${id}`, `${origin}/docs/${id}`, options);
}

/** Opens a link for one person in a new browser, by the mailed code. */
async function openByCode(link) {
  const surfer = new Surfer();
  const post = (fields) => surfer.at(stack.url).post("/login/open", { sesame: link.token, ...fields });
  const { code } = await stack.nextMail(link.recipient, post);
  const { url, status } = await surfer.visit((await post({ code })).json.next);
  expect([url, status]).toEqual([link.page, 200]);
  return surfer;
}

async function logOut(surfer) {
  const { location } = await surfer.at(stack.url).submit("/logout");
  await surfer.visit(new URL(location, stack.url).href);
}

describe("when someone else logs in at a browser", () => {
  test.each([
    ["has expired", () => stack.advance(SESSION_SECONDS + 1)],
    ["was ended from elsewhere", (ada) => stack.call("users.logOut", ada.user.id)],
  ])("the recipient's pass ends, though her session %s", async (_, endSession) => {
    const link = await shareDoc({ recipient: newAddress() });
    const surfer = await openByCode(link);
    await endSession(await stack.logIn(link.recipient, surfer.at(stack.url)));
    await stack.logIn(newAddress(), surfer.at(stack.url));
    expect(await statusOf(link.page, surfer)).toBe(403);
  });

  /** Fails each of the second login's calls to the table in turn. Gives those after which the first user's page still opens. */
  async function faultsThatLeaveAccess(setUp) {
    const leaks = [];
    for (let position = 0; ; position++) {
      const { surfer, page } = await setUp();
      const [browser, bob] = [surfer.at(stack.url), newAddress()];
      const { token } = await stack.ask(browser, bob);
      await stack.drain();
      const { hit } = await withFault(
        stack,
        FAULTS.failed,
        position,
        ({ service }) => service === "dynamodb",
        () => browser.post("/login/auth", { sesame: token }),
      );
      if (!hit) return leaks;
      stack.advance(301);
      if ((await browser.whoAmI()) === bob && (await statusOf(page, surfer)) === 200) leaks.push(hit);
    }
  }

  test("the recipient's pass on another host ends, whichever call of that login fails", async () => {
    const leaks = await faultsThatLeaveAccess(async () => {
      const link = await shareDoc({ recipient: newAddress() }, stack.apiOrigin("Other"));
      const surfer = await openByCode(link);
      await stack.logIn(link.recipient, surfer.at(stack.url));
      return { surfer, page: link.page };
    });
    expect(leaks).toEqual([]);
  });

  test("a site stops serving the earlier user, whichever call of that login fails", async () => {
    const leaks = await faultsThatLeaveAccess(async () => {
      const { email } = await newUser({ groups: ["staff"] });
      const surfer = new Surfer(await stack.logIn(email));
      expect((await surfer.visit(`${site}/`)).file).toBe("/index.html");
      return { surfer, page: `${site}/` };
    });
    expect(leaks).toEqual([]);
  });
});

describe("the pass that a recipient with an account has earned by a code", () => {
  let ada;
  let link;
  let surfer;
  beforeEach(async () => {
    ada = await newUser();
    link = await shareDoc({ recipient: ada.email });
    surfer = await openByCode(link);
  });

  test("stays ended when her disabled account is deleted", async () => {
    await stack.call("users.disable", ada.id);
    expect(await statusOf(link.page, surfer)).toBe(403);
    await stack.call("users.delete", ada.id);
    expect(await statusOf(link.page, surfer)).toBe(403);
  });

  test("ends when she is disabled, though she has changed her address", async () => {
    await stack.changeAddress(await stack.logIn(ada.email));
    await stack.call("users.disable", ada.id);
    expect(await statusOf(link.page, surfer)).toBe(403);
  });

  test("ends when her account is recovered from an intruder", async () => {
    await stack.call("users.recover", ada.id, { email: newAddress() });
    expect(await statusOf(link.page, surfer)).toBe(403);
  });
});

describe("a link for one person asks for a code from a session that has not proved the mailbox", () => {
  async function stepAfterPressing(browser, recipient) {
    const { token } = await shareDoc({ recipient });
    return (await browser.post("/login/open", { sesame: token })).json.step;
  }

  test("if users.create gave the address, and the login was by text message", async () => {
    const { email, phone } = await newUser({ phone: newNumber() });
    const browser = stack.client();
    await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
    expect(await stepAfterPressing(browser, email)).toBe("code");
  });

  test("if users.update gave the address, and only another browser has logged in by it", async () => {
    const [mallory, email] = [await stack.logIn(), newAddress()];
    await stack.call("users.update", mallory.user.id, { email });
    await stack.drain();
    await stack.logIn(email);
    expect(await stepAfterPressing(mallory, email)).toBe("code");
  });
});

describe("revoking a folder ends the link to a file in it", () => {
  test("16 levels below the root, or else throws", async () => {
    const link = await share(`site:${DEEP_FOLDER}q.txt`, `${site}${DEEP_FOLDER}q.txt`);
    expect((await new Surfer().visit(link.url)).file).toBeDefined();
    const error = await stack.call("links.revokeScope", `site:${DEEP_FOLDER}`).catch((thrown) => thrown);
    if (!error) expect((await new Surfer().visit(link.url)).file).toBeUndefined();
  });

  test("on a server, if the file's name has a colon", async () => {
    const scope = "files:/reports/10:30.pdf";
    const { url } = await share(scope, "/reports/10:30.pdf");
    const auth = createServerAuth({ url: stack.url });
    expect((await auth.check(new Request(url), { scope })).ok).toBe(true);
    await stack.call("links.revokeScope", "files:/reports/");
    expect((await auth.check(new Request(url), { scope })).ok).toBe(false);
  });
});

describe("the runtime library", () => {
  test("getToken gives no login token for a scope in place of its options", async () => {
    const sesame = await stack.call("getToken", owner.id, "doc:1").catch(() => "refused");
    const browser = stack.client();
    await browser.post("/login/auth", { sesame });
    expect(await browser.whoAmI()).toBeUndefined();
  });

  test("getUser takes no session for a scope in place of its options", async () => {
    const { cookies } = await stack.logIn();
    const cookie = [...cookies].map((pair) => pair.join("=")).join("; ");
    const event = { httpMethod: "GET", headers: { cookie } };
    expect(await stack.call("getUser", event, "doc:1").catch(() => undefined)).toBeFalsy();
  });

  test.each([{ maxAge: 60 }, { maxUses: 1 }, { oneTime: true }, { recipient: "ada@example.com" }])(
    "getToken refuses the limit %j, which it does not apply",
    async (limit) => {
      await expect(stack.call("getToken", owner.id, { scope: "doc:1", ...limit })).rejects.toMatchObject({
        code: "invalid_argument",
      });
    },
  );
});

describe("the command line", () => {
  test("links explain says that a link does not work while its recipient is disabled", async () => {
    const { url } = await shareDoc({ recipient: (await newUser({ active: false })).email });
    expect((await stack.cliJson("links", "explain", url)).valid).toBe(false);
  });
});

test("a browser that opens a site's one-use link in two tabs at once can go on reading", async () => {
  const link = await share("site:/reports/", `${site}/reports/`, { maxUses: 1 });
  const surfer = new Surfer();
  const browser = surfer.at(site);
  const slowTab = browser.clone();
  const slowAnswer = await slowTab.get((await slowTab.get(link.url, PAGE)).location, PAGE);
  expect((await surfer.visit(link.url)).file).toBe("/reports/index.html");
  // Only now does the second tab's answer reach the browser.
  for (const [name, value] of slowTab.cookies) browser.cookies.set(name, value);
  await surfer.visit(new URL(slowAnswer.location, site).href);
  stack.advance(301);
  expect((await surfer.visit(link.url)).file).toBe("/reports/index.html");
});

describe("with other settings", () => {
  afterEach(() => stack.redeploy({}));

  test("a site stops serving the earlier user at another's login, though cookieDomain was deployed in between", async () => {
    const browser = await stack.logIn((await newUser({ groups: ["staff"] })).email);
    const surfer = new Surfer(browser);
    expect((await surfer.visit(`${site}/`)).file).toBe("/index.html");
    await stack.redeploy({ cookieDomain: "example.com", publicUrl: "https://login.example.com" });
    await stack.logIn(newAddress(), browser);
    stack.advance(301);
    expect((await surfer.fetch(`${site}/`)).file).toBeUndefined();
  });

  test('a link that asks first opens with the parameterName "ticket", unless synth refuses that name', async () => {
    const error = await stack.redeploy({ tokens: { parameterName: "ticket" } }).catch((thrown) => thrown);
    if (error) expect(error.message).toContain("tokens.parameterName");
    else expect((await new Surfer().visit((await shareDoc({ confirm: true })).url)).status).toBe(200);
  });
});

test("a recipient's logout shuts a site after the key of her pass cookie has been retired", async () => {
  const link = await share("site:/reports/", `${site}/reports/`, { recipient: newAddress() });
  await stack.rotateKeys();
  stack.advance(61);
  const surfer = await openByCode(link);
  await stack.rotateKeys();
  stack.advance(61);
  // This signs the site's cookie with key3, and leaves that of the login page's host with key2.
  await surfer.visit((await share("site:/assets/", `${site}/assets/logo.txt`)).url);
  await stack.cliJson("keys", "retire", "key2", "--yes");
  stack.advance(61);
  await logOut(surfer);
  stack.advance(301);
  expect((await surfer.fetch(link.page)).file).toBeUndefined();
});
