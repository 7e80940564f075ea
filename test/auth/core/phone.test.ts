import { canonicalPhone, parsePhone } from "../../../lib/auth/core/phone";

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
  expect(await parsePhone(typed, sms)).toMatchObject({ ok: false, problem });
});

test("a national form needs a default country", async () => {
  expect(await parsePhone("07400 123456", { countries: sms.countries })).toEqual({
    ok: false,
    problem: "needsCountry",
  });
});

const countries = ["GB", "US", "DE", "MX", "AR", "BR", "ES", "IT", "CI", "BJ", "CG", "SG"];

test.each([
  ["+52 1 55 1234 5678", undefined, "+525512345678"],
  ["0052 1 55 1234 5678", "GB", "+525512345678"],
  ["5215512345678", "MX", "+525512345678"],
  ["044 55 1234 5678", "MX", "+525512345678"],
  ["+54 11 2345 6789", undefined, "+5491123456789"],
  ["+54 9 11 15 2345 6789", undefined, "+5491123456789"],
  ["+54 9 011 2345 6789", undefined, "+5491123456789"],
  ["011 2345-6789", "AR", "+5491123456789"],
  ["+55 11 8123 4567", undefined, "+5511981234567"],
  ["(11) 8123-4567", "BR", "+5511981234567"],
  ["+34 0612 345 678", undefined, "+34612345678"],
  ["+225 7 12 34 56 78", undefined, "+2250712345678"],
  ["+229 95 12 34 56", undefined, "+2290195123456"],
  ["+242 6 123 4567", undefined, "+242061234567"],
  ["447400123461.0", "GB", "+447400123461"],
  ["447400123461.0", "US", "+447400123461"],
  ["447400123461,00", undefined, "+447400123461"],
  ["447,400,123,461", "GB", "+447400123461"],
  ["4.47400123461E+11", "GB", "+447400123461"],
  ["491761234567.0", "DE", "+491761234567"],
])("%j, with the default country %s, is %s", async (typed, defaultCountry, phone) => {
  expect(await parsePhone(typed, { countries, defaultCountry })).toEqual({ ok: true, phone });
});

test.each([
  ["a fixed line in Brazil", "+55 11 3123 4567", undefined, "notMobile"],
  ["a fixed line in Italy", "+39 031 2345678", undefined, "notMobile"],
  ["a French national number", "06 12 34 56 78", "ES", "notMobile"],
  ["a rounded number", "4.474E+11", "GB", "notMobile"],
  ["a number of both Alabama and Singapore", "6592234567", undefined, "needsCountry"],
])("%s is not guessed at", async (_, typed, defaultCountry, problem) => {
  expect(await parsePhone(typed, { countries, defaultCountry })).toEqual({ ok: false, problem });
});

test("an operator is told which country to add", async () => {
  await expect(canonicalPhone({ sms }, "+1 787 234 5678")).rejects.toThrow(
    'Puerto Rico (PR). To accept it, add "PR" to sms.countries.',
  );
});
