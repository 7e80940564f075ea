import { configFromEnvironment, createContext } from "../lib/aws/context";
import { leanParameter, leanServices } from "../lib/aws/lean-services";
import { packagedJson } from "../lib/aws/packaged-file";
import { followingPublishedRules } from "../lib/aws/published-rules";
import type { AuthorizerConfig } from "../lib/contract/config";
import { type RouteRules, RULES_FILE } from "../lib/contract/route-rules";
import { authorizerHandler } from "../lib/gateway/authorizer";

const config = configFromEnvironment<AuthorizerConfig>();
const rules = packagedJson<RouteRules>(RULES_FILE, import.meta.url) ?? {};

const context = createContext(config, leanServices(config.urlSuffix));

const currentContext = followingPublishedRules(context, (name) => leanParameter(config.urlSuffix, name));

export const handler = authorizerHandler(config, currentContext, rules);
