const PLACEHOLDER = /\{([\w.-]+)\+?\}/g;

/** Literal text at the even positions, placeholder names at the odd ones. */
const tokenize = (template: string): string[] => template.split(PLACEHOLDER);

export function placeholdersOf(template: string): string[] {
  return tokenize(template).filter((_, index) => index % 2 === 1);
}

/** Says what is wrong with a template, if anything. */
export function templateProblem(template: string): string | undefined {
  const literals = tokenize(template).filter((_, index) => index % 2 === 0);
  if (template === "") return "is empty. Leave `scope` out for a route that takes a session";
  if (literals.some((literal) => /[{}]/.test(literal)))
    return "has a brace outside a placeholder such as {id}";
  if (literals.slice(1, -1).includes("")) return 'has two placeholders in a row. Put ":" between them';
  return undefined;
}

/**
 * Fills a template so that the result can be read in one way only: `:` and `%` in a value are escaped, and a
 * value that holds the character parting it from the next placeholder gives no scope at all.
 */
export function fillTemplate(
  template: string,
  values: Readonly<Record<string, string | undefined>>,
): string | undefined {
  const parts = tokenize(template);
  let scope = parts[0] ?? "";
  for (let index = 1; index < parts.length; index += 2) {
    const name = parts[index] ?? "";
    const after = parts[index + 1] ?? "";
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    if (!value) return undefined;
    const escaped = value.replaceAll("%", "%25").replaceAll(":", "%3A");
    const sharesSegmentWithNext = index + 2 < parts.length && !after.includes(":");
    if (sharesSegmentWithNext && escaped.includes(after.charAt(0))) return undefined;
    scope += escaped + after;
  }
  return scope;
}

function segmentsMayMatch(left: string, right: string): boolean {
  const [a, b] = [tokenize(left), tokenize(right)];
  if (a.length === 1 && b.length === 1) return left === right;
  const agree = (x: string, y: string, test: "startsWith" | "endsWith"): boolean =>
    (b.length > 1 && x[test](y)) || (a.length > 1 && y[test](x));
  return agree(a[0] ?? "", b[0] ?? "", "startsWith") && agree(a.at(-1) ?? "", b.at(-1) ?? "", "endsWith");
}

/** Whether two different templates could give one scope, so that a link for one would open the other. */
export function templatesCollide(left: string, right: string): boolean {
  if (left.replace(PLACEHOLDER, "{}") === right.replace(PLACEHOLDER, "{}")) return false;
  const [a, b] = [left.split(":"), right.split(":")];
  return a.length === b.length && a.every((segment, index) => segmentsMayMatch(segment, b[index] ?? ""));
}

/** The most slashes that a folder can have and still be revoked with its files. Each costs a guard a read or two. */
export const MAX_REVOKED_DEPTH = 32;

/** Text after a path that can be told from the path without knowing the template, as in `site:/a/b.pdf@docs`. */
export const MARKED_TAIL = /[@#!|;?~][^@#!|;?~/]*$/;

/** For `site:{path}-docs`, it is `site:{path}`. There is none if the end of the path shows in the scope itself. */
export function withoutTextAfterPath(template: string): string | undefined {
  const [, start, tail = ""] = /^(.*\})([^:].*)/.exec(template) ?? [];
  return MARKED_TAIL.exec(tail)?.[0] === tail ? undefined : start;
}

/** What stands in place of the template's only placeholder, if the scope fits the template. It is still escaped. */
export function valueIn(template: string, scope: string): string | undefined {
  const [start = "", , end = ""] = tokenize(template);
  const fits = scope.startsWith(start) && scope.endsWith(end);
  return (fits && scope.slice(start.length, scope.length - end.length)) || undefined;
}
