import { canonicalAddress } from "../../auth/users/profile";
import { isLoopback } from "../../local/loopback";
import { type Invocation, printable, type Result } from "../action";
import { type Finding, failed, findingLine, ok } from "../findings";
import { printLine } from "../shell";
import { Leftovers } from "./leftovers";
import { mailSteps, sendRealMail } from "./mail-steps";
import { sessionSteps } from "./session-steps";
import { type Run, type SelftestOptions, type Step, StepFailed } from "./step";

type Report = Finding & { readonly step: string; readonly milliseconds: number };

function findingOf(error: unknown): Finding {
  if (error instanceof StepFailed) return failed(error.message, error.fix);
  const { name, message } = error as Error;
  if (name === "AbortError") return failed("Interrupted.", "Run this again.");
  return failed(message, "Check that your AWS profile may use the table, the keys, the queue and SES.");
}

/** Goes through a whole login on a running stack, with users that it removes again. */
export async function selftest(invocation: Invocation<SelftestOptions>): Promise<Result> {
  const { options, shell } = invocation;
  const to = options.to === undefined ? undefined : canonicalAddress(options.to);
  if (options.route !== undefined && !/^(\/|https?:\/\/)/.test(options.route))
    throw new Error("--route takes a path such as /orders, or a whole URL.");
  if (invocation.isLocal && options.route?.startsWith("http") && !isLoopback(new URL(options.route).hostname))
    throw new Error("With --local, --route takes a path, or a URL on this machine.");
  const interruption = new AbortController();
  shell.onInterrupt(() => interruption.abort());
  const run: Run = { ...invocation, leftovers: new Leftovers(invocation), interrupted: interruption.signal };
  const reports: Report[] = [];

  const timed: Step = async (name, action) => {
    const start = performance.now();
    function report({ status, detail, fix }: Finding): void {
      const milliseconds = Math.round(performance.now() - start);
      reports.push({ step: name, status, detail, fix, milliseconds });
      const text = `${name.padEnd(11)}${`${milliseconds} ms`.padStart(9)}  ${detail}`;
      if (!options.json) printLine(shell.stdout, printable(findingLine({ status, detail, fix }, text)));
    }
    try {
      const outcome = await action();
      report(outcome);
      return outcome;
    } catch (error) {
      report(findingOf(error));
      throw error;
    }
  };
  const step: Step = (name, action) =>
    timed(name, () => {
      // The queue step runs even after Ctrl-C, because it is what takes the request off the queue again.
      if (name !== "queue") run.interrupted.throwIfAborted();
      return action();
    });

  async function allSteps(): Promise<void> {
    await sessionSteps(run, step, await mailSteps(run, step));
    if (to) await step("real mail", () => sendRealMail(run, to));
  }
  async function cleanUp(): Promise<Finding> {
    await run.leftovers.remove();
    return ok("What the test made has been removed.");
  }
  // The reports have any failure.
  await allSteps().catch(() => undefined);
  await timed("clean-up", cleanUp).catch(() => undefined);
  const hasFailed = reports.some(({ status }) => status === "failed");
  return { json: reports, text: hasFailed ? "\nThe test failed." : "\nThe test passed.", failed: hasFailed };
}
