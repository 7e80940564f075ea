import { configFromEnvironment, createContext } from "../lib/aws/context";
import { leanServices } from "../lib/aws/lean-services";
import { packagedJson } from "../lib/aws/packaged-file";
import type { AuthorizerConfig } from "../lib/contract/config";
import { type RouteRules, RULES_FILE } from "../lib/contract/route-rules";
import { authorizerHandler } from "../lib/gateway/authorizer";

const config = configFromEnvironment<AuthorizerConfig>();
const rules = packagedJson<RouteRules>(RULES_FILE, import.meta.url) ?? {};

export const handler = authorizerHandler(createContext(config, leanServices(config.urlSuffix)), rules);
