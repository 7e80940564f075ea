import { Duration, Token } from "aws-cdk-lib";

/** Checks of single settings. Each failure names the setting and says what to give instead. */

export function settingError(setting: string, problem: string): Error {
  return new Error(`cdk-sesame: "${setting}" ${problem}`);
}

const show = (value: unknown): string => JSON.stringify(value) ?? String(value);

export function oneOf<const Choice>(setting: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw settingError(setting, `is ${show(value)}. Use one of: ${choices.map(show).join(", ")}.`);
}

export function flag(setting: string, value: boolean | undefined, fallback: boolean): boolean {
  return oneOf(setting, value ?? fallback, [true, false]);
}

export function wholeNumber(
  setting: string,
  value: number,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  throw settingError(setting, `is ${show(value)}. Give a whole number ${range}.`);
}

export function seconds(setting: string, value: Duration, min = 1, max = Duration.days(36_500)): number {
  if (typeof value?.toSeconds !== "function" || value.isUnresolved()) {
    throw settingError(setting, "must be a Duration that is known at synth, such as Duration.minutes(10).");
  }
  const amount = value.toSeconds({ integral: false });
  if (Number.isInteger(amount) && amount >= min && amount <= max.toSeconds()) return amount;
  throw settingError(setting, `is ${amount} s. Give whole seconds, from ${min} s to ${max.toHumanString()}.`);
}

export function line(setting: string, value: string, maxLength: number): string {
  if (Token.isUnresolved(value)) return value;
  if (typeof value === "string" && value.trim() && value.length <= maxLength && !/\p{Cc}/u.test(value))
    return value;
  throw settingError(setting, `must be one line of text, of 1 to ${maxLength} characters.`);
}

export function list<Entry>(setting: string, value: readonly Entry[] | undefined): readonly Entry[] {
  if (value === undefined || Array.isArray(value)) return value ?? [];
  throw settingError(setting, `must be a list, such as [${show(value)}].`);
}

/** HTTPS, or HTTP on this machine, since the cookies are `Secure`. */
export function webUrl(setting: string, value: string): URL {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  const loopback =
    url?.protocol === "http:" && /^(127\.0\.0\.1|\[::1\]|(.+\.)?localhost)$/.test(url.hostname);
  if (url && (url.protocol === "https:" || loopback) && /^[\w.:[\]-]+$/.test(url.host) && !url.username)
    return url;
  throw settingError(
    setting,
    `has ${show(value)}. Give an https:// URL with no wildcard, such as "https://example.com".`,
  );
}

export function origins(setting: string, values: readonly string[] | undefined): string[] {
  return list(setting, values).map((value) => {
    if (Token.isUnresolved(value)) return value;
    const url = webUrl(setting, value);
    if (url.href === `${url.origin}/`) return url.origin;
    throw settingError(setting, `has ${show(value)}, which is more than an origin. Use ${show(url.origin)}.`);
  });
}

/** Catches a misspelt name, which would otherwise leave a default in force without a word. */
export function knownKeys<Props extends object>(
  group: string,
  value: Props | undefined,
  known: Readonly<Record<keyof Props, unknown>>,
): Partial<Props> {
  if (value === undefined) return {};
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw settingError(group, `must be an object with any of: ${Object.keys(known).join(", ")}.`);
  }
  const unknown = Object.keys(value).find((key) => !Object.hasOwn(known, key));
  if (unknown === undefined) return value;
  throw settingError(
    `${group}.${unknown}`,
    `is not a setting. The settings are: ${Object.keys(known).join(", ")}.`,
  );
}

export function headerNames(setting: string, values: readonly string[] | undefined): string[] | undefined {
  if (values === undefined) return undefined;
  return list(setting, values).map((value) => {
    if (typeof value === "string" && /^[\w-]+$/.test(value)) return value.toLowerCase();
    throw settingError(
      setting,
      `has ${show(value)}. Give a header's name, such as "x-request-id", with no wildcard.`,
    );
  });
}
