import { randomUUID } from "node:crypto";
import { pathToFileURL } from "node:url";
import { parentPort, workerData } from "node:worker_threads";
import { keepToLoopback } from "./loopback";

export interface WorkerSetup {
  readonly file: string;
  readonly exportName: string;
  readonly functionName: string;
  readonly timeout: number;
  readonly allowedHosts: readonly string[];
  /** Milliseconds to add to the time, shared with the runtime. */
  readonly clockOffset: Float64Array;
}

export interface WorkerCall {
  readonly id: number;
  readonly event: string;
}

export interface WorkerReply {
  readonly id: number;
  readonly result?: string;
  readonly error?: string;
  readonly stack?: string;
}

/** The thread's first message. It comes when the code has loaded, or has failed to. */
export interface WorkerReady {
  readonly ready: true;
}

type Handler = (event: unknown, context: object) => unknown;

const { file, exportName, functionName, timeout, clockOffset, allowedHosts } = workerData as WorkerSetup;
keepToLoopback(allowedHosts);
const realNow = Date.now;
Date.now = () => realNow() + (clockOffset[0] ?? 0);

const loaded: Promise<Handler> = import(pathToFileURL(file).href).then((module) => {
  const handler = module[exportName] ?? module.default?.[exportName];
  if (typeof handler !== "function") throw new Error(`The code exports no function "${exportName}".`);
  return handler;
});
// Each invocation reports a failure to load.
void loaded.catch(() => undefined).then(() => parentPort?.postMessage({ ready: true } satisfies WorkerReady));

parentPort?.on("message", async ({ id, event }: WorkerCall) => {
  const deadline = realNow() + timeout;
  const context = {
    functionName,
    awsRequestId: randomUUID(),
    getRemainingTimeInMillis: () => deadline - realNow(),
  };
  let reply: WorkerReply;
  try {
    reply = { id, result: JSON.stringify(await (await loaded)(JSON.parse(event), context)) };
  } catch (error) {
    // An error from another realm, or from a bundle, may be no `instanceof Error`.
    const { message = String(error), stack } = Object(error) as Partial<Error>;
    reply = { id, error: message, stack };
  }
  parentPort?.postMessage(reply);
});
