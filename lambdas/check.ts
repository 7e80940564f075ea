import { configFromEnvironment, createContext } from "../lib/aws/context";
import { leanServices } from "../lib/aws/lean-services";
import type { AuthorizerConfig, LoginConfig } from "../lib/contract/config";
import { checkHandler } from "../lib/gateway/check";

const config = configFromEnvironment<LoginConfig & AuthorizerConfig>();

export const handler = checkHandler(createContext(config, leanServices(config.urlSuffix)));
