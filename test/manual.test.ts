import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { ACCESS_TABLE, effectOf, OCCASIONS, ROW_OF_TOKEN } from "../lib/auth/support/what-ends-what";
import { ROUTE_ERRORS } from "../lib/contract/error-codes";
import { REFUSALS } from "../lib/contract/refusals";
import { files } from "../package.json";
import { ROOT } from "./support/basics";

const read = (file) => readFileSync(path.join(ROOT, file), "utf8");
const filesIn = (folder, ending) =>
  readdirSync(path.join(ROOT, folder), { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => path.join(folder, file));
const matchesOf = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);

/** The names in the first column of a page's tables. */
const rowsOf = (text) => matchesOf(text, /^\| `([^`]+)` +\|/gm);

describe("the settings reference", () => {
  const source = [...filesIn("lib/constructs", ".ts"), "lib/django/settings.ts"].map(read).join("\n");

  /** The props of an interface, with those that it inherits. Groups of props become paths, such as `abuse.honeypot`. */
  function propsOf(name, { inherited = true } = {}) {
    const [, parents, body] = new RegExp(`^export interface ${name} (.*)\\{\\n([^]*?)^\\}`, "m").exec(source);
    const own = [...body.matchAll(/^ {2}readonly (\w+)\??: (.*);/gm)].flatMap(([, prop, type]) => {
      const [, group, list = ""] = /^(?:readonly )?(\w+Props)(\[\])?$/.exec(type) ?? [];
      return group ? propsOf(group).map((inner) => `${prop}${list}.${inner}`) : prop;
    });
    const fromParents = inherited ? matchesOf(parents, /(\w+(?:Props|Settings))/g) : [];
    return [...new Set([...own, ...fromParents.flatMap((parent) => propsOf(parent))])];
  }

  const [sesame, route, authorizer, site, attributes] = read("docs/settings.md").split(
    /^## (?:Route options|Sesame.+)$/m,
  );

  test.each([
    ["SesameProps", sesame],
    ["RouteOptions", route],
    ["SesameAuthorizerProps", authorizer],
    ["SesameSiteProps", site],
    ["SesameAttributes", attributes, { inherited: false }],
  ])("has a row for each of %s, and no other", (...[name, text, options]) => {
    expect(rowsOf(text).sort()).toEqual(propsOf(name, options).sort());
  });
});

test("the page on errors has a row for each code, and no other", () => {
  const ofRuntime = matchesOf(
    /type SesameErrorCode =[^;]*/.exec(read("lib/auth/core/errors.ts"))[0],
    /"(\w+)"/g,
  );
  const ofClient = matchesOf(filesIn("lib/client", ".ts").map(read).join(), /"(network|passkey_\w+)"/g);
  const codes = new Set([...ROUTE_ERRORS, ...Object.keys(REFUSALS), ...ofRuntime, ...ofClient]);
  expect(rowsOf(read("docs/errors.md")).sort()).toEqual([...codes].sort());
});

test("the table of what ends what is the one that the tests try", () => {
  const [table] = /^\|.*?\n\n/ms.exec(read("docs/what-ends-what.md"));
  const [head, , ...rows] = table
    .trim()
    .split("\n")
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  const effectsOn = (access) =>
    Object.keys(OCCASIONS).map((occasion) => effectOf(occasion, access).replace("stays", ""));
  expect([head, ...rows]).toEqual([
    ["", ...Object.values(OCCASIONS)],
    ...Object.values(ACCESS_TABLE).map((access) => [access.label, ...effectsOn(access)]),
  ]);
  expect(Object.keys(ACCESS_TABLE)).toEqual(expect.arrayContaining(Object.values(ROW_OF_TOKEN)));
});

const PACKED_PAGES = ["README.md", "SECURITY.md", ...filesIn("docs", ".md")];

function linksIn(page) {
  return [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, target, anchor]) => ({
    page,
    anchor,
    file: target ? path.join(page, "..", target) : page,
  }));
}

test("every link leads to a file and a heading that exist", () => {
  const anchorsOf = (file) =>
    matchesOf(read(file), /^#+ (.*)/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const isBroken = ({ file, anchor }) =>
    !existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
  const links = [...PACKED_PAGES, "CONTRIBUTING.md"].flatMap(linksIn);
  expect(links.length).toBeGreaterThan(50);
  expect(links.filter(isBroken)).toEqual([]);
});

test("the package's pages name no file that the package lacks", () => {
  const isPacked = ({ file }) => [...files, "README.md"].includes(file.split(path.sep)[0]);
  expect(PACKED_PAGES.flatMap(linksIn).filter((link) => !isPacked(link))).toEqual([]);
  expect(
    PACKED_PAGES.flatMap((page) => matchesOf(read(page), /`((?:lib|bin|lambdas|test|scripts)\/[^`]*)`/g)),
  ).toEqual([]);
});

test.each([
  ["Refusals", "guarded("],
  ["A REST API", "guard.rest("],
  ["A WebSocket API", "guard.webSocket("],
  ["Another stack, or another app", "Sesame.fromAttributes("],
])("the section %j of the page on guarding shows %s", (heading, call) => {
  expect(
    read("docs/guarding.md")
      .split(/^## /m)
      .find((section) => section.startsWith(heading)),
  ).toContain(call);
});
