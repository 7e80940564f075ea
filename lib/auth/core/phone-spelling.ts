import { invalidArgument } from "./errors";

// What can be said of a number without the numbering plans, which are large.

export const PHONE_PROBLEMS = {
  notMobile: "That is not a mobile number. Check it for a missing or an extra digit.",
  needsCountry: "Begin the number with its country’s code, such as +44.",
  otherCountry: "Text messages cannot be sent to that country.",
} as const;

export type PhoneProblem = keyof typeof PHONE_PROBLEMS;

export const MAX_INPUT = 100;

/** A spreadsheet that took the number for a quantity writes 447400123461.0, 447,400,123,461 or 4.47400123461E+11. */
function withoutNumberFormat(text: string): string {
  const [, first, decimals = "", exponent] = /^([1-9])[.,](\d+)E\+?(\d+)$/i.exec(text) ?? [];
  // With fewer decimals, digits have been rounded away.
  if (first && decimals.length === Number(exponent)) return first + decimals;
  const whole =
    /^(\+?[1-9]\d{6,})[.,]00?$/.exec(text) ?? /^([1-9]\d{0,2}(?:,\d{3}){2,})(?:\.00?)?$/.exec(text);
  return whole?.[1]?.replaceAll(",", "") ?? text;
}

export function tidied(input: string): string {
  const text = input
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    // A Japanese keyboard's hyphen key gives the mark for a long vowel.
    .replace(/\p{Pd}|\u2212|\u30fc/gu, "-")
    .replace(/\s+/g, " ")
    .replace(/^ ?(tel:)?/i, "")
    .trim();
  return withoutNumberFormat(text);
}

/** Whether what was typed into a field for either is meant as a number, and not as an address. */
export function looksLikePhone(input: string): boolean {
  return input.length <= MAX_INPUT && /^[+(]*[ (]*\p{Nd}[\p{Nd} ()./+-]*$/u.test(tidied(input));
}

/** Such as "Puerto Rico (PR)". */
export function describeCountry(code: string, language: string): string {
  return `${new Intl.DisplayNames([language, "en"], { type: "region" }).of(code)} (${code})`;
}

export function checkStoredForm(phone: string): string {
  if (typeof phone === "string" && /^\+\d{4,17}$/.test(phone)) return phone;
  throw invalidArgument("Give the number as the user's profile has it, such as +447400123456.");
}
