import iconv from "iconv-lite";
import { UnreadableFile } from "./problem";

// Any bytes can be read as Windows-1252, so only the words that come out show whether they were meant to be.
// Detectors of code pages need running text, and a list of users may have one accented name in all.

export const LEGACY_ENCODING = "windows-1252";

const WORD = /[a-zA-Z\x80-\x9f\xa1-\xff]+/g;
const LETTER = "[a-zA-ZÀ-ÖØ-öø-ÿŠšŽžŒœŸ]";
const LETTERS_AND_PUNCTUATION = new RegExp(
  `^[‘’‚“„«»‹¿¡–—…•©µ°´]*${LETTER}+(?:[’‘´–—…·\u00ad]${LETTER}+)*[‘’“”«»›…®™©°ºª´€£]*$`,
);
/** What Western text has without an ASCII letter beside it. */
const SIGNS_AND_SHORT_WORDS = /^(?:(.)\1*|[€£–—…•“”‘’«»]+|[çÇ]à|[þÞ][áóúæ]|Åå|[ckm]?m[²³])$/;
const ACCENTS_IN_A_ROW = /\P{ASCII}{5}/u;
const CAPITAL_INSIDE = /(?<!Ma?c|\b[dhnt])(?<=\p{Ll})(?=\P{ASCII})\p{Lu}|\p{Lu}[ŠŽŒ]\p{Ll}/u;

function isWestern(word: string): boolean {
  if (SIGNS_AND_SHORT_WORDS.test(word)) return true;
  if (!/[a-z]/i.test(word) || ACCENTS_IN_A_ROW.test(word) || CAPITAL_INSIDE.test(word)) return false;
  return LETTERS_AND_PUNCTUATION.test(word);
}

/** Some words of other scripts look Western by chance, and a Western file can have an odd word. */
const MOST_GARBLED_SHARE = 0.2;

/** Judges the words of a file that is not UTF-8. */
export class WesternWords {
  private count = 0;
  private garbled = 0;
  private firstGarbled?: { readonly word: string; readonly line: number };

  /** `bytes` has one character for each byte. */
  note(bytes: string, line: number): void {
    for (const [raw] of bytes.matchAll(WORD)) {
      if (raw.length < 2 || !/\P{ASCII}/u.test(raw)) continue;
      const word = iconv.decode(Buffer.from(raw, "latin1"), LEGACY_ENCODING);
      this.count++;
      if (isWestern(word)) continue;
      this.garbled++;
      this.firstGarbled ??= { word, line };
    }
  }

  /** Throws if names would be stored garbled, which no repeat of the import could mend. */
  check(): void {
    if (!this.firstGarbled || this.garbled <= this.count * MOST_GARBLED_SHARE) return;
    const { word, line } = this.firstGarbled;
    throw new UnreadableFile(
      `The file is not UTF-8, and does not read as Western text: Windows-1252 gives "${word.slice(0, 30)}". Save it as UTF-8, or give --encoding, such as windows-1251 (Cyrillic), windows-1250 (Central European), gbk or big5 (Chinese), shift_jis (Japanese) or euc-kr (Korean). If that word is right, give --encoding ${LEGACY_ENCODING}.`,
      line,
    );
  }
}
