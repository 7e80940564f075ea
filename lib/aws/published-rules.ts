import type { Context } from "../auth/core/ports";
import { type AccessRules, accessRulesOf } from "../contract/access-rules";
import type { CoreConfig } from "../contract/config";
import { cached } from "./cached";
import { SECRET_CACHE_SECONDS } from "./key-cache";
import { type JsonService, leanClient, parseAnswer } from "./lean-client";

const SSM: JsonService = {
  name: "ssm",
  endpointVariable: "AWS_ENDPOINT_URL_SSM",
  target: "AmazonSSM",
  contentType: "application/x-amz-json-1.1",
};

function withRules(config: CoreConfig, published: AccessRules): CoreConfig {
  // This app may deny more groups than the stack does.
  const deniedGroups = [...published.deniedGroups, ...config.deniedGroups];
  return { ...config, ...accessRulesOf(published), deniedGroups };
}

/** Gives the context by which to judge a session. In another app than the stack's own, that follows the stack's rules. */
export function followingPublishedRules(context: Context): () => Promise<Context> {
  const { accessRules } = context.config;
  if (!accessRules) return async () => context;
  const ssm = leanClient(SSM, accessRules.urlSuffix);

  async function load(Name: string): Promise<Context> {
    try {
      const { Parameter } = (await ssm("GetParameter", { Name })) as { Parameter: { Value: string } };
      return { ...context, config: withRules(context.config, parseAnswer("ssm", Parameter.Value)) };
    } catch (error) {
      // Up to release 0.2 a stack publishes nothing, and the settings that this app repeats have to do.
      if (error instanceof Error && error.name === "ParameterNotFound") return context;
      throw error;
    }
  }
  return cached(() => load(accessRules.parameterName), SECRET_CACHE_SECONDS, context.now);
}
