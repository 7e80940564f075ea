// How headers are compared.

/** Letter case, accents, spaces and punctuation make no difference. */
export const simplified = (header: string): string =>
  header
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/** The same for a nested field, whose dots count: `user.name` is not `username`. */
export const simplifiedPath = (header: string): string =>
  header.split(".").map(simplified).filter(Boolean).join(".");

export const wordsOf = (header: string): string =>
  header
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[^a-z]+/g, " ");

/** Splits a header such as `Email Address [Required]` or `Name (first)`. */
export function splitNote(header: string): { readonly title: string; readonly note: string } | undefined {
  const [, title, note = ""] =
    /^([^([{（【]+)[([{（【](.*)[)\]}）】][\s*:]*(?:required|optional)?$/is.exec(header) ?? [];
  return title === undefined ? undefined : { title, note };
}
