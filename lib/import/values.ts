import { invalidArgument } from "../auth/core/errors";
import { type ExactTime, millisecondsOf } from "../django/times";
import { wordsOf } from "./columns";
import { DATE_ORDERS, type DateOrders, readTime } from "./dates";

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

const STATES =
  /^(active|enabled|inactive|disabled|suspended|blocked|banned|locked|deleted|deactivated|compromised)$/;

/** A cell that says yes or no, or gives the time at which the answer became yes. A blank one says nothing. */
function flagOrTime(column: string, value: unknown, dates: DateOrders): boolean | ExactTime | undefined {
  const text = typeof value === "boolean" ? undefined : textValue(column, value);
  if (text !== undefined && /^null$/i.test(text)) return undefined;
  return text !== undefined && /\d{4}/.test(text) ? dates.read(column, text) : yesOrNo(column, value);
}

/** Whether the user is active. A word for the state means the same whichever way the column is headed. */
export function activeValue(
  column: string,
  value: unknown,
  yesMeansActive: boolean,
  dates: DateOrders,
): boolean | undefined {
  const word = typeof value === "string" ? value.trim().toLowerCase() : "";
  if (STATES.test(word)) return word === "active" || word === "enabled";
  if (yesMeansActive) return yesOrNo(column, value);
  // PostgreSQL's time that never comes.
  if (word === "infinity") return false;
  const barred = flagOrTime(column, value, dates);
  if (typeof barred !== "object") return barred === undefined ? undefined : !barred;
  const isEndOfBar = /until\b|\b(expires|expiry|end|ends)\b/.test(wordsOf(column));
  return isEndOfBar && millisecondsOf(barred) <= Date.now();
}

export function verifiedValue(column: string, value: unknown, dates: DateOrders): boolean {
  const text = typeof value === "string" ? value : "";
  // The day does not matter here, so neither does its order.
  return (
    DATE_ORDERS.some((order) => readTime(text.trim(), order)) || Boolean(flagOrTime(column, value, dates))
  );
}

export function timeValue(column: string, value: unknown, dates: DateOrders): ExactTime | undefined {
  const text = textValue(column, value);
  return text === undefined || /^null$/i.test(text) ? undefined : dates.read(column, text);
}

/** A tab or a line break becomes a space. */
export function nameValue(column: string, value: unknown): string | undefined {
  return textValue(column, value)?.replace(/ *[\t-\r\u0085\u2028\u2029][\s\u0085]*/g, " ");
}

/** A JSON value, or a cell that holds one. */
function jsonValue(column: string, value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    throw invalidArgument(`"${column}" is not valid JSON.`);
  }
}

/** A JSON list, PostgreSQL's array, or names separated by commas, semicolons or bars. */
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
