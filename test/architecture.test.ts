import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { ROOT } from "./support/basics";

const RULES = ["tokens", "django", "contract", "auth"];
const ADAPTERS = [...RULES, "text", "store", "gateway", "aws", "web", "mail", "providers"];

/** What each folder may import besides itself. */
const ALLOWED = {
  tokens: [],
  django: ["tokens"],
  contract: ["tokens/packers", "django/settings"],
  auth: RULES,
  text: ["contract", "auth/core/address"],
  store: RULES,
  gateway: RULES,
  aws: ADAPTERS,
  web: ADAPTERS,
  mail: ADAPTERS,
  providers: RULES,
  import: RULES,
  runtime: ADAPTERS,
  lambdas: [...ADAPTERS, "example/handler"],
  // Beside the contract, only what checks a setting the way that the functions will read it.
  constructs: [
    "contract",
    "tokens",
    "django/settings",
    "auth/core/address",
    "auth/core/ip",
    "auth/core/origins",
    "text/en",
    "text/unicode",
  ],
  example: [],
  local: ["contract", "text/render"],
  cli: [...ADAPTERS, "import", "local"],
};

function importsOf(folder) {
  const directory = path.join(ROOT, folder === "lambdas" ? "" : "lib", folder);
  return readdirSync(directory, { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) =>
      [...readFileSync(path.join(directory, file), "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(
        ([, target]) => ({
          file,
          target: target.startsWith(".")
            ? path.relative(path.join(ROOT, "lib"), path.join(directory, file, "..", target))
            : `package ${target}`,
        }),
      ),
    );
}

test.each([...readdirSync(path.join(ROOT, "lib")), "lambdas"])("%s imports in one direction", (folder) => {
  const mayUseCdk = ["constructs", "example"].includes(folder);
  const isPure = [...RULES, "text"].includes(folder);
  const isAllowed = ({ target }) =>
    target.startsWith("package ")
      ? (mayUseCdk || !/ (aws-cdk-lib|constructs)/.test(target)) && !(isPure && /aws/.test(target))
      : [folder, ...ALLOWED[folder]].some((allowed) => `${target}/`.startsWith(`${allowed}/`));
  expect(importsOf(folder).filter((entry) => !isAllowed(entry))).toEqual([]);
});

/** In KB, for all of a function's files. */
const BUDGETS = { authorizer: 80, "issuer-check": 10, "trailing-slash": 10, other: 760 };

test.each(readdirSync(path.join(ROOT, "dist/lambdas")))("the %s bundle is within its budget", (name) => {
  const folder = path.join(ROOT, "dist/lambdas", name);
  const bytes = readdirSync(folder).reduce((sum, file) => sum + statSync(path.join(folder, file)).size, 0);
  expect(bytes / 1024).toBeLessThan(BUDGETS[name] ?? BUDGETS.other);
});

test("every link in the manual leads to a file and a heading that exist", () => {
  const pages = [".", "docs"].flatMap((folder) =>
    readdirSync(path.join(ROOT, folder))
      .filter((file) => file.endsWith(".md"))
      .map((file) => path.join(ROOT, folder, file)),
  );
  const anchorsOf = (file) =>
    [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(
      ([, target, anchor]) => ({ page, anchor, file: target ? path.join(page, "..", target) : page }),
    ),
  );
  expect(links.length).toBeGreaterThan(50);
  expect(
    links.filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor))),
  ).toEqual([]);
});
