import { invalidArgument } from "../auth/core/errors";
import { type ExactTime, millisecondsOf } from "../django/times";
import { type DateOrders, isTime } from "./dates";
import { wordsOf } from "./headers";

const YES = new Set("true t yes y 1 1.0 on ja wahr oui vrai si sí verdadero はい".split(" "));
const NO = new Set("false f no n 0 0.0 off nein falsch non faux falso いいえ".split(" "));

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

const ALLOWING_STATES = /^(active|activated|enabled|approved|allowed)$/;
const BARRING_STATES =
  /^(inactive|disabled|suspended|blocked|banned|locked([ _]out)?|deleted|deactivated|compromised|deprovisioned|archived|terminated|unapproved|rejected|denied)$/;

/** Whether a word for a user's state keeps them out, such as "rejected" or "not enabled". */
export function isBarringState(words: string): boolean {
  const negated = /^(?:not|non) (.+)/.exec(words)?.[1];
  return negated === undefined ? BARRING_STATES.test(words) : ALLOWING_STATES.test(negated);
}

export function isBlank(value: unknown): boolean {
  const text = typeof value === "string" ? value.trim() : (JSON.stringify(value) ?? "");
  return /^(|\\N|null|\[\]|\{\})$/i.test(text);
}

/** Yes for a yes, a date or a word such as "approved", no for a no, and nothing for anything else. */
export function plainAnswer(value: unknown): boolean | undefined {
  const word = String(value).trim().toLowerCase();
  if (NO.has(word)) return false;
  return YES.has(word) || ALLOWING_STATES.test(word) || isTime(value) ? true : undefined;
}

/** Whether a date in this column is when something ends, as in `banned_until` or `Aktiv bis`. */
export const namesAnEnd = (column: string): boolean =>
  /until\b|\b(expires|expiry|expiration|ends?|till|through|thru|bis|ende|ablauf|jusqu|hasta|fin)\b|\bto\s*$/.test(
    wordsOf(column),
  );

/** Whether it is when something began, as in `approved_at` or `active since`. */
export const namesAStart = (column: string): boolean =>
  !namesAnEnd(column) &&
  /\b(at|on|since|from|start|date|seit|ab|am|depuis|desde)\b|ed\b/.test(wordsOf(column));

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
  if (ALLOWING_STATES.test(word)) return true;
  if (BARRING_STATES.test(word)) return false;
  // PostgreSQL's time that never comes.
  if (word === "infinity") return yesMeansActive;
  if (yesMeansActive && !isTime(value)) return yesOrNo(column, value);
  const answer = flagOrTime(column, value, dates);
  if (answer === undefined) return undefined;
  if (typeof answer === "boolean") return answer === yesMeansActive;
  const hasCome = millisecondsOf(answer) <= Date.now();
  if (namesAnEnd(column)) return yesMeansActive ? !hasCome : hasCome;
  if (yesMeansActive && !namesAStart(column))
    throw invalidArgument(
      `"${column}" has a date, and its name does not say whether access begins or ends then. Put "since" or "until" in the header.`,
    );
  return yesMeansActive && hasCome;
}

export function verifiedValue(column: string, value: unknown, dates: DateOrders): boolean {
  // The day does not matter here, so neither does its order.
  return isTime(value) || Boolean(flagOrTime(column, value, dates));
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

export const isRounded = (text: string): boolean => /^\d+[.,]\d+E\+\d+$/i.test(text);

export function idValue(column: string, value: unknown): string | undefined {
  const id = textValue(column, value);
  if (id && isRounded(id))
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
