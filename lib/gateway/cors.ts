import { type CoreConfig, corsRequestHeaders } from "../contract/config";

/** For an API that has no CORS settings of its own. An HTTP API that has them replaces these headers. */
export function corsHeaders(config: CoreConfig, origin: string | undefined): Record<string, string> {
  const { corsOrigins } = config;
  if (corsOrigins.length === 0) return {};
  if (!origin || !corsOrigins.includes(origin)) return { vary: "origin" };
  return {
    vary: "origin",
    "access-control-allow-origin": origin,
    "access-control-allow-credentials": "true",
    "access-control-allow-methods": "GET,HEAD,POST,PUT,PATCH,DELETE",
    "access-control-allow-headers": corsRequestHeaders(config.corsHeaders).join(),
    "access-control-expose-headers": "retry-after",
  };
}
