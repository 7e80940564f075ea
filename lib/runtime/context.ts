import type { Context, MailingContext, MailQueue } from "../auth/core/ports";
import { configFromEnvironment, createContext } from "../aws/context";
import { sdkMailQueue } from "../aws/sdk-queue";
import { sdkServices } from "../aws/sdk-services";
import type { CoreConfig } from "../contract/config";

let context: Context | undefined;

/** Made at first use, so that a function which only calls `getIdentity` needs no grant. */
export function runtimeContext(): Context {
  context ??= createContext(configFromEnvironment(), sdkServices());
  return context;
}

let queue: MailQueue | undefined;

export function mailingContext(): MailingContext<CoreConfig> {
  queue ??= sdkMailQueue(runtimeContext().config.queueUrl);
  return { ...runtimeContext(), queue };
}
