import { SesameSite } from "cdk-sesame";
import { follow, logInAt, useBrowser } from "../support/browser";
import { filledFolder, siteOrigin } from "../support/site";
import { useSesame } from "../support/user-app";

const stack = useSesame({}, (scope, sesame) => {
  const source = filledFolder("app.js", "guide/next.js.html", "guide/node.js/index.html");
  new SesameSite(scope, "Html", { sesame, source, routing: "html" });
  new SesameSite(scope, "Spa", { sesame, source, routing: "app" });
});
const newProfile = useBrowser();

const at = (site, path) => siteOrigin(stack, site) + path;
const shows = (page, text) => page.getByText(text).waitFor({ timeout: 8000 });

test.each([
  ["/guide/next.js", "/guide/next.js.html"],
  ["/guide/node.js", "/guide/node.js/index.html"],
])("a page at %s opens, though its name ends as a script's does", async (path, file) => {
  const page = await newProfile();
  await logInAt(stack, page, at("Html", "/"));
  await shows(page, "content of /index.html");
  await page.goto(at("Html", `${path}?a=1#part`), { waitUntil: "commit" });
  await shows(page, `content of ${file}`);
  expect(page.url()).toMatch(/\?a=1#part$/);
});

test("a deep link keeps its fragment through the login and a renewal", async () => {
  const page = await newProfile();
  const url = at("Spa", "/users?a=1#/part");
  await logInAt(stack, page, url);
  await shows(page, "content of /index.html");
  expect(page.url()).toBe(url);
  stack.advance(301);
  await page.reload();
  expect(page.url()).toBe(url);
});

test("Back shows no private page after a logout by the site's link", async () => {
  const page = await newProfile();
  await logInAt(stack, page, at("Spa", "/users"));
  await shows(page, "content of /index.html");
  await page.goto(at("Html", "/"));
  await page.goto(at("Html", "/_sesame/logout"));
  await follow(page, "button", "Log out");
  await shows(page, "You’re logged out");
  await page.evaluate("history.go(-2)");
  await page.getByLabel("Email address").waitFor({ timeout: 8000 });
});
