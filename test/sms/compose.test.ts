import { composeSms } from "../../lib/sms/compose";

const HOSTS = ["example.com", "abcdefghij.execute-api.ap-southeast-2.amazonaws.com"];

// Every language with a long host and a name outside the GSM alphabet, which leaves a segment 70 characters.
test.each(["en", "de", "fr", "es", "ja"])(
  "a text in %s fits one segment and ends with the line for autofill",
  async (language) => {
    for (const host of HOSTS)
      for (const productName of ["Bookings", "Zażółć 予約", "x".repeat(100)])
        for (const purpose of ["login", "add_phone"]) {
          const text = await composeSms(
            { url: `https://${host}/auth`, productName },
            {},
            language,
            purpose,
            "12345678",
          );
          expect(text.length).toBeLessThanOrEqual(/^[\n -Za-zäöüßéèàñ]*$/.test(text) ? 160 : 70);
          expect(text.split("\n").at(-1)).toBe(`@${host} #12345678`);
        }
  },
);

test.each(["de", "fr", "es", "ja"])(
  "with a short host, the text in %s is translated and names the product",
  async (language) => {
    const compose = (each) =>
      composeSms({ url: "https://example.com", productName: "Shop" }, {}, each, "login", "12345678");
    expect(await compose(language)).toContain("Shop");
    expect(await compose(language)).not.toBe(await compose("en"));
  },
);
