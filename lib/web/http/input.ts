import type { ErrorCode } from "../../contract/error-codes";

const MAX_BODY_BYTES = 16 * 1024;
const utf8 = new TextDecoder("utf-8", { fatal: true });

/** A request that cannot be read. Its message names the cause and quotes none of the values. */
export class BadInput extends Error {
  constructor(
    message: string,
    readonly code: ErrorCode = "invalid_request",
  ) {
    super(message);
  }
}

/** Named values from a query, a form or a JSON object. Only the names that a route reads are checked. */
export class Fields {
  constructor(private readonly entries: readonly (readonly [string, unknown])[]) {}

  optional(name: string): string | undefined {
    const [first, second] = this.entries.filter(([key]) => key === name);
    if (second) throw new BadInput(`"${name}" is given more than once.`);
    const value = first?.[1] ?? undefined;
    if (value instanceof BadInput) throw value;
    if (value !== undefined && typeof value !== "string") throw new BadInput(`"${name}" must be a string.`);
    return value;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (!value) throw new BadInput(`"${name}" is missing.`);
    return value;
  }
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text.replaceAll("+", " "));
  } catch {
    return undefined;
  }
}

/** Stricter than `URLSearchParams`, which would turn a cut-off escape into other text without a word. */
export function urlEncodedFields(text: string): Fields {
  return new Fields(
    text.split("&").map((pair) => {
      const [rawName = "", ...rest] = pair.split("=");
      const name = decoded(rawName) ?? "";
      return [name, decoded(rest.join("=")) ?? new BadInput(`"${name}" has broken percent-encoding.`)];
    }),
  );
}

/** `JSON.parse` keeps the last of a repeated name, so the names are read from the text. */
function topLevelNames(json: string): string[] {
  const names: string[] = [];
  let depth = 0;
  for (const [token, text, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (text === undefined) depth += token === "{" ? 1 : -1;
    else if (colon && depth === 1) names.push(JSON.parse(text));
  }
  return names;
}

function jsonFields(text: string): Fields {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new BadInput("The body is not valid JSON.");
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new BadInput("The body must be a JSON object.");
  }
  const object = value as Record<string, unknown>;
  return new Fields(topLevelNames(text).map((name) => [name, object[name]]));
}

export function mediaType(contentType: string | undefined): string {
  return (contentType ?? "").split(";")[0]?.trim().toLowerCase() ?? "";
}

export function bodyFields(body: Buffer, contentType: string | undefined): Fields {
  if (body.length > MAX_BODY_BYTES) throw new BadInput("The body is larger than 16 KB.", "body_too_large");
  if (body.length === 0) return new Fields([]);
  const type = mediaType(contentType);
  if (type !== "application/json" && type !== "application/x-www-form-urlencoded") {
    const message = "The content type must be application/json or application/x-www-form-urlencoded.";
    throw new BadInput(message, "unsupported_media_type");
  }
  let text: string;
  try {
    text = utf8.decode(body);
  } catch {
    throw new BadInput("The body is not UTF-8 text.");
  }
  return type === "application/json" ? jsonFields(text) : urlEncodedFields(text);
}
