import type { Context } from "../auth/core/ports";
import { followingPublishedRules } from "../aws/published-rules";
import { runtimeContext } from "./context";

let following: (() => Promise<Context>) | undefined;

/** On demand, since only a function in another app than the stack's needs it. */
async function readParameter(name: string): Promise<string> {
  return (await import("../aws/sdk-parameters")).sdkParameter(name);
}

/** For the calls that depend on the stack's `AccessRules`. */
export function guardContext(): Promise<Context> {
  following ??= followingPublishedRules(runtimeContext(), readParameter);
  return following();
}
