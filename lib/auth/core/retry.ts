import { setTimeout as sleep } from "node:timers/promises";

export const AGAIN = Symbol("again");
const ATTEMPTS = 8;

/** Repeats a read-then-write that lost a race, with random pauses so that rivals fall out of step. */
export async function untilSettled<Result>(
  what: string,
  attempt: (round: number) => Promise<Result | typeof AGAIN>,
): Promise<Result> {
  for (let round = 0; round < ATTEMPTS; round++) {
    if (round > 0) await sleep(Math.random() * 10 * 2 ** round);
    const result = await attempt(round);
    if (result !== AGAIN) return result;
  }
  throw new Error(`Gave up ${what} after ${ATTEMPTS} attempts.`);
}
