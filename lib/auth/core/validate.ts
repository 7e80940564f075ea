import { invalidArgument } from "./errors";

const MAX_SECONDS = 100 * 365 * 86_400;

export function checkText(
  what: string,
  value: unknown,
  maxLength: number,
  allow = { controls: false },
): string {
  if (typeof value !== "string" || value === "")
    throw invalidArgument(`${what} must be text, and not empty.`);
  if (value.length > maxLength) throw invalidArgument(`${what} must be at most ${maxLength} characters.`);
  if (/\p{Surrogate}/u.test(value) || (!allow.controls && /\p{Cc}/u.test(value))) {
    throw invalidArgument(`${what} must not contain a line break, a control character or broken Unicode.`);
  }
  return value;
}

export function checkCount(what: string, value: number, max: number): number {
  if (!Number.isInteger(value) || value < 1 || value > max) {
    throw invalidArgument(`${what} must be a whole number from 1 to ${max}.`);
  }
  return value;
}

export function checkSeconds(what: string, value: number): number {
  return checkCount(`${what}, in seconds,`, value, MAX_SECONDS);
}

export function checkScope(scope: string): string {
  return checkText("The scope", scope, 1000);
}

/** A few lines that a person has written for a mail. An empty message counts as none. */
export function checkMessage(message: string | undefined): string | undefined {
  if (message === undefined || message === "") return undefined;
  const lines = checkText("The message", message, 1000, { controls: true }).replace(
    /\r\n?|[\u0085\u2028\u2029]/g,
    "\n",
  );
  if (/[^\P{Cc}\n\t]/u.test(lines))
    throw invalidArgument("The message must not contain a control character.");
  return lines.trim() || undefined;
}

export function checkLanguage(language: string | undefined): string | undefined {
  return language === undefined ? undefined : checkText("The language", language, 200);
}

/**
 * Other unknown options are ignored, as they always were. Ignoring one of these would let in more people than was meant.
 * `advice` says by option what to do instead.
 */
export function refuseOptions(call: string, options: object, advice: Readonly<Record<string, string>>): void {
  if (typeof options !== "object")
    throw invalidArgument(`${call} takes an object of options, such as { scope }.`);
  for (const [name, value] of Object.entries(options))
    if (value !== undefined && Object.hasOwn(advice, name))
      throw invalidArgument(`${call} has no option "${name}". ${advice[name]}`);
}
