import { errorName } from "../auth/core/errors";
import type { Context } from "../auth/core/ports";
import { type AccessRules, accessRulesOf } from "../contract/access-rules";
import type { CoreConfig } from "../contract/config";
import { cached } from "./cached";
import { SECRET_CACHE_SECONDS } from "./key-cache";

/** Parameter Store's low quota is shared by the whole account, so the last rules stand in while it gives none. */
const KEPT_IN_OUTAGE_MS = 5 * 60_000;

function withRules(config: CoreConfig, published: AccessRules): CoreConfig {
  // This app may deny more groups than the stack does.
  const deniedGroups = [...published.deniedGroups, ...config.deniedGroups];
  return { ...config, ...accessRulesOf(published), deniedGroups };
}

/** Gives the context by which to judge a session. In another app than the stack's own, that follows the stack's rules. */
export function followingPublishedRules(
  context: Context,
  readParameter: (name: string) => Promise<string>,
): () => Promise<Context> {
  const { config, log, now } = context;
  const name = config.accessRulesParameter;
  if (!name) return async () => context;

  const read = async (): Promise<Context> => {
    try {
      return { ...context, config: withRules(config, JSON.parse(await readParameter(name))) };
    } catch (error) {
      if (errorName(error) !== "ParameterNotFound") throw error;
      // The stack is on release 0.2, or has been deleted.
      log.info("no published rules, so this app's own settings count", { parameter: name });
      return context;
    }
  };

  let last: { readonly context: Context; readonly readAt: number } | undefined;
  const current = cached(
    async () => {
      last = { context: await read(), readAt: now() };
      return last.context;
    },
    SECRET_CACHE_SECONDS,
    now,
  );
  return () =>
    current().catch((error: unknown) => {
      if (!last || now() - last.readAt >= KEPT_IN_OUTAGE_MS) throw error;
      return last.context;
    });
}
