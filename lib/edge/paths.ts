// Everything in this folder also runs in a CloudFront Function, whose language is ES5 with a few additions. It has no
// destructuring, spread, `for…of`, `?.`, classes or `URL`, and the build refuses them.

/** What a private site's distribution sends to the regional function. */
export const SITE_ROUTES = "/_sesame/";

/** An S3 key has at most 1,024 bytes. With the first slash, this also limits how deep a path is. */
const MAX_PATH_LENGTH = 1025;

/** A segment that an origin might read as a step up, or as more than one segment, if it decodes once more. */
const AMBIGUOUS = [/\/\//, /\/\.\.?(;|\/|$)/, /\\/, /%(2e|2f|5c)/i];

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
const CONTROL_CHARACTER = /[\x00-\x1f\x7f]/;

/**
 * The one spelling of a path, or nothing if it could lead somewhere else than it seems to. The origin gets this spelling
 * too, so what it serves is what was checked. S3, for one, would read a bare "+" as a space.
 */
export function canonicalPath(path: string): string | undefined {
  if (path.length > 3 * MAX_PATH_LENGTH || path.charAt(0) !== "/" || /%2f/i.test(path)) return undefined;
  try {
    // A stranger chooses the path, so nothing here is done once for each segment or character.
    const decoded = decodeURIComponent(path);
    if (decoded.length > MAX_PATH_LENGTH || CONTROL_CHARACTER.test(decoded)) return undefined;
    if (AMBIGUOUS.some((pattern) => pattern.test(decoded))) return undefined;
    return encodeURIComponent(decoded).split("%2F").join("/");
  } catch (_error) {
    return undefined;
  }
}

/**
 * The path to send a browser back to. An app's router tells "/@ada" from "/%40ada", so the browser's own spelling
 * stays, unless it has a character that a URL has to escape. `canonical` is what `canonicalPath` has made of it.
 */
export function spellingForBrowser(path: string, canonical: string): string {
  return /[^\w!$%&'()*+,./:;=@[\]~-]/.test(path) ? canonical : path;
}

/** How a site's addresses lead to its files. */
export type SiteRouting = "folders" | "html" | "app";

export interface PathRules {
  readonly indexPages: boolean;
  readonly routing?: SiteRouting;
  /** The files that are known to have no dot in their name. Canonical. */
  readonly plainFiles: readonly string[];
  /** The endings of all the site's files, such as "html", if they are known at synth. */
  readonly fileEndings?: readonly string[];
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

/** The deepest folder that a site pass can be for. Each level costs a hash at the edge, and a read when one is renewed. */
export const MAX_FOLDER_DEPTH = 16;

/** The part of a path that a site pass of this depth is for. 0 is the file itself, 1 is "/", 2 is "/a/", and so on. */
export function areaAt(file: string, depth: number): string {
  return depth === 0
    ? file
    : `${file
        .split("/", depth + 1)
        .slice(0, -1)
        .join("/")}/`;
}
