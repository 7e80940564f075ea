import { setTimeout as sleep } from "node:timers/promises";
import type { Operator } from "../connect";
import type { Finding } from "../findings";
import type { Leftovers } from "./leftovers";

const POLL_MS = 200;

export interface SelftestOptions {
  /** A real address to send one mail to. */
  readonly to?: string;
  /** A route of the app's own that needs a session. */
  readonly route?: string;
  /** How many seconds to wait for the queue, for SES and for the bounce. */
  readonly timeout: number;
}

/** What the steps of one run share. */
export interface Run extends Operator {
  readonly options: SelftestOptions;
  readonly leftovers: Leftovers;
  /** Set by Ctrl-C. */
  readonly interrupted: AbortSignal;
}

/** Prints a step's outcome and time. It throws if the step has failed, which ends the run. */
export type Step = <Outcome extends Finding>(
  name: string,
  action: () => Promise<Outcome>,
) => Promise<Outcome>;

export class StepFailed extends Error {
  constructor(
    cause: string,
    readonly fix: string,
  ) {
    super(cause);
  }
}

export const readLogOf = (bundle: string): string =>
  `Read the log of the function "cdk-sesame ${bundle}". AccessDenied there means that its role lacks a right: look for a change made by hand, a permission boundary or a service control policy.`;

/** Gives nothing if the time runs out. */
export async function waitFor<Value>(
  run: Run,
  look: () => Promise<Value | undefined>,
): Promise<Value | undefined> {
  const deadline = performance.now() + run.options.timeout * 1000;
  for (;;) {
    const value = await look();
    if (value !== undefined || performance.now() >= deadline) return value;
    await sleep(POLL_MS, undefined, { signal: run.interrupted });
  }
}
