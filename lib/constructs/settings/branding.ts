import { Token } from "aws-cdk-lib";
import { type Branding, type Colors, LANGUAGES, TEMPLATES, type TemplateName } from "../../contract/branding";
import { en, type StringKey } from "../../wording/en";
import { knownKeys, line, list, settingError, webUrl } from "./checks";
import { readTemplate } from "./template-checks";

export interface BrandingProps {
  /**
   * The name on pages and in mail.
   * @default the name in `from`, or else its domain
   */
  readonly productName?: string;
  /**
   * An image to show above the name, 40 pixels high. Mail programs need a whole `https://` URL.
   * @default none
   */
  readonly logoUrl?: string;
  /** @default blue on light grey, and a dark mode */
  readonly colors?: Colors;
  /**
   * The sender's name, in any script.
   * @default the name in `from`
   */
  readonly senderName?: string;
  /** @default the sender */
  readonly replyTo?: string;
  /**
   * The login mail's subject in every language, such as `Your {product} link`.
   * @default "Log in to {product}", translated
   */
  readonly subject?: string;
  /**
   * The languages to offer. The first is for a browser that accepts none of them.
   * @default en, de, fr, es, ja, and any other that `strings` has
   */
  readonly languages?: readonly string[];
  /**
   * Replacements for the built-in sentences, by language and key, such as `{ en: { loginTitle: "Welcome" } }`.
   * @default none
   */
  readonly strings?: Readonly<Record<string, Readonly<Partial<Record<StringKey, string>>>>>;
  /**
   * Mustache files that replace a page or a part of the mail, by paths from the working directory.
   * @default none
   */
  readonly templates?: Readonly<Partial<Record<TemplateName, string>>>;
}

const KNOWN = {
  productName: 0,
  logoUrl: 0,
  colors: 0,
  senderName: 0,
  replyTo: 0,
  subject: 0,
  languages: 0,
  strings: 0,
  templates: 0,
};
const MAIL_PLACEHOLDERS = ["email", "ip", "reference", "requestedAt", "expiresAt", "lifetime"];

export const brandingProps = (given: BrandingProps | undefined): BrandingProps =>
  knownKeys("branding", given, KNOWN);

function mapValues<From, To>(
  record: Readonly<Record<string, From | undefined>>,
  map: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(
    Object.entries(record).flatMap(([key, value]) => (value === undefined ? [] : [[key, map(value, key)]])),
  );
}

function checkString(setting: string, key: StringKey, text: string): string {
  const placeholdersIn = (sentence: string): string[] =>
    [...sentence.matchAll(/\{(\w+)\}/g)].map(([, name = ""]) => name);
  const known = ["product", ...placeholdersIn(en[key]), ...(key.startsWith("mail") ? MAIL_PLACEHOLDERS : [])];
  const unknown = placeholdersIn(line(setting, text, key.endsWith("Subject") ? 200 : 1000)).find(
    (name) => !known.includes(name),
  );
  if (unknown)
    throw settingError(setting, `has {${unknown}}. It can have: ${[...new Set(known)].join(", ")}.`);
  return text;
}

function languageTag(setting: string, tag: string): string {
  if (/^[a-z]{2,3}(-[A-Z][a-z]{3})?(-([A-Z]{2}|\d{3}))?$/.test(tag)) return tag;
  throw settingError(setting, `has ${JSON.stringify(tag)}. Give a language such as "nl" or "pt-BR".`);
}

function color(value: string, name: string): string {
  const digits = /^#([\da-f]{3}|[\da-f]{6})$/i.exec(value)?.[1];
  if (!digits) throw settingError(`branding.colors.${name}`, 'must be a colour such as "#2b50d8".');
  return `#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`;
}

function stringsOf({ strings = {}, subject }: BrandingProps): Branding["strings"] {
  const checked = mapValues(strings, (replacements, tag) => {
    const group = `branding.strings.${languageTag("branding.strings", tag)}`;
    return mapValues(knownKeys(group, replacements, en), (text, key) =>
      checkString(`${group}.${key}`, key as StringKey, text),
    );
  });
  if (subject === undefined) return checked;
  const mailSubject = checkString("branding.subject", "mailSubject", subject);
  const tags = [...LANGUAGES, ...Object.keys(checked)];
  return Object.fromEntries(tags.map((tag) => [tag, { mailSubject, ...checked[tag] }]));
}

/** What goes beside the functions' code. Nothing, if they would only find the defaults there. */
export function brandingOf(given: BrandingProps | undefined): Branding | undefined {
  const { productName: _name, senderName: _sender, replyTo: _replyTo, ...props } = brandingProps(given);
  if (Object.keys(props).length === 0) return undefined;
  if (Token.isUnresolved(JSON.stringify(props)))
    throw settingError(
      "branding",
      "has a value that is known only at deployment. Only the names and replyTo can be.",
    );
  const strings = stringsOf(props);
  const languages =
    props.languages &&
    list("branding.languages", props.languages).map((tag) => languageTag("branding.languages", tag));
  const wordless = languages?.find(
    (tag) => ![...LANGUAGES, ...Object.keys(strings ?? {})].some((own) => `${tag}-`.startsWith(`${own}-`)),
  );
  if (wordless)
    throw settingError(
      "branding.languages",
      `has "${wordless}", which needs its sentences in branding.strings.`,
    );
  const templates = knownKeys("branding.templates", props.templates, TEMPLATES);
  return {
    logoUrl: props.logoUrl && webUrl("branding.logoUrl", props.logoUrl).href,
    colors: mapValues(
      knownKeys("branding.colors", props.colors, { accent: 0, darkAccent: 0, background: 0 }),
      color,
    ),
    languages,
    strings,
    templates: mapValues(templates, (file, name) => readTemplate(name as TemplateName, file)),
  };
}
