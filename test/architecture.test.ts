import { readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { ROUTE_SETS } from "../lib/contract/route-sets";
import { ROOT } from "./support/basics";

const RULES = ["tokens", "django", "edge", "contract", "auth"];
const PAGES_AND_MAIL = [...RULES, "wording", "store", "gateway", "providers", "web", "mail", "sms"];
const ADAPTERS = [...PAGES_AND_MAIL, "aws"];
const BELOW_AUTH = ["tokens", "django", "contract"];
const UP_TO_LINKS = [...BELOW_AUTH, "auth/core", "auth/users", "auth/links"];
// Beside the contract, only what checks a setting the way that the functions will read it.
const FOR_SETTINGS = [
  "contract",
  "tokens",
  "edge",
  "django/settings",
  "auth/core/address",
  "auth/core/ip",
  "auth/core/origins",
  "wording/en",
  "wording/unicode",
];

/** What each folder may import besides itself. A subfolder that is not listed follows its parent. */
const ALLOWED = {
  tokens: [],
  django: ["tokens"],
  edge: [],
  contract: ["tokens/packers", "django/settings", "edge/paths"],
  "auth/core": BELOW_AUTH,
  "auth/users": [...BELOW_AUTH, "auth/core"],
  "auth/links": [...BELOW_AUTH, "edge/paths", "edge/routing", "auth/core", "auth/users"],
  "auth/login": UP_TO_LINKS,
  "auth/guests": [...UP_TO_LINKS, "auth/login/requests", "auth/login/start"],
  "auth/guard": [...UP_TO_LINKS, "auth/guests", "edge"],
  "auth/support": RULES,
  wording: ["contract", "auth/core/address", "auth/core/phone-spelling"],
  store: RULES,
  gateway: RULES,
  providers: RULES,
  import: RULES,
  web: [...RULES, "wording", "gateway", "providers"],
  mail: [...RULES, "wording"],
  sms: [...RULES, "wording"],
  aws: PAGES_AND_MAIL,
  runtime: ADAPTERS,
  "../lambdas": [...ADAPTERS, "example/handler"],
  "constructs/settings": FOR_SETTINGS,
  constructs: FOR_SETTINGS,
  example: [],
  client: [],
  server: ["contract/identity", "contract/route-rules", "contract/refusals", "contract/routes"],
  testing: [...ADAPTERS, "cli", "local/loopback"],
  local: ["contract", "edge/events", "wording/render"],
  cli: [...ADAPTERS, "import", "local"],
};

const LIB = path.join(ROOT, "lib");
const isIn = (folder, name) => `${name}/`.startsWith(`${folder}/`);

/** Each module, named from `lib` and without its ending, with the modules and packages that it imports. */
const IMPORTS = new Map(
  [".", "../lambdas"]
    .flatMap((top) =>
      readdirSync(path.join(LIB, top), { recursive: true }).map((file) => path.join(top, file)),
    )
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [
      file.replace(/\.ts$/, ""),
      [...readFileSync(path.join(LIB, file), "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(
        ([, target]) =>
          target.startsWith(".")
            ? path.relative(LIB, path.join(LIB, file, "..", target))
            : `package ${target}`,
      ),
    ]),
);

function mayImport(module, target) {
  const folder = Object.keys(ALLOWED).find((candidate) => isIn(candidate, module));
  if (!folder) return false;
  if (!target.startsWith("package "))
    return [folder, ...ALLOWED[folder]].some((allowed) => isIn(allowed, target));
  if (/ (aws-cdk-lib|constructs)/.test(target)) return isIn("constructs", module) || isIn("example", module);
  const isPure = [...RULES, "wording"].some((pure) => isIn(pure, module));
  return !(isPure && /aws/.test(target));
}

test("imports run in one direction", () => {
  expect(IMPORTS.size).toBeGreaterThan(200);
  const wrong = [...IMPORTS].flatMap(([module, targets]) =>
    targets.filter((target) => !mayImport(module, target)).map((target) => `${module} imports ${target}`),
  );
  expect(wrong).toEqual([]);
});

/** The first circle of imports, if there is one. Imports of types count too. */
function circleIn(imports) {
  const cleared = new Set();
  function visit(module, trail) {
    if (trail.includes(module)) return [...trail.slice(trail.indexOf(module)), module];
    if (cleared.has(module)) return undefined;
    for (const target of imports.get(module) ?? []) {
      const circle = visit(target, [...trail, module]);
      if (circle) return circle;
    }
    cleared.add(module);
    return undefined;
  }
  return [...imports.keys()].map((module) => visit(module, [])).find(Boolean);
}

test("no module imports itself by way of others", () => {
  expect(circleIn(IMPORTS)).toBeUndefined();
  const withCircle = new Map(IMPORTS).set("tokens/compare", ["tokens/v3"]);
  expect(circleIn(withCircle)).toContain("tokens/compare");
});

test.each(
  [...new Set(Object.values(ROUTE_SETS).map((set) => set.function))].filter((name) => name !== "check"),
)("the entry point of %s names itself to the router, so that the compiler checks its routes", (name) => {
  expect(readFileSync(path.join(ROOT, `lambdas/${name}.ts`), "utf8")).toContain(`webHandler<"${name}">(`);
});

/** In KB, for all of a function's files. */
const BUDGETS = {
  authorizer: 100,
  check: 100,
  "issuer-check": 10,
  "trailing-slash": 10,
  // esbuild also writes the files that the runtime library loads on demand, though the example loads none.
  bookings: 800,
  other: 620,
  // These also have the numbering plans, in a file that loads when the first number is typed.
  "request-link": 720,
  account: 770,
  admin: 860,
  passkey: 1050,
};

test.each(readdirSync(path.join(ROOT, "dist/lambdas")))("the %s bundle is within its budget", (name) => {
  const folder = path.join(ROOT, "dist/lambdas", name);
  const bytes = readdirSync(folder).reduce((sum, file) => sum + statSync(path.join(folder, file)).size, 0);
  expect(bytes / 1024).toBeLessThan(BUDGETS[name] ?? BUDGETS.other);
});
