import { parsePhone } from "../../../lib/auth/core/phone";

const sms = { countries: ["GB", "US", "DE"], defaultCountry: "GB" };

test.each([
  ["+44 (0)7400 123-456", "+447400123456"],
  ["07400 123456", "+447400123456"],
  ["0044 7400 123456", "+447400123456"],
  ["(+44) 7400.123.456", "+447400123456"],
  [" tel:+447400123456\n", "+447400123456"],
  ["\u202a+44\u00a07400\u2011123456\u202c", "+447400123456"],
  ["＋４４７４００１２３４５６", "+447400123456"],
  ["+1 (201) 555-0123", "+12015550123"],
  ["+49 151/23456789", "+4915123456789"],
])("%j is %s", async (typed, phone) => {
  expect(await parsePhone(typed, sms)).toEqual({ ok: true, phone });
});

test.each([
  ["a fixed line", "020 7946 0000", "notMobile"],
  ["a premium line", "+44 909 879 0000", "notMobile"],
  ["a short one", "07400 12345", "notMobile"],
  ["one with an extension", "+447400123456 x12", "notMobile"],
  ["two numbers", "+447400123456, +447400123457", "notMobile"],
  ["Jamaica's, which shares +1", "+1 876 210 1234", "otherCountry"],
  ["France's", "+33 6 12 34 56 78", "otherCountry"],
])("%s is refused", async (_, typed, problem) => {
  expect(await parsePhone(typed, sms)).toEqual({ ok: false, problem });
});

test("a national form needs a default country", async () => {
  expect(await parsePhone("07400 123456", { countries: sms.countries })).toEqual({
    ok: false,
    problem: "needsCountry",
  });
});
