// Everything in this folder also runs in a CloudFront Function, whose language is ES5 with a few additions. It has no
// destructuring, spread, `for…of`, `?.`, classes or `URL`, and the build refuses them.

/** What a private site's distribution sends to the regional function. */
export const SITE_ROUTES = "/_sesame/";

/** A segment that an origin might read as a step up, or as more than one segment, if it decodes once more. */
const AMBIGUOUS_SEGMENT = /^\.\.?(;|$)|[/\\]|%(2e|2f|5c)/i;

function hasControlCharacter(text: string): boolean {
  return text.split("").some((character) => character < " " || character === "\x7f");
}

/**
 * The one spelling of a path, or nothing if it could lead somewhere else than it seems to. The origin gets this spelling
 * too, so what it serves is what was checked. S3, for one, would read a bare "+" as a space.
 */
export function canonicalPath(path: string): string | undefined {
  if (path.charAt(0) !== "/" || path.includes("//")) return undefined;
  try {
    const segments = path.split("/").map((segment) => decodeURIComponent(segment));
    if (segments.some((segment) => AMBIGUOUS_SEGMENT.test(segment) || hasControlCharacter(segment)))
      return undefined;
    return segments.map((segment) => encodeURIComponent(segment)).join("/");
  } catch (_error) {
    return undefined;
  }
}

export interface PathRules {
  readonly indexPages: boolean;
  /** Canonical. Each folder ends in "/". */
  readonly publicFolders: readonly string[];
  readonly publicFiles: readonly string[];
}

export function fileAt(path: string, indexPages: boolean): string {
  return indexPages && path.endsWith("/") ? `${path}index.html` : path;
}

export function isPublic(file: string, rules: PathRules): boolean {
  return rules.publicFiles.includes(file) || rules.publicFolders.some((folder) => file.startsWith(folder));
}

/** The part of a path that a pass of this depth is for. 0 is the file itself, 1 is "/", 2 is "/a/", and so on. */
export function areaAt(file: string, depth: number): string {
  return depth === 0 ? file : `${file.split("/").slice(0, -1).slice(0, depth).join("/")}/`;
}
