import fc from "fast-check";
import { parseAddress } from "../../lib/auth/core/address";
import { inRanges, parseRange } from "../../lib/auth/core/ip";
import { Origins } from "../../lib/auth/core/origins";
import { knownBrowserId, withKnownAddress } from "../../lib/auth/login/known-browser";
import { parseCode } from "../../lib/auth/login/requests/codes";
import { fillTemplate, templatesCollide } from "../../lib/contract/scope-template";
import { Cookies } from "../../lib/gateway/cookies";
import { KeyRing } from "../../lib/tokens/key-ring";
import { V3 } from "../../lib/tokens/v3";
import { BadInput, bodyFields } from "../../lib/web/http/input";
import { Languages } from "../../lib/wording/languages";

// Tokens and imported files are fuzzed beside their other tests.
fc.configureGlobal({ seed: 20261218, numRuns: 5000 });

/** Text made of a format's own pieces gets much further into its parser than random text does. */
const textOf = (...pieces) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces) },
        { weight: 1, arbitrary: fc.string({ unit: "binary", maxLength: 2 }) },
      ),
      { maxLength: 9 },
    )
    .map((parts) => parts.join(""));

/** Fails unless the property said of enough cases that they were accepted. */
function fuzz(arbitraries, property) {
  let accepted = 0;
  fc.assert(
    fc.property(...arbitraries, (...values) => {
      if (property(...values)) accepted++;
    }),
  );
  expect(accepted).toBeGreaterThan(20);
}

test("an accepted address is one plain mailbox, and its own canonical form", () => {
  const noise = textOf(
    "a",
    "B",
    ".",
    "@",
    "<",
    ">",
    " ",
    ",",
    "\n",
    "%0a",
    "%40",
    "+",
    "'",
    '"',
    "mailto:",
    "ü",
    "＠",
    "\u200b",
    "?",
    "-",
  );
  fuzz([fc.tuple(noise, noise).map(([before, after]) => `${before}a@example.com${after}`)], (text) => {
    const parsed = parseAddress(text);
    if (!parsed.ok) return false;
    expect(parsed.address).toMatch(/^[^\s@<>,;:"\\()[\]A-Z\P{ASCII}\p{Cc}]+@[a-z\d-]+(\.[a-z\d-]+)+$/u);
    expect(parseAddress(parsed.address)).toEqual(parsed);
    return true;
  });
});

test("an accepted next stays on our origins, before and after it is made fit for a header", () => {
  const allowed = ["https://login.example.com", "https://app.example.com"];
  const origins = new Origins({ url: allowed[0], allowedRedirectOrigins: [allowed[1]], corsOrigins: [] });
  fuzz(
    [
      textOf(
        "/",
        "/",
        "\\",
        "\t",
        " ",
        "@",
        ":",
        ".",
        "?",
        "#",
        "%2f",
        "https:",
        "//",
        "evil.example",
        "javascript:",
        "。",
        ...allowed,
      ),
    ],
    (next) => {
      if (!origins.destination(next)) return false;
      for (const target of [next, next.replace(/[^!-~]+/g, encodeURIComponent)])
        expect(allowed).toContain(new URL(target, `${allowed[0]}/login/auth`).origin);
      return true;
    },
  );
});

test("a cookie is read only under its own name", () => {
  const name = "__Host-sesame_session";
  fuzz([textOf(name, `${name}=`, `; ${name}=`, "=", ";", " ", '"', "%", "x", ",")], (header) => {
    const [value] = new Cookies({}).readAll("session", header);
    if (value === undefined) return false;
    expect(header).toMatch(/(^|;)[ \t]*__Host-sesame_session[ \t]*=/);
    expect(value).not.toContain(";");
    return true;
  });
});

test("the known-browser cookie stays a valid cookie, and counts for its own address only", () => {
  const v3 = new V3(new KeyRing("k".repeat(32)));
  const other = withKnownAddress(v3, undefined, "b@example.com", 0);
  fuzz([textOf(".", other, other.slice(1), "3", ";", " ")], (cookie) => {
    expect(knownBrowserId(v3, cookie, "a@example.com", 0)).toBeUndefined();
    const renewed = withKnownAddress(v3, cookie, "a@example.com", 0);
    expect(renewed).toMatch(/^[\w.-]{1,310}$/);
    return knownBrowserId(v3, renewed, "b@example.com", 0) !== undefined;
  });
});

test("different path values never give one scope, nor do templates that synth lets stand together", () => {
  const templates = fc.constantFrom(
    "doc:{a}",
    "doc:{a}:{b}",
    "doc:{a}:edit",
    "doc:{a}-{b}",
    "file:{a}/{b}",
    "doc{a}",
  );
  const value = fc
    .array(fc.constantFrom(":", "%", "%3A", "-", "/", "edit", "1"), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join(""));
  const filled = new Map();
  fuzz([templates, value, value], (template, a, b) => {
    const scope = fillTemplate(template, { a, b });
    const own = [template, a, template.includes("{b}") && b];
    const earlier = filled.get(scope);
    if (scope !== undefined) filled.set(scope, own);
    if (earlier && !templatesCollide(earlier[0], template)) expect(own).toEqual(earlier);
    return earlier !== undefined;
  });
});

test("a body gives text or a 4xx", () => {
  const types = fc.constantFrom("application/json", "application/x-www-form-urlencoded", "text/plain");
  fuzz(
    [
      textOf(
        "{",
        "}",
        '"email"',
        ":",
        ",",
        '"x"',
        "[",
        "1",
        "null",
        "\\",
        "email=",
        "&",
        "%",
        "%ff",
        '{"email":"x"}',
      ),
      types,
    ],
    (body, type) => {
      try {
        return typeof bodyFields(Buffer.from(body), type).optional("email") === "string";
      } catch (error) {
        expect(error).toBeInstanceOf(BadInput);
        return false;
      }
    },
  );
});

test("any Accept-Language gives a language that is offered", async () => {
  for (const header of fc.sample(textOf("de", "JA", "-", "_", " ", "*", "1", ";q=", ",", "constructor"), 500))
    expect(["en", "de", "fr", "es", "ja"]).toContain((await new Languages({}).choose(header)).language);
});

test("a code and a range give something usable, or nothing", () => {
  fuzz([textOf("1234", "５", " ", "-", "10.0.0.1", "/", "8", "::", "1")], (text) => {
    expect(parseCode(text) ?? "00000000").toMatch(/^\d{8}$/);
    const range = parseRange(text);
    if (range) expect(inRanges(range.split("/")[0], [range])).toBe(true);
    return range !== undefined;
  });
});
