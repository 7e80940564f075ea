import type { Context } from "../auth/core/ports";
import { configFromEnvironment, createContext } from "../aws/context";
import { sdkServices } from "../aws/sdk-services";

let context: Context | undefined;

/** Made at first use, so that a function which only calls `getIdentity` needs no grant. */
export function runtimeContext(): Context {
  context ??= createContext(configFromEnvironment(), sdkServices());
  return context;
}
