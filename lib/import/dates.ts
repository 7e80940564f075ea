import { invalidArgument } from "../auth/core/errors";
import { iso } from "../auth/core/iso";
import type { ExactTime } from "../django/times";
import { parseTime } from "../django/times";

export const DATE_ORDERS = ["dmy", "mdy"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);

/** The date, and then a time of day and a zone if there are any. */
const DATE_AND_CLOCK =
  /^(.+?)(?:(?:T|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:GMT|UTC|Z)?([+-]\d\d:?(?:\d\d)?)?)?$/i;

type DateParts = readonly [year: string, month: string, day: string];

function monthNumber(name: string): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

function partsOf(date: string, order: DateOrder): DateParts | undefined {
  const withoutWeekday = date.replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, "");
  const [first = "", second = "", third = "", ...more] = withoutWeekday.split(/[-/., ]+/);
  const shape = [first, second, third, ...more]
    .map((part) =>
      part
        .replace(/^[a-z]{3,}$/i, "name")
        .replace(/^\d{4}$/, "year")
        .replace(/^\d\d?$/, "number"),
    )
    .join(" ");
  if (shape === "year number number") return [first, second, third];
  if (shape === "number name year") return [third, monthNumber(second), first];
  if (shape === "name number year") return [third, monthNumber(first), second];
  if (shape !== "number number year") return undefined;
  return order === "dmy" ? [third, second, first] : [third, first, second];
}

/** Seconds, milliseconds or microseconds. Their sizes do not overlap between 1973 and 2286. */
function unixTime(text: string): ExactTime | undefined {
  const digits = /^(\d+)(\.\d+)?$/.exec(text)?.[1]?.length ?? 0;
  const perMillisecond = { 9: 1e-3, 10: 1e-3, 12: 1, 13: 1, 15: 1e3, 16: 1e3 }[digits];
  return perMillisecond ? parseTime(iso(Math.round(Number(text) / perMillisecond))) : undefined;
}

const SPREADSHEET_DAY_OF_1970 = 25_569;
const SPREADSHEET_DAY_OF_2200 = 109_575;

/** Days since the end of 1899, with the time of day as a fraction. A smaller number is more likely a count. */
function spreadsheetTime(text: string): ExactTime | undefined {
  const day = /^\d{5,6}([.,]\d+)?$/.test(text) ? Number(text.replace(",", ".")) : 0;
  if (day < SPREADSHEET_DAY_OF_1970 || day >= SPREADSHEET_DAY_OF_2200) return undefined;
  return parseTime(iso(Math.round((day - SPREADSHEET_DAY_OF_1970) * 86_400) * 1000));
}

/** `order` matters only for a date such as 01/02/2024. A time with no zone is taken for UTC. */
function readTime(text: string, order: DateOrder): ExactTime | undefined {
  const exact = parseTime(text) ?? unixTime(text) ?? spreadsheetTime(text);
  if (exact) return exact;
  const [, date = "", hour = "0", minute = "00", second = "00", half, offset = ""] =
    DATE_AND_CLOCK.exec(text.replace(/\s+/g, " ")) ?? [];
  const [year, month = "", day = ""] = partsOf(date, order) ?? [];
  if (half && Number(hour) > 12) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : Number(hour);
  const two = (part: string | number): string => String(part).padStart(2, "0");
  return parseTime(`${year}-${two(month)}-${two(day)}T${two(hours)}:${minute}:${second}${offset}`);
}

export const isTime = (value: unknown): boolean =>
  DATE_ORDERS.some((order) => readTime(String(value).trim(), order));

/** Learns from all of a column's values whether its days or its months come first. */
export class DateOrders {
  /** By column: the orders that one of its values can be read in and no other. */
  private readonly shown = new Map<string, Set<DateOrder>>();

  constructor(private readonly given?: DateOrder) {}

  note(column: string, text: string): void {
    if (!/^\d\d?\D/.test(text)) return;
    const [only, other] = DATE_ORDERS.filter((order) => readTime(text, order));
    if (only && !other) this.shown.set(column, new Set([...(this.shown.get(column) ?? []), only]));
  }

  /** Throws if the text is no time, or if it could be two. */
  read(column: string, text: string): ExactTime {
    const shown = this.given ? [this.given] : [...(this.shown.get(column) ?? [])];
    const readings = (shown.length === 1 ? shown : DATE_ORDERS).map((order) => readTime(text, order));
    const [time] = readings;
    if (time && readings.every((reading) => reading?.seconds === time.seconds)) return time;
    const value = `"${column}" is ${JSON.stringify(text.slice(0, 80))}`;
    if (!readings.some(Boolean)) throw invalidArgument(`${value}. Write a time as 2026-03-01T14:30:00Z.`);
    const cause =
      shown.length > 1 ? "the column has dates of both kinds" : "nothing in the column shows which";
    throw invalidArgument(
      `${value}, which is ambiguous: the day or the month could come first, and ${cause}. Give --date-order dmy or mdy.`,
    );
  }
}
