import type { Colors } from "../contract/branding";

export interface Scheme {
  readonly page: string;
  /** For text that stands on `page`. */
  readonly onPage: string;
  readonly accent: string;
  readonly onAccent: string;
  readonly link: string;
}

const [WHITE, BLACK] = ["#ffffff", "#000000"];
/** What WCAG asks of text. */
const READABLE = 4.5;

function luminance(color: string): number {
  const [red = 0, green = 0, blue = 0] = [...Buffer.from(color.slice(1), "hex")].map((byte) =>
    byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function readable(color: string, background: string): boolean {
  const ratio = (luminance(color) + 0.05) / (luminance(background) + 0.05);
  return Math.max(ratio, 1 / ratio) >= READABLE;
}

const textOn = (background: string): string => (readable(WHITE, background) ? WHITE : BLACK);

function scheme(accent: string, page: string, card: string): Scheme {
  return {
    page,
    onPage: textOn(page),
    accent,
    onAccent: textOn(accent),
    link: readable(accent, card) ? accent : textOn(card),
  };
}

/** Whatever the colours, text on them stays readable. */
export function paletteOf({ accent, darkAccent, background }: Colors = {}): Record<"light" | "dark", Scheme> {
  return {
    light: scheme(accent ?? "#2b50d8", background ?? "#f4f5f7", WHITE),
    dark: scheme(darkAccent ?? accent ?? "#93aaff", "#0f1115", "#1a1d24"),
  };
}
