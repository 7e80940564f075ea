import { createTokens } from "cdk-sesame/tokens";
import { openRecord } from "../../lib/auth/core/record-tokens";
import { KeyRing } from "../../lib/tokens/key-ring";
import { V3 } from "../../lib/tokens/v3";
import { code, key, now, records, standalone } from "../fixtures/v3-tokens.json";

// People hold tokens like these. Add to the fixture, and never change or regenerate what is in it.

test.each(standalone)("$token still opens", async ({ token, settings, user, scope }) => {
  const options = { scope, now, findUser: () => user };
  expect(await createTokens({ key, ...settings }).verify(token, options)).toMatchObject({ ok: true });
});

test.each(records)("a $record.kind still opens", ({ token, record, scope }) => {
  expect(openRecord(new V3(new KeyRing(key)), record.kind, token, scope)).toEqual(record);
});

test("a request still has the same code", () => {
  expect(new KeyRing(key).current.code(code.requestId)).toBe(code.digits);
});
