import type { CountryCode, PhoneNumber } from "libphonenumber-js/mobile";
import type { CoreConfig, SmsConfig } from "../../contract/config";
import { invalidArgument, SesameError } from "./errors";
import { respellings } from "./phone-habits";
import {
  describeCountry,
  looksLikePhone,
  MAX_INPUT,
  PHONE_PROBLEMS,
  type PhoneProblem,
  tidied,
} from "./phone-spelling";
import { checkText } from "./validate";

export interface RefusedPhone {
  readonly ok: false;
  readonly problem: PhoneProblem;
  /** With `otherCountry`: the code that `sms.countries` lacks. */
  readonly country?: string;
}

export type ParsedPhone = { readonly ok: true; readonly phone: string } | RefusedPhone;

type Read = (text: string, country?: string) => PhoneNumber | undefined;

const isMobile = (number: PhoneNumber | undefined): number is PhoneNumber =>
  number?.isValid() === true && !number.ext;

/** The mobiles that the text can mean: itself, or else itself with a customary digit put in or left out. */
function mobilesFor(read: Read, text: string, country?: string): PhoneNumber[] {
  const number = read(text, country);
  if (!number) return [];
  if (number.isValid()) return [number].filter(isMobile);
  return respellings(number.countryCallingCode, number.nationalNumber, text.startsWith("+"))
    .map((respelt) => read(respelt))
    .filter(isMobile);
}

/** For a text that is no mobile as it stands. More than one reading means that nobody can tell which was meant. */
function otherReadings(read: Read, text: string, { countries, defaultCountry }: SmsConfig): PhoneNumber[] {
  if (text.startsWith("+")) return mobilesFor(read, text);
  const withPlus = mobilesFor(read, `+${text}`).filter(({ country = "" }) => countries.includes(country));
  const readings = [...mobilesFor(read, text, defaultCountry), ...withPlus];
  if (readings.length === 0) return [];
  // The digits may just as well be a national number of another listed country.
  return [...readings, ...countries.map((country) => read(text, country)).filter(isMobile)];
}

/** The one place where what a person typed becomes the number that an account holds, such as `+447400123456`. */
export async function parsePhone(input: string, sms: SmsConfig): Promise<ParsedPhone> {
  const { countries, defaultCountry } = sms;
  if (!looksLikePhone(input)) return { ok: false, problem: "notMobile" };
  // On demand, so that a stack without text messages never loads the numbering plans.
  const { parsePhoneNumberFromString } = await import("libphonenumber-js/mobile");
  const text = tidied(input).replace(/^\( ?\+/, "+(");
  const read: Read = (spelt, country) =>
    parsePhoneNumberFromString(spelt, { defaultCountry: country as CountryCode | undefined, extract: false });
  // In most countries, "00" stands for the plus.
  const international = text.replace(/^00/, "+");
  const asWritten = [read(text, defaultCountry), read(international, defaultCountry)].find(isMobile);
  const [number, ...others] = asWritten ? [asWritten] : otherReadings(read, international, sms);
  if (!number)
    return {
      ok: false,
      problem: defaultCountry || international.startsWith("+") ? "notMobile" : "needsCountry",
    };
  if (others.some((other) => other.number !== number.number)) return { ok: false, problem: "needsCountry" };
  // Countries share calling codes: +1 876 is Jamaica.
  return countries.includes(number.country ?? "")
    ? { ok: true, phone: number.number }
    : { ok: false, problem: "otherCountry", country: number.country };
}

/** For an operator, who can change the settings. */
export function describeRefusedPhone({ problem, country }: RefusedPhone): string {
  if (!country) return PHONE_PROBLEMS[problem];
  return `${PHONE_PROBLEMS[problem]} The number belongs to ${describeCountry(country, "en")}. To accept it, add "${country}" to sms.countries.`;
}

/** For a number that a backend or an operator gives. */
export async function canonicalPhone({ sms }: CoreConfig, input: string): Promise<string> {
  if (!sms)
    throw new SesameError("not_configured", 'A user can have a phone number only with the "sms" setting.');
  const parsed = await parsePhone(checkText("phone", input, MAX_INPUT), sms);
  if (!parsed.ok) throw invalidArgument(describeRefusedPhone(parsed));
  return parsed.phone;
}
