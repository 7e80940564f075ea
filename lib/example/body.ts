import type { APIGatewayProxyEventV2 as Event } from "aws-lambda";
import { contentTypeOf, Refusal } from "./http";

const MAX_BODY_BYTES = 16 * 1024;

export type Body = ReadonlyMap<string, unknown>;

const invalid = (message: string): Refusal => new Refusal(400, "invalid_request", message);

function formEntries(text: string): [string, unknown][] {
  // This throws for a cut-off escape, which URLSearchParams would pass as other text.
  decodeURIComponent(text);
  return [...new URLSearchParams(text)];
}

function jsonEntries(text: string): [string, unknown][] {
  const object = JSON.parse(text);
  if (object?.constructor !== Object) throw new TypeError("Not an object.");
  // The names come from the text, since the parser hides a repeated one.
  const names = [...text.matchAll(/("(?:[^"\\]|\\.)*")\s*(:)?/g)].flatMap(([, name = "", colon]) =>
    colon ? JSON.parse(name) : [],
  );
  return names.map((name) => [name, object[name]]);
}

/** The fields of a form or a JSON object. */
export function readBody(event: Event): Body {
  const bytes = Buffer.from(event.body ?? "", event.isBase64Encoded ? "base64" : "utf8");
  if (bytes.length > MAX_BODY_BYTES)
    throw new Refusal(413, "body_too_large", "The body is larger than 16 KB.");
  if (bytes.length === 0) return new Map();
  const isJson = contentTypeOf(event) === "application/json";
  if (!isJson && contentTypeOf(event) !== "application/x-www-form-urlencoded") {
    throw new Refusal(415, "unsupported_media_type", "The content type must be that of JSON or of a form.");
  }
  let entries: [string, unknown][];
  try {
    entries = (isJson ? jsonEntries : formEntries)(bytes.toString());
  } catch {
    throw invalid(isJson ? "The body is not a valid JSON object." : "The form has broken percent-encoding.");
  }
  const body = new Map(entries);
  if (body.size < entries.length) throw invalid("A field is given more than once.");
  return body;
}

export function textField(body: Body, name: string): string | undefined {
  const value = body.get(name);
  if (value === undefined) return undefined;
  if (typeof value !== "string" || value.length > 200 || /[\p{Cc}\p{Surrogate}\ufffd]/u.test(value)) {
    throw invalid(`"${name}" must be one line of UTF-8 text, of at most 200 characters.`);
  }
  return value.trim();
}

/** A ticked checkbox, or `true` in JSON. */
export function flagField(body: Body, name: string): boolean {
  const value = body.get(name) ?? false;
  if (value !== "on" && typeof value !== "boolean") throw invalid(`"${name}" must be true or false.`);
  return value !== false;
}
