import { createHmac } from "node:crypto";
import fc from "fast-check";
import { KeyRing } from "../../lib/tokens/key-ring";
import { packers } from "../../lib/tokens/packers";
import { V3 } from "../../lib/tokens/v3";

fc.configureGlobal({ seed: 20261218, numRuns: 500 });

const [KEY, OTHER_KEY] = ["a".repeat(32), "b".repeat(32)];
const v3 = new V3(new KeyRing(KEY));
const ALPHABET = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"];
const scopes = fc.string({ unit: "grapheme" });
const claims = fc.record({
  kind: fc.constantFrom("loginLink", "shareLink", "cookie", "bearer", "browserState"),
  issuedAt: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  reference: fc
    .uint8Array({ minLength: 12, maxLength: 12 })
    .map((bytes) => Buffer.from(bytes).toString("hex")),
  user: fc.uuid().map((id) => packers.auto.pack(id)),
});

test("a token gives back its claims, and is short and safe in a URL", () => {
  fc.assert(
    fc.property(claims, scopes, (given, scope) => {
      const token = v3.sign(given, scope);
      expect(token).toMatch(/^[a-z\d][\w-]{0,78}[a-z\d]$/i);
      expect(v3.open(token, scope)).toMatchObject({ ok: true, ...given });
    }),
  );
});

test("a token has one spelling: no other character passes at any place", () => {
  const token = v3.sign(fc.sample(claims, 1)[0], "a:1");
  const variants = [...token].flatMap((_, place) =>
    [...ALPHABET, "", "=", "+", "/", ".", " ", "\n"].flatMap((character) => [
      token.slice(0, place) + character + token.slice(place + 1),
      token.slice(0, place + 1) + character + token.slice(place + 1),
    ]),
  );
  expect([...new Set(variants)].filter((variant) => v3.open(variant, "a:1").ok)).toEqual([token]);
});

test("another scope, key, label or signature size is refused", () => {
  const others = [
    new V3(new KeyRing(OTHER_KEY)),
    new V3(new KeyRing(KEY, [], "new")),
    new V3(new KeyRing(KEY), 17),
  ];
  fc.assert(
    fc.property(claims, scopes, scopes, (given, scope, otherScope) => {
      const token = v3.sign(given, scope);
      expect(v3.open(token, otherScope).ok).toBe(scope === otherScope);
      for (const other of others)
        expect(other.open(token, scope)).toEqual({ ok: false, reason: "bad_signature" });
    }),
  );
});

test("a fallback key verifies and does not sign", () => {
  const rotated = new V3(new KeyRing(OTHER_KEY, [KEY]));
  const [given] = fc.sample(claims, 1);
  expect(rotated.open(v3.sign(given)).ok).toBe(true);
  expect(v3.open(rotated.sign(given)).ok).toBe(false);
});

test("broken Unicode is no scope", () => {
  const [given] = fc.sample(claims, 1);
  expect(() => v3.sign(given, "\ud800")).toThrow(/well-formed/);
  expect(v3.open(v3.sign(given, "\ufffd"), "\ud800").ok).toBe(false);
});

test("any text is refused without an exception", () => {
  const nearTokens = fc
    .string({ unit: fc.constantFrom(...ALPHABET), maxLength: 90, size: "max" })
    .map((text) => `3${text}L`);
  fc.assert(fc.property(fc.oneof(fc.string({ unit: "binary" }), nearTokens), (text) => !v3.open(text).ok));
});

test("a short key or signature is refused", () => {
  expect(() => new KeyRing("short")).toThrow(/at least 32 bytes/);
  expect(() => new V3(new KeyRing(KEY), 15)).toThrow(/from 16 to 32/);
});

test("a key signs as the manual says, message after message", () => {
  const key = createHmac("sha256", KEY).update("cdk-sesame v3 token\0").digest();
  const { current } = new KeyRing(KEY);
  fc.assert(
    fc.property(fc.string({ unit: "binary", maxLength: 300, size: "max" }), (message) => {
      expect(current.sign(message)).toBe(createHmac("sha256", key).update(message).digest("base64url"));
    }),
  );
});
