import { isTime } from "./dates";
import { wordsOf } from "./headers";
import { UnreadableFile } from "./problem";
import { isBarringState, isBlank, namesAnEnd, namesAStart, plainAnswer } from "./values";

const BARS =
  /banned|blocked|deleted|(?<!c)locked|lockout|suspen[ds]|deactivat|disabled|compromised|(?<!log|sign|adm)inactive|unapproved|disallow|archived|terminated|deprovisioned|revoked|gesperrt|\b(ban|block|lock)\b/;
const ALLOWS =
  /enable|(?<!inter|pro|attr|radio|retro)active|activated|aktiv|habilitad|\bacti(f|v[oa])\b|approv|allowed|permitted|authori[sz]ed|(can|may|allow) ?(log|sign) ?[io]n|has ?access/;
/** `last_active` and `two_factor_enabled` say nothing of who may log in. */
const OTHER_SUBJECTS =
  /\blast|active ?directory|factor\b|mfa|\b(fa|sv|t?otp)\b|backup code|password(?! ?(log|sign) ?[io]n)|passkey|newsletter|notif|marketing/;
const NEGATION = /\b(not|non|never)\b|un(b?locked|banned|suspended|authori)/;

/** The field that a column would be mapped to, or `either` if its header does not show which answer bars. */
type Sense = "disabled" | "active" | "either";

function senseOf(header: string): Sense | undefined {
  const words = wordsOf(header);
  const bars = BARS.test(words);
  const rest = bars ? words.replace(new RegExp(BARS, "g"), " ") : words;
  const allows = ALLOWS.test(rest) && !OTHER_SUBJECTS.test(words);
  if (!bars && !allows) return undefined;
  if ((bars && allows) || NEGATION.test(words)) return "either";
  return bars ? "disabled" : "active";
}

/** For a column of states, such as `Account status`, whose header does not show that it can bar anyone. */
function senseOfState(header: string, value: unknown): Sense | undefined {
  const title = wordsOf(header).trim();
  if (!/status|state\b/.test(title)) return undefined;
  const state = wordsOf(String(value)).trim();
  if (BARS.test(state) || isBarringState(state)) return "disabled";
  const isOfAccount = /^(account|user|login) ?(status|state)$/.test(title);
  return isOfAccount && plainAnswer(value) === false ? "either" : undefined;
}

function mayBar(header: string, sense: Sense, value: unknown): boolean {
  const answer = plainAnswer(value);
  if (sense === "disabled") return answer !== false;
  return (
    sense === "either" || answer !== true || namesAnEnd(header) || (isTime(value) && !namesAStart(header))
  );
}

function adviceOn(header: string, sense: Sense): string {
  const ifBars = `If a yes, a date or such a word there bars the user, give --map "${header}=disabled".`;
  const ifAllows = `If a yes or a date there lets the user in, give --map "${header}=active".`;
  const advice = { disabled: ifBars, active: ifAllows, either: `${ifBars} ${ifAllows}` }[sense];
  return `${advice} Otherwise give --ignore "${header}".`;
}

/** Watches the columns that the import does not understand for one that may keep somebody out. */
export class BarringColumns {
  private readonly suspects = new Map<string, Sense>();
  /** For each column that allows, how many rows it lets in. */
  private readonly allowed = new Map<string, number>();

  note(header: string, value: unknown, isNested: boolean): void {
    if (isBlank(value)) return;
    const sense = senseOf(header);
    if (!sense) {
      const ofState = senseOfState(header, value);
      if (ofState) this.suspects.set(header, ofState);
    } else if (mayBar(header, sense, value)) {
      this.suspects.set(header, sense);
    } else if (sense === "active" && (!isNested || /approv/i.test(header))) {
      // Most nested switches are preferences, which only some users have.
      this.allowed.set(header, (this.allowed.get(header) ?? 0) + 1);
    }
  }

  /** Throws if a column may bar one of the file's users. A blank among yeses may: think of `approved_at`. */
  check(userCount: number): void {
    for (const [header, count] of this.allowed) if (count < userCount) this.suspects.set(header, "active");
    const [first] = this.suspects;
    if (!first) return;
    const names = [...this.suspects.keys()].slice(0, 10).map((header) => `"${header}"`);
    throw new UnreadableFile(
      `Some people may be barred by ${names.join(", ")}, which the import does not understand. ${adviceOn(...first)}`,
    );
  }
}
