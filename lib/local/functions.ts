import { devNull } from "node:os";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { distPath } from "../contract/dist";
import { type Deployment, REGION, type Resource } from "./deployment";
import { type Code, CodeFolders } from "./function-code";
import type { WorkerCall, WorkerReady, WorkerReply, WorkerSetup } from "./function-worker";

export interface FunctionProperties {
  readonly Code: Code;
  readonly Handler?: string;
  readonly Runtime?: string;
  readonly Timeout?: number;
  readonly Description?: string;
  readonly Environment?: { readonly Variables?: Record<string, string> };
}

/** How a test suite adapts the functions' threads. */
export interface ThreadOptions {
  /** A module that each thread loads before the function's code. */
  readonly preload?: string;
  /** Lets a function run this many times as long as its timeout. */
  readonly timeoutFactor?: number;
}

export interface FunctionHost extends ThreadOptions {
  readonly awsUrl: string;
  readonly allowedHosts?: readonly string[];
  readonly clockOffset: Float64Array;
  /** Gives an environment variable the value that it has here, with local addresses in place of deployed ones. */
  localize(name: string, value: string): string;
  onLog(functionName: string, line: string): void;
}

/** A function has failed, and its log says why. */
export class InvocationFailed extends Error {}

type Outcome = Omit<WorkerReply, "id"> & { readonly isLate?: true };

interface Instance {
  readonly worker: Worker;
  /** Settles when the code has loaded, or has failed to. */
  readonly ready: Promise<undefined>;
  readonly waiting: Map<number, (outcome: Outcome) => void>;
}

/**
 * Lambda loads the code in its Init phase, which has this limit and does not count against the function's timeout. Code
 * that needs longer is loaded again, within that timeout.
 */
const INIT_SECONDS = 10;

/** Only this and the template's variables reach a function, so it cannot find the person's own credentials. */
export function lambdaEnvironment(name: string, awsUrl: string): Record<string, string> {
  return {
    AWS_REGION: REGION,
    AWS_DEFAULT_REGION: REGION,
    AWS_LAMBDA_FUNCTION_NAME: name,
    AWS_ACCESS_KEY_ID: name,
    AWS_SECRET_ACCESS_KEY: "local",
    AWS_ENDPOINT_URL: awsUrl,
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
  };
}

/** Runs each function in a thread of its own. Unlike on Lambda, one instance takes concurrent invocations. */
export class Functions {
  private readonly definitions: Resource<FunctionProperties>[];
  private readonly instances = new Map<string, Instance>();
  private readonly folders: CodeFolders;
  private lastId = 0;
  private stopped = false;

  constructor(
    deployment: Deployment,
    private readonly host: FunctionHost,
  ) {
    this.definitions = deployment.all<FunctionProperties>("AWS::Lambda::Function");
    this.folders = new CodeFolders(deployment.assembly);
  }

  /** The function that a name, an ARN or an invocation URI points to. */
  find(target: string): Resource<FunctionProperties> | undefined {
    const name = /:function:([^:/]+)/.exec(target)?.[1] ?? target;
    return this.definitions.find((definition) => definition.name === name);
  }

  async invoke(target: string, event: object): Promise<unknown> {
    const definition = this.find(target);
    try {
      if (!definition) throw new Error("It is not a function of this app.");
      return await this.run(definition, event);
    } catch (error) {
      const { message, cause } = error as Error;
      if (!this.stopped)
        this.host.onLog(definition?.logicalId ?? target, `Invocation failed: ${cause ?? message}`);
      throw new InvocationFailed(message);
    }
  }

  /** Lets the invocations that are under way finish first. */
  async retire(): Promise<void> {
    const isBusy = (): boolean => [...this.instances.values()].some(({ waiting }) => waiting.size > 0);
    do await sleep(100);
    while (isBusy());
    await this.stop();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([...this.instances.values()].map(({ worker }) => worker.terminate()));
    this.folders.remove();
  }

  private async run(definition: Resource<FunctionProperties>, event: object): Promise<unknown> {
    const { worker, ready, waiting } = this.instances.get(definition.name) ?? this.start(definition);
    const call: WorkerCall = { id: ++this.lastId, event: JSON.stringify(event) };
    const reply = new Promise<Outcome>((resolve) => waiting.set(call.id, resolve));

    const seconds = definition.properties.Timeout ?? 3;
    const loadingSeconds = Math.max(INIT_SECONDS, seconds);
    const tooSlow = `Loading the code took more than ${loadingSeconds} s.`;
    let outcome = await this.within(loadingSeconds, Promise.race([ready, reply]), tooSlow);
    if (!outcome) {
      worker.postMessage(call);
      outcome = await this.within(seconds, reply, `Timed out after ${seconds} s.`);
    }
    waiting.delete(call.id);
    const { result, error, stack, isLate } = outcome;
    // The thread may be in an endless loop, so the next invocation gets a new one.
    if (isLate && waiting.size === 0) {
      this.instances.delete(definition.name);
      void worker.terminate();
    }
    if (error !== undefined) throw new Error(error, { cause: stack });
    return JSON.parse(result ?? "null");
  }

  private async within<Result>(
    seconds: number,
    work: Promise<Result>,
    error: string,
  ): Promise<Result | Outcome> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<Outcome>((resolve) => {
      timer = setTimeout(
        () => resolve({ error, isLate: true }),
        seconds * 1000 * (this.host.timeoutFactor ?? 1),
      );
    });
    const first = await Promise.race([work, late]);
    clearTimeout(timer);
    return first;
  }

  private start({ name, logicalId, properties }: Resource<FunctionProperties>): Instance {
    if (this.stopped) throw new Error("The runtime has stopped.");
    if (!properties.Runtime?.startsWith("nodejs")) throw new Error("Only Node functions can run locally.");
    const [, moduleName = "", exportName = ""] = /^(.+)\.([^.]+)$/.exec(properties.Handler ?? "") ?? [];
    const workerData: WorkerSetup = {
      file: this.folders.moduleFile(name, properties.Code, moduleName),
      exportName,
      functionName: name,
      timeout: (properties.Timeout ?? 3) * 1000,
      clockOffset: this.host.clockOffset,
      allowedHosts: this.host.allowedHosts ?? [],
    };
    const variables = Object.entries(properties.Environment?.Variables ?? {});
    const env = {
      ...Object.fromEntries(variables.map(([key, value]) => [key, this.host.localize(key, String(value))])),
      ...lambdaEnvironment(name, this.host.awsUrl),
    };
    const worker = new Worker(distPath("function-worker.js"), {
      workerData,
      env,
      execArgv: this.host.preload ? ["--require", this.host.preload] : [],
      stdout: true,
      stderr: true,
    });
    const ready = new Promise<undefined>((resolve) => {
      // The function's own code can post to this port too.
      worker.on("message", (message: Partial<WorkerReady & WorkerReply> | undefined) => {
        if (message?.ready) resolve(undefined);
        else if (message?.id) instance.waiting.get(message.id)?.(message);
      });
    });
    const instance: Instance = { worker, ready, waiting: new Map() };
    const log = (line: string): void => this.host.onLog(logicalId, line);

    for (const input of [worker.stdout, worker.stderr]) createInterface({ input }).on("line", log);
    worker.on("error", (error) => log(`Crashed: ${error}`));
    worker.on("exit", () => {
      if (this.instances.get(name) === instance) this.instances.delete(name);
      for (const resolve of instance.waiting.values()) resolve({ error: "The function exited." });
    });
    this.instances.set(name, instance);
    return instance;
  }
}
