import { cached } from "../lib/aws/cached";
import { loginFunction } from "../lib/aws/login-function";
import { packagedJson } from "../lib/aws/packaged-file";
import {
  CAN_LOG_IN_AFRESH,
  PROVIDER_RULES_FILE,
  type ProviderFunctionConfig,
  type ProviderRules,
} from "../lib/contract/providers";
import { connectProvider } from "../lib/providers/client";
import { webHandler } from "../lib/web/http/router";
import { providerRoutes } from "../lib/web/login/provider-routes";

const CLIENT_CACHE_SECONDS = 600;

const { context, branding } = loginFunction<ProviderFunctionConfig>(import.meta.url);
const rules = packagedJson<Record<string, ProviderRules>>(PROVIDER_RULES_FILE, import.meta.url);

const providers = Object.entries(context.config.connections).map(([id, connection]) => ({
  id,
  label: context.config.providers[id] ?? id,
  // Without its rules, a provider lets nobody in.
  rules: rules?.[id] ?? { staff: [] },
  canLogInAfresh: CAN_LOG_IN_AFRESH.includes(connection.type),
  client: cached(
    async () => connectProvider(connection, await context.secret(connection.secretId)),
    CLIENT_CACHE_SECONDS,
    context.now,
  ),
}));

export const handler = webHandler<"provider">(context, branding, {
  provider: providerRoutes(context, providers),
});
