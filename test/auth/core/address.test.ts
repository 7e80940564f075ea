import { parseAddress } from "../../../lib/auth/core/address";

test.each([
  ["ada@example.com", "ada@example.com"],
  ["  Ada@Example.COM\n", "ada@example.com"],
  ["Ada Lovelace <ada@example.com>", "ada@example.com"],
  ['"Lovelace, Ada" < ada@example.com >', "ada@example.com"],
  ["ada@example.com <ada@example.com>", "ada@example.com"],
  ["ada@example.com<mailto:ada@example.com>", "ada@example.com"],
  ["MAILTO:ada%2Bx@example.com?subject=Hi", "ada+x@example.com"],
  ["a.b+tag@sub.example.co.uk.", "a.b+tag@sub.example.co.uk"],
  ["o’brien@example.com", "o'brien@example.com"],
  ["\u202aada@example.com\u200b\u00a0", "ada@example.com"],
  ["ａｄａ＠example。com", "ada@example.com"],
  ["ada@Bücher.example", "ada@xn--bcher-kva.example"],
  ["ada@straße.example", "ada@xn--strae-oqa.example"],
  ["ada@例え.テスト", "ada@xn--r8jz45g.xn--zckzah"],
])("%j is %s, which stays as it is", (typed, address) => {
  expect(parseAddress(typed)).toEqual({ ok: true, address });
  expect(parseAddress(address)).toEqual({ ok: true, address });
});

test.each([
  [" ", "empty"],
  ["ada", "noAtSign"],
  ["a@example.com,b@example.com", "several"],
  ["a@example.com, B <b@example.com>", "several"],
  ["A <a@example.com>, B <b@example.com>", "several"],
  ["victim@example.com <other@example.org>", "several"],
  ["a@example.com\r\nBcc: b", "controlCharacter"],
  ["A\nB <a@example.com>", "controlCharacter"],
  ["mailto:a%0A@example.com", "controlCharacter"],
  ["zoë@example.com", "nonAsciiName"],
  ["admın@example.com", "nonAsciiName"],
  ["@example.com", "badName"],
  ["a..b@example.com", "badName"],
  ['"a b"@example.com', "badName"],
  ["=?utf-8?q?a=40b?=@example.com", "badName"],
  ["a@localhost", "badDomain"],
  ["a@example..com", "badDomain"],
  ["a@-example.com", "badDomain"],
  ["a@[127.0.0.1]", "badDomain"],
  ["a@127.0.0.1", "badDomain"],
  ["a@exam%70le.com", "badDomain"],
  ["a@example.com/path", "badDomain"],
  ["a@example.com b", "badDomain"],
  [`${"a".repeat(65)}@example.com`, "tooLong"],
  [`a@${"abcdefghi.".repeat(25)}com`, "tooLong"],
])("%j is refused as %s", (typed, problem) => {
  expect(parseAddress(typed)).toEqual({ ok: false, problem });
});

test.each(["\u200d", "\u200c", "\u061c", "\u3164", "\ufe0f", "\u2800", "\u180e \u2063"])(
  "%j around an address is dropped",
  (blank) => {
    for (const typed of [`${blank}ada@example.com${blank}`, `Ada <${blank}ada@example.com${blank}>${blank}`])
      expect(parseAddress(typed)).toEqual({ ok: true, address: "ada@example.com" });
  },
);
