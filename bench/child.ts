// A fresh process. It loads the bundles that it is given, and calls each with its event.

export interface Job {
  /** A file URL. With no event it is only loaded. */
  readonly bundle: string;
  readonly event?: object;
  /** Text that the answer's JSON must have, since a refusal would be quicker than the work that is to be timed. */
  readonly expected?: string;
}

export interface Results {
  /** For each job, its time in each round. */
  readonly times: number[][];
  /** Of the last round. */
  readonly answers: unknown[];
}

const { jobs, rounds }: { jobs: Job[]; rounds: number } = JSON.parse(process.argv[2] ?? "");
const handlers: ((event: object) => Promise<unknown>)[] = [];
for (const { bundle } of jobs) handlers.push((await import(bundle)).handler);

const results: Results = { times: jobs.map(() => []), answers: [] };
for (let round = 0; round < rounds; round++) {
  for (const [index, { event, expected }] of jobs.entries()) {
    const start = performance.now();
    const answer = event && (await handlers[index]?.(event));
    results.times[index]?.push(performance.now() - start);
    results.answers[index] = answer;
    if (expected && !JSON.stringify(answer).includes(expected))
      throw new Error(`The answer lacks ${expected}.`);
  }
}
// On the last line, after the functions' logs.
process.stdout.write(JSON.stringify(results), () => process.exit());
