import { type Branding, LANGUAGES } from "../contract/branding";
import { en, type Strings } from "./en";

/** On demand. Together they are a quarter of what a cold start would have to compile. */
const TRANSLATIONS: Readonly<Record<string, (() => Promise<Strings>) | undefined>> = {
  de: async () => (await import("./de")).de,
  fr: async () => (await import("./fr")).fr,
  es: async () => (await import("./es")).es,
  ja: async () => (await import("./ja")).ja,
};

export interface Wording {
  readonly language: string;
  readonly strings: Strings;
}

/** The tags of an `Accept-Language` header, most wanted first. */
function wanted(header: string): string[] {
  return header
    .toLowerCase()
    .split(",", 30)
    .map((entry) => ({
      // Some clients send the name of a locale, such as "de_DE.UTF-8".
      tag: entry.split(/[;.@]/)[0]?.trim().replaceAll("_", "-") ?? "",
      weight: Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1),
    }))
    .filter(({ weight }) => weight > 0)
    .sort((left, right) => right.weight - left.weight)
    .map(({ tag }) => tag);
}

const primary = (tag: string): string => tag.split("-")[0]?.toLowerCase() ?? "";

export class Languages {
  private readonly offered: readonly string[];

  constructor(private readonly branding: Branding) {
    this.offered = branding.languages ?? [...new Set([...LANGUAGES, ...Object.keys(branding.strings ?? {})])];
  }

  async choose(acceptLanguage = ""): Promise<Wording> {
    const { offered, branding } = this;
    const [language = offered[0] ?? "en"] = wanted(acceptLanguage).flatMap(
      (tag) =>
        offered.find((own) => own.toLowerCase() === tag) ??
        offered.find((own) => primary(own) === primary(tag)) ??
        [],
    );
    const base = primary(language);
    const builtIn = (await TRANSLATIONS[base]?.()) ?? en;
    const own = branding.strings;
    return { language, strings: own ? { ...builtIn, ...own[base], ...own[language] } : builtIn };
  }
}
