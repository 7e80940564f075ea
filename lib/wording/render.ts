import Mustache from "mustache";
import type { Strings } from "./en";

export type View = Readonly<Record<string, unknown>>;

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** Mustache's own escaping also rewrites "/" and "=", which some mail programs leave undecoded in links. */
export function escapeHtml(value: unknown): string {
  return String(value).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
}

/** HTML that this package has made, which a template takes as it is. */
export class Markup {
  constructor(private readonly html: string) {}

  toString(): string {
    return this.html;
  }
}

export function renderHtml(template: string, view: View): string {
  const escapeText = (value: unknown): string =>
    value instanceof Markup ? String(value) : escapeHtml(value);
  return Mustache.render(template, view, {}, { escape: escapeText });
}

export function renderText(template: string, view: View): string {
  return Mustache.render(template, view, {}, { escape: String });
}

export function fillString(text: string, view: View): string {
  return text.replace(/\{(\w+)\}/g, (whole, name: string) =>
    Object.hasOwn(view, name) ? String(view[name] ?? "") : whole,
  );
}

/** The view with `t`: the strings, each filled from that view when it is read. They stay plain text until a template escapes them. */
export function withStrings(strings: Strings, view: View): View & { readonly t: Strings } {
  const t = new Proxy(strings, {
    get: (all, key: keyof Strings) => (Object.hasOwn(all, key) ? fillString(all[key], view) : undefined),
  });
  return { ...view, t };
}

const UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;

/** Such as "10 minutes". A lifetime is rounded down and a wait up, so that neither promises too much. */
export function describeDuration(
  seconds: number,
  round: (value: number) => number,
  language: string,
): string {
  const [unit, size] = UNITS.find(([, size]) => seconds >= 2 * size || seconds === size) ?? ["second", 1];
  const count = round(seconds / size);
  // The first use of Intl costs a cold start some 20 ms, and the usual lifetimes in English can do without.
  if (language === "en" && count < 1000) return count === 1 ? `1 ${unit}` : `${count} ${unit}s`;
  return new Intl.NumberFormat(language, { style: "unit", unit, unitDisplay: "long" }).format(count);
}

/** In UTC, since the reader's zone is not known. */
export function describeTime(time: number, language: string): string {
  return `${new Intl.DateTimeFormat(language, { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" }).format(time)} UTC`;
}
