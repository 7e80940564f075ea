import type { Context } from "../auth/core/ports";
import { BRANDING_FILE, type Branding } from "../contract/branding";
import type { LoginConfig } from "../contract/config";
import type { Lists } from "../contract/long-lists";
import { LISTS_FILE } from "../contract/long-lists";
import { configFromEnvironment, createContext } from "./context";
import { type SqsMailQueue, sqsMailQueue } from "./mail-queue";
import { packagedJson } from "./packaged-file";
import { sdkServices } from "./sdk-services";

export interface LoginFunction<Config extends LoginConfig> {
  readonly context: Context<Config> & { readonly queue: SqsMailQueue };
  readonly branding: Branding;
}

/** What each of the stack's own functions starts from. `entryPoint` is its `import.meta.url`. */
export function loginFunction<Config extends LoginConfig = LoginConfig>(
  entryPoint: string,
): LoginFunction<Config> {
  const config = { ...configFromEnvironment<Config>(), ...packagedJson<Lists>(LISTS_FILE, entryPoint) };
  const context = createContext(config, {
    ...sdkServices(),
    invoke: async (...call) => (await import("./invoke")).invokeFunction(...call),
  });
  return {
    context: { ...context, queue: sqsMailQueue(context.config.queueUrl) },
    branding: packagedJson(BRANDING_FILE, entryPoint) ?? {},
  };
}
