import { configFromEnvironment, createContext } from "../lib/aws/context";
import { kmsJwtKeys } from "../lib/aws/kms";
import { sdkServices } from "../lib/aws/sdk-services";
import type { TokenConfig } from "../lib/contract/config";
import { tokenRoutes } from "../lib/web/account/token-routes";
import { webHandler } from "../lib/web/http/router";

const context = createContext(configFromEnvironment<TokenConfig>(), sdkServices());

export const handler = webHandler<"token">(context, {}, { token: tokenRoutes(context, kmsJwtKeys(context)) });
