import type { Context, Limit } from "../../core/ports";
import type { RateLimited } from "../start";
import { rateLimited } from "../start";

/** Takes one from each allowance in turn, and then runs `action`. If that fails, the person can try again at once. */
export async function withinLimits(
  { store, now }: Context,
  limits: readonly Limit[],
  action: () => Promise<void>,
): Promise<{ readonly ok: true } | RateLimited> {
  const taken: Limit[] = [];
  try {
    for (const limit of limits) {
      const wait = await store.limits.take(limit, now());
      if (wait > 0) return rateLimited(wait);
      taken.push(limit);
    }
    await action();
    return { ok: true };
  } catch (error) {
    await Promise.allSettled(taken.map((limit) => store.limits.giveBack(limit)));
    throw error;
  }
}
