import { SesameSite } from "cdk-sesame";
import { selftest } from "../support/selftest";
import { filledBucket, filledFolder, Surfer, siteOrigin } from "../support/site";
import { useSesame } from "../support/user-app";

const PAGES = ["docs/1.2/index.html", "releases/v1.2.html", "reports.html", "reports/plan.html", "a.7z"];

const stack = useSesame({}, (scope, sesame) => {
  const add = (id, props) => new SesameSite(scope, id, { sesame, scope: `${id}:{path}`, ...props });
  add("Built", { source: filledFolder(...PAGES, "lib.so.1", "about.us/index.html"), groups: ["staff"] });
  add("Folders", {
    bucket: filledBucket(scope, "One", ...PAGES),
    routing: "folders",
    anyGroup: ["staff", "other"],
    ownerGroups: ["editors"],
  });
  add("Html", { bucket: filledBucket(scope, "Two", ...PAGES), routing: "html" });
  add("Spa", { source: filledFolder(), routing: "app", publicPaths: ["/reports/*"] });
});

let owner;
beforeAll(async () => {
  owner = await stack.logIn();
  await stack.call("users.update", owner.user.id, { groups: ["staff"] });
});

const at = (site, path) => siteOrigin(stack, site) + path;

async function guestOf(site, shared, path) {
  const guest = new Surfer();
  const { url } = await stack.share(owner, `${site}:${shared}`, at(site, path));
  return [guest, await guest.visit(url)];
}

test.each([
  ["Built", "/docs/1.2", "/docs/1.2/index.html"],
  ["Built", "/about.us", "/about.us/index.html"],
  ["Built", "/lib.so.1", "/lib.so.1"],
  ["Built", "/LICENSE", "/LICENSE"],
  ["Folders", "/docs/1.2", "/docs/1.2/index.html"],
  ["Folders", "/a.7z", "/a.7z"],
  ["Html", "/reports/plan", "/reports/plan.html"],
  ["Html", "/reports/plan.html", "/reports/plan.html"],
  ["Html", "/reports/", "/reports/index.html"],
  ["Html", "/releases/v1.2", "/releases/v1.2.html"],
  ["Spa", "/users/ada.lovelace", "/index.html"],
  ["Spa", "/users/", "/index.html"],
  ["Spa", "/robots.txt", "/robots.txt"],
])("on %s, %s serves %s to a user alone", async (site, path, file) => {
  const reply = await new Surfer(owner).visit(at(site, path));
  expect([reply.file, reply.headers["cache-control"]]).toEqual([file, "private, no-cache"]);
  expect((await new Surfer().fetch(at(site, path))).status).toBe(401);
});

test("a link to a page opens at its address without .html, and is renewed there", async () => {
  const [guest, { file }] = await guestOf("Html", "/reports/plan.html", "/reports/plan");
  stack.advance(300);
  expect([file, (await guest.fetch(at("Html", "/reports/plan"))).file]).toEqual(
    Array(2).fill("/reports/plan.html"),
  );
  const args = ["--scope", "Html:/reports/plan.html", "--url", at("Html", "/reports/plan")];
  expect((await stack.cli("links", "share", owner.email, ...args)).code).toBe(0);
});

test("no rewriting leaves a shared or a public folder", async () => {
  const [guest, { file }] = await guestOf("Html", "/reports/", "/reports/plan");
  expect([file, (await guest.fetch(at("Html", "/reports"))).status]).toEqual(["/reports/plan.html", 401]);
  const lie = "/_sesame/pass?next=/reports&file=/reports/plan.html";
  expect((await guest.fetch(at("Html", lie))).status).toBe(401);

  const [appGuest] = await guestOf("Spa", "/assets/", "/assets/logo.txt");
  const read = async (path) => (await appGuest.fetch(at("Spa", path))).status;
  const paths = ["/assets/logo.txt", "/assets/route", "/reports/q1.txt", "/reports/route"];
  expect(await Promise.all(paths.map(read))).toEqual([200, 401, 200, 401]);
});

test("a shared folder with no index shows the page for a missing one", async () => {
  const [, { status, text }] = await guestOf("Built", "/reports/deep/", "/reports/deep/");
  expect([status, text]).toEqual([404, expect.stringContaining("Page not found")]);
});

describe("the command line", () => {
  const signWithAnotherKey = () => {
    const wrongKey = { status: 200, body: JSON.stringify({ SecretString: "x".repeat(64) }) };
    stack.fault = ({ input }) =>
      input.SecretId?.includes("PassKey") ? Promise.resolve(wrongKey) : undefined;
    stack.advance(60);
  };

  test("tries each site", async () => {
    const { reports, failure } = await selftest(stack);
    const steps = reports.filter(({ step }) => step.startsWith("site"));
    expect([failure, steps.map(({ status }) => status)]).toEqual([undefined, Array(12).fill("ok")]);
    const checks = (await stack.cliJson("doctor")).filter(({ check }) => check.startsWith("site"));
    expect(checks.map(({ status }) => status)).toEqual(Array(4).fill("ok"));
  });

  test("says when the key has not reached the function", async () => {
    signWithAnotherKey();
    expect((await selftest(stack)).failure).toMatch(/^site user: CloudFront refuses .*passKeys/);
  });
});
