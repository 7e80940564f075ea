import type { CountryCode } from "libphonenumber-js/mobile";
import type { CoreConfig, SmsConfig } from "../../contract/config";
import { invalidArgument, SesameError } from "./errors";
import { looksLikePhone, MAX_INPUT, PHONE_PROBLEMS, type PhoneProblem, tidied } from "./phone-spelling";
import { checkText } from "./validate";

export type ParsedPhone =
  { readonly ok: true; readonly phone: string } | { readonly ok: false; readonly problem: PhoneProblem };

/** The one place where what a person typed becomes the number that an account holds, such as `+447400123456`. */
export async function parsePhone(
  input: string,
  { countries, defaultCountry }: SmsConfig,
): Promise<ParsedPhone> {
  if (!looksLikePhone(input)) return { ok: false, problem: "notMobile" };
  // On demand, so that a stack without text messages never loads the numbering plans.
  const { parsePhoneNumberFromString } = await import("libphonenumber-js/mobile");
  const text = tidied(input).replace(/^\( ?\+/, "+(");
  const read = (spelt: string) =>
    parsePhoneNumberFromString(spelt, {
      defaultCountry: defaultCountry as CountryCode | undefined,
      extract: false,
    });
  // In most countries, "00" stands for the plus.
  const international = text.replace(/^00/, "+");
  const number = [read(text), read(international)].find((reading) => reading?.isValid() && !reading.ext);
  if (!number)
    return {
      ok: false,
      problem: defaultCountry || international.startsWith("+") ? "notMobile" : "needsCountry",
    };
  // Countries share calling codes: +1 876 is Jamaica.
  return countries.includes(number.country ?? "")
    ? { ok: true, phone: number.number }
    : { ok: false, problem: "otherCountry" };
}

/** For a number that a backend or an operator gives. */
export async function canonicalPhone({ sms }: CoreConfig, input: string): Promise<string> {
  if (!sms)
    throw new SesameError("not_configured", 'A user can have a phone number only with the "sms" setting.');
  const parsed = await parsePhone(checkText("phone", input, MAX_INPUT), sms);
  if (!parsed.ok) throw invalidArgument(PHONE_PROBLEMS[parsed.problem]);
  return parsed.phone;
}
