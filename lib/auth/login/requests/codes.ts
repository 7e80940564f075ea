import { equalInConstantTime } from "../../../tokens/compare";
import { GUESSES_PER_MESSAGE, wrongCodeLimit, wrongDeletionCodeLimit } from "../../core/limits";
import type { GuessCounter, LoginContext } from "../../core/ports";
import { newRecordId } from "../../core/record-tokens";
import type { PinnedState } from "../../core/requests";
import { sentTo } from "../../core/requests";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";

export type CodeRefusal = "wrong_code" | "too_many_guesses";

/** Unicode keeps each script's digits in runs of ten, from zero to nine. */
function asciiDigit(digit: string): string {
  const codePoint = digit.codePointAt(0) ?? 0;
  let digitsBefore = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(codePoint - digitsBefore - 1))) digitsBefore++;
  return String(digitsBefore % 10);
}

/** The digits of a code as people type or paste it, or nothing if it is not a code. */
export function parseCode(input: string): string | undefined {
  const digits = input
    .normalize("NFKC")
    .replace(/[\s\p{Pd}\p{Cf}\p{Default_Ignorable_Code_Point}]/gu, "")
    .replace(/\p{Nd}/gu, asciiDigit);
  return /^\d{8}$/.test(digits) ? digits : undefined;
}

/** A request whose mail or text has a code. */
export type CodedRequest = {
  readonly id: string;
  readonly kind: string;
  readonly pin?: Pick<PinnedState, "keyId">;
} & Parameters<typeof sentTo>[0];

/** A guess that has been counted, and can be taken off the counts again. */
interface CountedGuess {
  takeBack(): Promise<void>;
}

/** Gives undefined if a limit has been reached. A guess that is not then compared stays on neither count. */
async function countGuess(
  context: LoginContext,
  request: CodedRequest,
  counter: GuessCounter,
): Promise<CountedGuess | undefined> {
  const { store, log } = context;
  const guessId = newRecordId();
  if (!(await store.requests.count(request.id, counter, GUESSES_PER_MESSAGE, guessId))) return undefined;
  const refunds = [() => store.requests.uncount(request.id, counter, guessId)];
  async function takeBack(): Promise<void> {
    await Promise.all(
      refunds.map((refund) => refund().catch((error) => log.error("guess not given back", error))),
    );
  }
  if (counter === "linkGuesses") return { takeBack };

  const daily = (request.kind === "deletion" ? wrongDeletionCodeLimit : wrongCodeLimit)(sentTo(request));
  const wait = await store.limits.take(daily, context.now()).catch(async (error: unknown) => {
    await takeBack();
    throw error;
  });
  if (wait > 0) {
    await takeBack();
    return undefined;
  }
  refunds.push(() => store.limits.giveBack(daily));
  return { takeBack };
}

async function isCodeOf(context: LoginContext, request: CodedRequest, code: string): Promise<boolean> {
  const { ring } = await context.v3(request.pin?.keyId);
  // A request for an unknown address has no pin and no right code, but takes the same steps.
  const key = request.pin && ring.withId(request.pin.keyId);
  return equalInConstantTime(code, (key ?? ring.current).code(request.id)) && key !== undefined;
}

/**
 * Finds the request whose code this is.
 *
 * Each comparison is counted first, against that mail and its address. So guesses made at once get no more tries than
 * guesses made in turn, and a code that is held against three mails costs three tries. A right code is taken off its
 * address's counts again, since the login may still fail.
 */
export async function matchCode<Request extends CodedRequest>(
  context: LoginContext,
  candidates: readonly Request[],
  code: string,
  counter: GuessCounter,
): Promise<Result<{ readonly request: Request }, CodeRefusal>> {
  const guesses: (CountedGuess & { readonly to: string })[] = [];
  for (const request of candidates) {
    const guess = await countGuess(context, request, counter);
    if (!guess) continue;
    guesses.push({ ...guess, to: sentTo(request) });
    if (!(await isCodeOf(context, request, code))) continue;
    // Against any other address it was a guess, or knowing one's own code would buy free tries at someone else's.
    for (const counted of guesses.filter(({ to }) => to === sentTo(request))) await counted.takeBack();
    return { ok: true, request };
  }
  return refused(guesses.length > 0 ? "wrong_code" : "too_many_guesses");
}
