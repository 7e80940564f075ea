import { Duration, SecretValue } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { djangoTokens } from "cdk-sesame/django";
import { newAddress, scratchFile } from "../support/basics";
import { filledFolder, Surfer, siteOrigin } from "../support/site";
import { askBySms, newNumber, SMS } from "../support/sms";
import { backend, inAnotherApp, integrationOf, useSesame } from "../support/user-app";

// Passes and links after their recipient or their folder has gone, and scopes as an operator types them.

const NOTES = Array.from({ length: 11 }, (_, index) => `notes/${"abcdefghijk"[index]}`);

describe("on a stack with guards, sites and another app", () => {
  const stack = useSesame({ sms: SMS }, (scope, sesame) => {
    const guard = new SesameAuthorizer(scope, "Guard", { sesame });
    const guarded = backend(scope, "guarded", "guarded");
    for (const api of [sesame.api, new HttpApi(scope, "Other")])
      api.addRoutes({
        path: "/docs/{id}",
        integration: integrationOf(guarded),
        authorizer: guard.http({ scope: "doc:{id}", passRefusals: true }),
      });
    const addSite = (id, props, ...files) =>
      new SesameSite(scope, id, { sesame, source: filledFolder(...files), ...props });
    addSite("Handbook", { scope: "site:{path}@handbook" });
    addSite("Dashed", { scope: "dashed:{path}-docs" });
    addSite("Slashed", { scope: "slashed:{path}@a/b" });
    addSite("Wiki", { scope: "site:{path}@wiki" });
    addSite("Manual", { scope: "manual:{path}" }, "docs/1.2/index.html", ...NOTES);
    addSite("Blog", { scope: "blog:{path}", routing: "html" }, "release-1.2.html");
    addSite("Spa", { scope: "spa:{path}", routing: "app" });

    const { second, imported } = inAnotherApp(scope, sesame);
    imported.grantShareLinks(backend(second, "otherSharer", "call"));
  });

  let lastId = 0;
  const newUser = (fields) => stack.call("users.create", { email: newAddress(), ...fields });

  /** A link for one person, and the steps that one browser can take with it. */
  async function linkFor(recipient, { browser = stack.client(), origin = stack.url } = {}) {
    const page = `${origin}/docs/${++lastId}`;
    const { token } = await stack.share({ user: await newUser() }, `doc:${lastId}`, page, { recipient });
    const press = (fields) => browser.post("/login/open", { sesame: token, ...fields });
    async function enterCode() {
      await stack.drain();
      const { code } = await stack.nextMail(recipient, press);
      return press({ code });
    }
    return { page, token, browser, press, enterCode, status: async () => (await browser.get(page)).status };
  }

  async function openedByCode(recipient) {
    const visit = await linkFor(recipient);
    await visit.enterCode();
    expect(await visit.status()).toBe(200);
    return visit;
  }

  test("a recipient's logout ends a copy of her pass whose cookie has been shown to the link's page", async () => {
    const other = stack.apiOrigin("Other");
    const { page, token, browser, enterCode } = await linkFor(newAddress(), { origin: other });
    const second = new Surfer();
    expect((await second.visit((await enterCode()).json.next)).status).toBe(200);

    const copy = second.at(other).cookies.get("__Host-sesame_host_pass");
    second.at(stack.url).cookies.set("__Host-sesame_pass", copy);
    await second.visit(`${stack.url}/login/open?sesame=${token}`);

    await browser.post("/logout");
    expect((await second.fetch(page)).status).toBe(403);
  });

  describe("a disabled recipient stays shut out when she signs up again by herself", () => {
    test("after her account was deleted", async () => {
      const ada = await newUser();
      const browser = stack.client();
      const visit = await linkFor(ada.email, { browser });
      await stack.call("users.disable", ada.id);
      await stack.call("users.delete", ada.id);
      await visit.enterCode();
      expect(await visit.status()).toBe(403);

      await stack.logIn(ada.email, browser);
      await visit.press();
      expect(await visit.status()).toBe(403);
    });

    test("until an operator, whom users show has told, enables her", async () => {
      const { id, email } = await newUser();
      await stack.call("users.disable", id);
      await stack.call("users.delete", id);
      const shown = async () => (await stack.cli("users", "show", email)).stdout;
      expect(await shown()).toContain("this address was disabled");
      await stack.logIn(email);
      expect(await shown()).toContain("this address was disabled");
      await stack.cliJson("users", "enable", email);
      stack.advance(1);
      await openedByCode(email);
    });

    test("by a link from an app's createLoginLink", async () => {
      const ada = await newUser();
      const visit = await linkFor(ada.email);
      await stack.call("users.disable", ada.id);
      await stack.call("users.delete", ada.id);
      const { url } = await stack.call("createLoginLink", { email: ada.email }, { create: true });
      await visit.browser.post("/login/auth", { sesame: new URL(url).searchParams.get("sesame") });
      await visit.press();
      expect(await visit.status()).toBe(403);
    });

    test("at the address from which her disabled account had moved", async () => {
      const ada = await stack.logIn();
      const browser = stack.client();
      const visit = await linkFor(ada.email, { browser });
      await stack.changeAddress(ada);
      await stack.call("users.disable", ada.user.id);
      await visit.enterCode();
      expect(await visit.status()).toBe(403);

      await stack.logIn(ada.email, browser);
      await visit.press();
      expect(await visit.status()).toBe(403);
    });
  });

  describe("the pass that a code earned before the recipient had an account", () => {
    test("ends when her account is deleted, as one that was earned afterwards does", async () => {
      const email = newAddress();
      const earlier = await openedByCode(email);
      const { id } = await newUser({ email });
      const later = await openedByCode(email);
      await stack.call("users.delete", id);
      expect([await earlier.status(), await later.status()]).toEqual([403, 403]);
    });

    test("stays ended when her recovered account is deleted", async () => {
      const email = newAddress();
      const visit = await openedByCode(email);
      const { id } = await newUser({ email });
      await stack.call("users.recover", id);
      expect(await visit.status()).toBe(403);
      await stack.call("users.delete", id);
      expect(await visit.status()).toBe(403);
    });

    test("stays ended when her disabled account is deleted and the address is given to a new user", async () => {
      const email = newAddress();
      const visit = await openedByCode(email);
      const { id } = await newUser({ email });
      await stack.call("users.disable", id);
      await stack.call("users.delete", id);
      expect(await visit.status()).toBe(403);
      await newUser({ email });
      expect(await visit.status()).toBe(403);
    });
  });

  test("a recipient who was moved while disabled can use her old address once she is enabled", async () => {
    const ada = await newUser();
    await stack.call("users.disable", ada.id);
    await stack.call("users.update", ada.id, { email: newAddress() });
    await stack.call("users.enable", ada.id);
    stack.advance(1);
    const visit = await linkFor(ada.email);
    await visit.enterCode();
    expect(await visit.status()).toBe(200);
  });

  test("a session by text message is asked for a code, though a guest has spent a token of the account before", async () => {
    const { id, email } = await newUser();
    const token = await stack.call("getToken", id, { scope: "doc:survey", singleUse: true });
    expect((await stack.client().get(`/docs/survey?sesame=${token}`)).status).toBe(200);
    const { phone } = await stack.call("users.update", id, { phone: newNumber() });
    const browser = stack.client();
    await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
    expect(await browser.whoAmI()).toBe(email);
    expect((await (await linkFor(email, { browser })).press()).json.step).toBe("code");
  });

  describe("revoking a folder of a site whose scope has text after the path", () => {
    async function shareFile(site, scope) {
      const page = `${siteOrigin(stack, site)}/reports/q1.txt`;
      const { url } = await stack.share({ user: await newUser() }, scope, page);
      const read = async () => (await new Surfer().visit(url)).file;
      expect(await read()).toBe("/reports/q1.txt");
      return read;
    }

    test.each([
      ["Handbook", "site:{path}@handbook"],
      ["Dashed", "dashed:{path}-docs"],
      ["Slashed", "slashed:{path}@a/b"],
    ])("ends the links to its files when another app does it: %s", async (site, template) => {
      const read = await shareFile(site, template.replace("{path}", "/reports/q1.txt"));
      await stack.callAs("otherSharer", "links.revokeScope", template.replace("{path}", "/reports/"));
      expect(await read()).toBeUndefined();
    });

    test("leaves the links to another site", async () => {
      const read = await shareFile("Wiki", "site:/reports/q1.txt@wiki");
      await stack.call("links.revokeScope", "site:/reports/@handbook");
      expect(await read()).toBe("/reports/q1.txt");
    });
  });

  const shareOnCommandLine = async (site, scope, path) =>
    stack.cli(
      "links",
      "share",
      (await newUser()).id,
      "--scope",
      scope,
      "--url",
      siteOrigin(stack, site) + path,
    );

  test.each([
    ["a folder that is named like a version", "Manual", "manual:/docs/1.2", "/docs/1.2"],
    ["a page with a dot in its name", "Blog", "blog:/release-1.2.html", "/release-1.2"],
    ["one of many files with no ending", "Manual", "manual:/notes/k", "/notes/k"],
  ])("links share prints a link that opens %s", async (_, site, scope, path) => {
    const { stdout } = await shareOnCommandLine(site, scope, path);
    expect((await new Surfer().visit(stdout.trim())).status).toBe(200);
  });

  test.each([
    [
      "a page's address in place of its file",
      "Blog",
      "blog:/release-1.2",
      "/release-1.2",
      "serves /release-1.2.html",
    ],
    ["an app's route with a dot in it", "Spa", "spa:/users/", "/users/ada.lovelace", "serves /index.html"],
    ["a mistyped prefix", "Manual", "manaul:/reports/", "/reports/", 'takes "manual:{path}"'],
    ["a scope that lacks the site's prefix", "Manual", "/reports/", "/reports/", 'takes "manual:{path}"'],
  ])("links share refuses %s", async (_, site, scope, path, cause) => {
    expect((await shareOnCommandLine(site, scope, path)).stderr).toContain(cause);
  });

  test("links explain and links revoke take a site's scope as links share has taken it", async () => {
    const scope = ["--scope", "manual:/reports"];
    const page = `${siteOrigin(stack, "Manual")}/reports/`;
    const { url } = await stack.cliJson("links", "share", (await newUser()).id, ...scope, "--url", page);
    const { valid } = await stack.cliJson("links", "explain", url, ...scope);
    const { code } = await stack.cli("links", "revoke", url, ...scope, "--yes");
    expect({ valid, code }).toEqual({ valid: true, code: 0 });
  });

  test("with invalidateOnCredentialChange off, a new stamp leaves the pass that a code has earned", async () => {
    await stack.redeploy({ tokens: { invalidateOnCredentialChange: false } });
    const ada = await newUser();
    const visit = await openedByCode(ada.email);
    await stack.call("users.bumpCredentialStamp", ada.id);
    expect(await visit.status()).toBe(200);
  });

  test("with invalidateOnEmailChange, a new address ends the pass that a code has earned", async () => {
    await stack.redeploy({ tokens: { invalidateOnEmailChange: true } });
    const ada = await newUser();
    const visit = await openedByCode(ada.email);
    await stack.call("users.update", ada.id, { email: newAddress() });
    expect(await visit.status()).toBe(403);
  });
});

