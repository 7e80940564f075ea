import { equalInConstantTime } from "../../../tokens/compare";
import { GUESSES_PER_MAIL, wrongCodeLimit } from "../../core/limits";
import type { GuessCounter, LoginContext } from "../../core/ports";
import { newRecordId } from "../../core/record-tokens";
import type { MailedRequest } from "../../core/requests";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";

export type CodeRefusal = "wrong_code" | "too_many_guesses";

/** The digits of a code as people type or paste it, or nothing if it is not a code. */
export function parseCode(input: string): string | undefined {
  const digits = input.normalize("NFKC").replace(/[\s\p{Pd}\p{Cf}]/gu, "");
  return /^\d{8}$/.test(digits) ? digits : undefined;
}

/**
 * Counts a guess and only then compares it, so that guesses made at once get no more tries than guesses made
 * in turn. The link's holder has a counter of their own, which a stranger cannot use up.
 */
export async function checkCode(
  context: LoginContext,
  request: MailedRequest,
  code: string,
  counter: GuessCounter,
): Promise<Refusal<CodeRefusal> | undefined> {
  const { store, log } = context;
  const { ring } = await context.v3(request.pin?.keyId);
  const guessId = newRecordId();
  if (!(await store.requests.countGuess(request.id, counter, GUESSES_PER_MAIL, guessId)))
    return refused("too_many_guesses");
  const daily = counter === "codeGuesses" ? wrongCodeLimit(request.email) : undefined;
  if (daily && (await store.limits.take(daily, context.now())) > 0) return refused("too_many_guesses");

  // A request for an unknown address has no pin and no right code, but takes the same steps.
  const key = request.pin && ring.withId(request.pin.keyId);
  const matches = equalInConstantTime(code, (key ?? ring.current).code(request.id));
  if (!matches || !key) return refused("wrong_code");
  await Promise.all([
    daily && store.limits.giveBack(daily),
    request.maxUses && store.requests.uncountGuess(request.id, counter, guessId),
  ]).catch((error) => log.error("guess not given back", error));
  return undefined;
}
