import { invalidArgument } from "../auth/core/errors";
import { type ExactTime, parseTime } from "../django/times";

const YES = new Set("true t yes y 1 on ja wahr oui vrai si sí verdadero はい".split(" "));
const NO = new Set("false f no n 0 off nein falsch non faux falso いいえ".split(" "));

const shown = (value: unknown): string => JSON.stringify(value).slice(0, 80);

/** Nothing for a blank cell. */
export function textValue(column: string, value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== "string" && typeof value !== "number")
    throw invalidArgument(`"${column}" must be text.`);
  const text = String(value).trim();
  if (text.includes("\ufffd"))
    throw invalidArgument(`"${column}" has bytes that are not text. Give the file's --encoding.`);
  return text === "" || text === "\\N" ? undefined : text;
}

export function yesOrNo(column: string, value: unknown): boolean | undefined {
  if (typeof value === "boolean") return value;
  const word = textValue(column, value)?.toLowerCase();
  if (word === undefined) return undefined;
  if (YES.has(word) || NO.has(word)) return YES.has(word);
  throw invalidArgument(`"${column}" is ${shown(value)}, which is neither yes nor no.`);
}

/** Whether the user is active. A word for the state means the same whichever way the column is headed. */
export const activeValue =
  (yesMeans: boolean) =>
  (column: string, value: unknown): boolean | undefined => {
    const word = typeof value === "string" ? value.trim().toLowerCase() : "";
    if (/^(active|enabled|inactive|disabled|suspended|blocked)$/.test(word))
      return word === "active" || word === "enabled";
    const answer = yesOrNo(column, value);
    return answer === undefined ? undefined : answer === yesMeans;
  };

export function timeValue(column: string, value: unknown): ExactTime | undefined {
  const text = textValue(column, value);
  if (text === undefined || text === "NULL") return undefined;
  const time = parseTime(text.replace(/^\d{4}-\d\d-\d\d$/, "$&T00:00:00").replace(/[T ]\d\d:\d\d$/, "$&:00"));
  if (!time) throw invalidArgument(`"${column}" is ${shown(text)}. Write a time as 2026-03-01T14:30:00Z.`);
  return time;
}

/** A JSON value, or a cell that holds one. */
function jsonValue(column: string, value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    throw invalidArgument(`"${column}" is not valid JSON.`);
  }
}

/** A JSON list, PostgreSQL's array, or names parted by commas, semicolons or bars. */
export function listValue(column: string, value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  const text = textValue(column, value) ?? "";
  if (text.startsWith("[")) return listValue(column, jsonValue(column, text));
  if (/^\{.*\}$/.test(text))
    return [...text.slice(1, -1).matchAll(/"((?:[^"\\]|\\.)*)"|[^,]+/g)].map(
      ([bare, quoted]) => quoted?.replace(/\\(.)/g, "$1") ?? bare,
    );
  return text === "NULL" ? [] : text.split(/[,;|]/);
}

export function idValue(column: string, value: unknown): string | undefined {
  const id = textValue(column, value);
  if (id && /^\d+[.,]\d+E\+\d+$/i.test(id))
    throw invalidArgument(`"${column}" is ${id}: a spreadsheet has rounded it. Export the column as text.`);
  return id;
}

export function objectValue(column: string, value: unknown): Record<string, string> | undefined {
  const object = value === "" || value === null ? undefined : jsonValue(column, value);
  if (object === undefined) return undefined;
  const isTexts =
    typeof object === "object" &&
    object &&
    !Array.isArray(object) &&
    Object.values(object).every((entry) => typeof entry === "string");
  if (!isTexts) throw invalidArgument(`"${column}" must be a JSON object of text values.`);
  return object as Record<string, string>;
}
