import { domainToASCII } from "node:url";

export type ParsedAddress =
  { readonly ok: true; readonly address: string } | { readonly ok: false; readonly problem: AddressProblem };

export const ADDRESS_PROBLEMS = {
  empty: "Enter your email address.",
  several: "Enter one email address, not several.",
  noAtSign: "An email address needs an @ sign, as in name@example.com.",
  controlCharacter: "An email address cannot contain a line break or a control character.",
  tooLong: "That email address is too long.",
  nonAsciiName: "Mail cannot be sent to an address with accents or non-Latin letters before the @ sign.",
  badName: "The part before the @ sign is missing, or has a character or a dot where none can be.",
  badDomain: "The part after the @ sign is not a domain such as example.com.",
} as const;

export type AddressProblem = keyof typeof ADDRESS_PROBLEMS;

const MAX_INPUT = 1000;
const LOCAL_PART = /^[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*$/;
const LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;
/** Soft hyphens, zero-width spaces and direction marks, which come along when an address is pasted. */
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g;
/** At the ends, joiners, fillers and blanks are dropped too. Inside an international domain they can be part of a word. */
const BLANK = "[\\s\\u0085\\u2800\\p{Cf}\\p{Default_Ignorable_Code_Point}]";
const BLANK_ENDS = new RegExp(`^${BLANK}+|${BLANK}+$`, "gu");
const trimmed = (text: string): string => text.replace(BLANK_ENDS, "");

const refuse = (problem: AddressProblem): ParsedAddress => ({ ok: false, problem });

/** The one place where what a person typed or pasted becomes the address that an account holds. */
export function parseAddress(input: string): ParsedAddress {
  if (input.length > MAX_INPUT) return refuse("tooLong");
  const tidied = trimmed(
    input
      .normalize("NFKC")
      .replace(INVISIBLE, "")
      .replace(/[\u2018\u2019]/g, "'"),
  );
  const mailbox = trimmed(withoutMailto(withoutDisplayName(tidied)));
  if (/\p{Cc}/u.test(tidied + mailbox)) return refuse("controlCharacter");
  if (mailbox === "") return refuse("empty");

  const [name = "", domain, ...rest] = mailbox.split("@");
  if (domain === undefined) return refuse("noAtSign");
  if (rest.length > 0) return refuse("several");
  if (/\P{ASCII}/u.test(name)) return refuse("nonAsciiName");
  // A mail system may decode an encoded word, and deliver to an address other than the one written.
  if (!LOCAL_PART.test(name) || name.includes("=?")) return refuse("badName");
  const asciiDomain = parseDomain(domain);
  if (!asciiDomain) return refuse("badDomain");

  const address = `${name.toLowerCase()}@${asciiDomain}`;
  return name.length > 64 || address.length > 254 ? refuse("tooLong") : { ok: true, address };
}

/** A domain in lower-case Punycode, or nothing if mail cannot go there. */
export function parseDomain(domain: string): string | undefined {
  // The URL parser would decode "%", and stop at "/", "?" or "#", rather than refuse.
  if (/[^a-zA-Z0-9.\-\P{ASCII}]/u.test(domain)) return undefined;
  const labels = domainToASCII(domain).replace(/\.$/, "").split(".");
  const valid = labels.length > 1 && labels.every((label) => LABEL.test(label));
  return valid && /^[a-z]/.test(labels.at(-1) ?? "") ? labels.join(".") : undefined;
}

function withoutDisplayName(text: string): string {
  const [, displayName = "", inside] = /^([^<>]*)<([^<>]*)>$/.exec(text) ?? [];
  if (inside === undefined) return text;
  // In "a@x.com, B <b@x.com>" the first address is no display name. Leave it whole, to be refused.
  const bare = displayName.replace(/^["'\s]+|["'\s]+$/g, "").toLowerCase();
  const repeatsAddress = bare === withoutMailto(inside.trim()).toLowerCase();
  return displayName.includes("@") && !repeatsAddress ? text : inside.trim();
}

function withoutMailto(text: string): string {
  const target = /^mailto:([^?]*)/i.exec(text)?.[1];
  if (target === undefined) return text;
  try {
    return decodeURIComponent(target).trim();
  } catch {
    return target.trim();
  }
}
