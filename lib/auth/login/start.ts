import { inRanges } from "../core/ip";
import { networkAllowed } from "../core/policy";
import type { LoginContext } from "../core/ports";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";

// What every way in checks before a login begins.

export type RateLimited = Refusal<"rate_limited"> & {
  /** Seconds. */
  readonly retryAfter: number;
};
export type StartRefusal = RateLimited | Refusal<"ip_not_allowed">;

export function rateLimited(waitMilliseconds: number): RateLimited {
  return { ...refused("rate_limited"), retryAfter: Math.ceil(waitMilliseconds / 1000) };
}

/** Checks the settings, and the operators' block list, which costs a read. */
export async function mayStartLogin({ config, store }: LoginContext, ip: string): Promise<boolean> {
  return networkAllowed(config, ip) && !inRanges(ip, await store.blocks.list());
}