describe("with the settings of the manual's page on Django, a login link that is 300 days old", () => {
  const settings = { secretKey: "a made-up key", maxAge: 365 * 86_400 };
  const stack = useSesame((scope) => ({
    django: {
      secret: new Secret(scope, "Django", {
        secretStringValue: SecretValue.unsafePlainText(settings.secretKey),
      }),
      maxAge: Duration.days(365),
      login: { paths: ["/sesame/login/"], maxAge: Duration.minutes(5) },
    },
  }));

  let token;
  let url;
  beforeAll(async () => {
    const password = `pbkdf2_sha256$600000$salt$${"h".repeat(43)}=`;
    const fields = {
      password,
      email: newAddress(),
      first_name: "Ada",
      is_active: true,
      is_staff: true,
      last_login: null,
    };
    await stack.cli("users", "import", scratchFile(JSON.stringify([{ model: "auth.user", pk: 7, fields }])));
    token = djangoTokens(settings).create({ id: 7, password }, { now: Date.now() / 1000 - 300 * 86_400 });
    url = `${stack.url}/sesame/login/?sesame=${token}`;
    expect((await stack.client().post("/login/auth", { sesame: token })).json.error).toBe("link_expired");
  });

  test("does not get its user's profile from /me/check", async () => {
    const reply = await stack.client().get("/me/check?credential=link", { "x-original-url": url });
    expect(reply.json.user).toBeUndefined();
  });

  test("is not valid for links explain", async () => {
    expect(await stack.cliJson("links", "explain", url)).toMatchObject({ valid: false });
  });
});
