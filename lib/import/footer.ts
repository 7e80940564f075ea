import type { RawRow } from "./problem";

const TOTAL =
  /^\W*(?:(?:grand |sub)?totals?|totale|totaal|sum|summe|(?:ins)?gesamt|anzahl|count|end|eof|итого|всего|合計|合计|总计|總計|합계)\s*(?:[:：=].*|\s\d.*|\s(?:of )?(?:rows|users|records|members|report|file|list|count)\b.*|\W*)$/iu;
const COUNT = /^\W*(?:\d[\d,. ]* (?:rows?|records?|users?|members?|results?)\b|page \d+ of \d)/i;
const CREDIT =
  /^\W*(?:report )?(?:exported|generated|printed|prepared|downloaded)(?::| (?:by|on|at|from)\b| \d)/i;

/** What an id can be like. A footer is unlike all the ids above it. */
const isPhrase = (text: string): boolean =>
  /\s|^[-#*=(©]|[:.]$|\p{L}[:=]\d+$|^\d+([-/.])\d\d?\1\d+(T.*)?$/u.test(text);
const hasNoDigit = (text: string): boolean => !/\d/.test(text);
const isNoNumber = (text: string): boolean => !/^'?\d+$/.test(text);
const isNumber = (text: string): boolean => !isNoNumber(text);
const TRAITS = [isPhrase, hasNoDigit, isNoNumber, isNumber];

const MAX_LINES = 20;

/** Tells the lines under a table, such as "Total: 3", from users who have an id and no address. */
export class Footer {
  private readonly traitsSeen = new Set<(text: string) => boolean>();
  private hasUsers = false;
  /** Lines that are a footer unless a user follows them. */
  private readonly held: { readonly row: RawRow; readonly text: string }[] = [];

  constructor(
    private readonly width: number,
    /** It is -1 if there is no column of ids. */
    private readonly idIndex: number,
  ) {}

  /** Takes the next row, and gives those whose kind is now certain. */
  next(row: RawRow, values: readonly string[]): RawRow[] {
    const text = values.filter(Boolean).join(" ");
    if (this.isSummary(values)) return [noticeOf(row, text)];
    if (this.held.length < MAX_LINES && this.isUnlikeUsers(values)) {
      this.held.push({ row, text });
      return [];
    }
    this.hasUsers = true;
    const id = values[this.idIndex];
    for (const trait of TRAITS) if (id && trait(id)) this.traitsSeen.add(trait);
    return [...this.held.splice(0).map((line) => line.row), row];
  }

  end(): RawRow[] {
    return this.held.map(({ row, text }) => noticeOf(row, text));
  }

  /** Whether the line says outright that it is about the table. */
  private isSummary(values: readonly string[]): boolean {
    if (!this.hasUsers) return false;
    const [first = "", ...others] = values.filter(Boolean);
    const credit = CREDIT.exec(first)?.[0];
    // "Printed On Demand" beside an address is a customer.
    if (others.some((value) => value.includes("@"))) return credit === first.replace(/:$/, "");
    if (credit) return true;
    if (first.includes("@")) return false;
    return (TOTAL.test(first) || COUNT.test(first)) && !others.some((value) => /\p{L}/u.test(value));
  }

  private isUnlikeUsers(values: readonly string[]): boolean {
    const id = values[this.idIndex];
    if (!this.hasUsers || !id) return false;
    if (values.some((value, index) => index !== this.idIndex && value.includes("@"))) return false;
    const isNew = (trait: (text: string) => boolean): boolean => trait(id) && !this.traitsSeen.has(trait);
    if (isNew(isPhrase)) return true;
    // One word, such as "kiosk", is an id, unless it is written as a heading, or its line lacks a row's delimiters or follows a footer's line.
    const isAlone = values.filter(Boolean).length === 1;
    const isHeading = /^\p{Lu}\p{L}+$/u.test(id);
    return isAlone && (isHeading || values.length < this.width || this.held.length > 0) && TRAITS.some(isNew);
  }
}

function noticeOf({ line }: RawRow, text: string): RawRow {
  const notice = `"${text.slice(0, 40)}" was taken for a footer, and not imported. If it is a user, import it in a file of its own.`;
  return { line, notice };
}
