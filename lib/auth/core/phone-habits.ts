// Digits that people put in or leave out, and that the numbering plans do not forgive.

interface Habit {
  /** Matches the digits after the calling code. */
  readonly written: RegExp;
  readonly meant: string;
  /** Without the calling code before them, the same digits are how another country writes its numbers. */
  readonly needsCallingCode?: true;
}

const STRAY_ZERO: Habit = { written: /^0(\d+)$/, meant: "$1", needsCallingCode: true };

/** By calling code. Any other country has only `STRAY_ZERO`. */
const HABITS: Readonly<Record<string, readonly Habit[]>> = {
  // In Italy and San Marino, a zero begins a fixed line. Without it, that could be a stranger's mobile.
  39: [],
  378: [],
  // Mexico dropped these prefixes in 2019.
  52: [
    { written: /^1(\d{10})$/, meant: "$1", needsCallingCode: true },
    { written: /^(?:044|045|01)(\d{10})$/, meant: "$1" },
  ],
  // Argentina marks a mobile by a 9 before the area code, or by a 15 after it. People write neither, or both.
  54: [
    { written: /^9?0?(\d{10})$/, meant: "9$1" },
    { written: /^9(0?\d{12})$/, meant: "$1" },
  ],
  // Brazil put a 9 before its mobiles, which began with 6 to 9. Fixed lines begin with 2 to 5.
  55: [{ written: /^0?(\d\d)([6-9]\d{7})$/, meant: "$19$2" }],
  // In Côte d'Ivoire, Benin and Congo, the zero belongs to the number. Benin put 01 before all of them in 2024.
  225: [{ written: /^(\d{9})$/, meant: "0$1" }],
  229: [{ written: /^1?([2-9]\d{7})$/, meant: "01$1" }],
  242: [{ written: /^([4-6]\d{7})$/, meant: "0$1" }],
};

/** What may have been meant by a number that is no mobile as it stands. */
export function respellings(callingCode: string, digits: string, hasCallingCode: boolean): string[] {
  return (HABITS[callingCode] ?? [STRAY_ZERO])
    .filter(({ written, needsCallingCode }) => written.test(digits) && (hasCallingCode || !needsCallingCode))
    .map(({ written, meant }) => `+${callingCode}${digits.replace(written, meant)}`);
}
