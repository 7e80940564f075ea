import { CORS_REQUEST_HEADERS, type CoreConfig } from "../contract/config";

/** For an API that has no CORS settings of its own. An HTTP API that has them replaces these headers. */
export function corsHeaders({ corsOrigins }: CoreConfig, origin: string | undefined): Record<string, string> {
  if (corsOrigins.length === 0) return {};
  if (!origin || !corsOrigins.includes(origin)) return { vary: "origin" };
  return {
    vary: "origin",
    "access-control-allow-origin": origin,
    "access-control-allow-credentials": "true",
    "access-control-allow-methods": "GET,HEAD,POST,PUT,PATCH,DELETE",
    "access-control-allow-headers": CORS_REQUEST_HEADERS.join(),
    "access-control-expose-headers": "retry-after",
  };
}
