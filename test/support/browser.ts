import { existsSync, mkdirSync } from "node:fs";
import path from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { newAddress, ROOT } from "./basics";

const SCREENSHOTS = path.join(ROOT, "test-results");
const VIEWS = [
  { name: "phone", colorScheme: "dark", size: { width: 360, height: 700 } },
  { name: "desktop", colorScheme: "light", size: { width: 1200, height: 760 } },
];
const OTHER_VIEWS = [
  { name: "phone-light", colorScheme: "light", size: { width: 390, height: 800 } },
  { name: "desktop-dark", colorScheme: "dark", size: { width: 1280, height: 800 } },
];

function chromiumPath() {
  const candidates = (process.env.PATH ?? "")
    .split(path.delimiter)
    .flatMap((folder) =>
      ["chromium", "chromium-browser", "google-chrome"].map((name) => path.join(folder, name)),
    );
  const found = process.env.CHROMIUM ?? candidates.find((file) => existsSync(file));
  if (!found) throw new Error("The browser tests need Chromium on PATH, or its path in CHROMIUM.");
  return found;
}

/** Gives a function that opens a page in a profile of its own. No page may break its CSP or leave this machine. */
export function useBrowser() {
  let browser;
  const problems = [];
  beforeAll(async () => {
    const args = [
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ];
    browser = await chromium.launch({
      executablePath: chromiumPath(),
      args,
      ignoreDefaultArgs: ["--disable-back-forward-cache"],
    });
    mkdirSync(SCREENSHOTS, { recursive: true });
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(problems.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  function watch(page, expectsBlockedForm) {
    const isProblem = (text) =>
      /Content Security Policy/.test(text) && !(expectsBlockedForm && text.includes("form-action"));
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => isProblem(message.text()) && problems.push(message.text()));
    page.on(
      "request",
      (request) =>
        /^(http:\/\/(localhost|127\.0\.0\.1)|data:)/.test(request.url()) || problems.push(request.url()),
    );
  }
  return async ({ expectsBlockedForm, ...options } = {}) => {
    const profile = await browser.newContext(options);
    profile.on("page", (page) => watch(page, expectsBlockedForm));
    return profile.newPage();
  };
}

/** Checks a page with axe, on a phone in the dark and on a desktop in the light, and keeps a picture of each. */
export async function inspect(page, name, { bothSchemes, ...options } = {}) {
  await page.waitForLoadState();
  await page.evaluate(axe.source);
  for (const view of bothSchemes ? [...VIEWS, ...OTHER_VIEWS] : VIEWS) {
    await page.setViewportSize(view.size);
    await page.emulateMedia({ colorScheme: view.colorScheme });
    const { violations } = await page.evaluate("axe.run({ preload: false })");
    expect(violations.map(({ id, nodes }) => `${name} ${view.name}: ${id} ${nodes[0].html}`)).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(view.size.width);
    await page.screenshot({
      path: path.join(SCREENSHOTS, `${name}-${view.name}.png`),
      caret: "initial",
      ...options,
    });
  }
}

export const heading = (page) => page.locator("h1").textContent();

/** Clicks a button or a link, and waits for the page that it leads to. */
export async function follow(within, role, name) {
  const page = within.page?.() ?? within;
  await Promise.all([page.waitForEvent("load"), within.getByRole(role, { name }).first().click()]);
}

/** Runs a script that may leave the page. The page can then be gone before the script's answer has come back. */
export async function navigateByScript(page, script, argument) {
  await page.evaluate(script, argument).catch((error) => {
    if (!error.message.includes("Execution context was destroyed")) throw error;
  });
}

/** Opens a page that needs a session, and logs in there by the mail's code. */
export async function logInAt(stack, page, url, email = newAddress()) {
  await page.goto(url);
  await page.getByLabel("Email address").fill(email);
  const { code } = await stack.nextLoginMail(email, () =>
    follow(page, "button", /^(Email me a link|Continue)$/),
  );
  await page.getByLabel("8-digit code").fill(code);
  await follow(page, "button", "Log in");
  return email;
}

/** Gives the page Chromium's virtual authenticator, which answers every prompt by itself. */
export async function addAuthenticator(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("WebAuthn.enable");
  const { authenticatorId } = await session.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  return {
    credentials: async () => (await session.send("WebAuthn.getCredentials", { authenticatorId })).credentials,
    setVerified: (isUserVerified) =>
      session.send("WebAuthn.setUserVerified", { authenticatorId, isUserVerified }),
  };
}

/** Gives credentials that have the browser's prototypes but are plain objects, so that `toJSON` and the like throw. */
export const LIKE_A_PASSWORD_MANAGER = `
const copy = (real, names) => Object.setPrototypeOf(
  Object.fromEntries(names.filter((name) => name in real).map((name) => [name, real[name]])),
  Object.getPrototypeOf(real),
);
for (const name of ["create", "get"]) {
  const original = navigator.credentials[name].bind(navigator.credentials);
  navigator.credentials[name] = async (options) => {
    const real = await original(options);
    const response = copy(real.response, ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]);
    return Object.defineProperty(copy(real, ["id", "rawId", "type"]), "response", { value: response });
  };
}`;
