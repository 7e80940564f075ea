import type { Answer } from "../servers";
import { headerOf, type Incoming } from "./proxy-events";

export interface CorsConfiguration {
  readonly AllowOrigins?: string[];
  readonly AllowMethods?: string[];
  readonly AllowHeaders?: string[];
  readonly ExposeHeaders?: string[];
  readonly AllowCredentials?: boolean;
}

/** An HTTP API with CORS answers the preflights that no route takes, and replaces a backend's CORS headers. */
export function withCors(cors: CorsConfiguration, request: Incoming, answer: Answer): Answer {
  const origin = headerOf(request, "origin");
  const preflight =
    request.method === "OPTIONS" && origin && headerOf(request, "access-control-request-method");
  const own = Object.entries(answer.headers ?? {}).filter(([name]) => !name.startsWith("access-control-"));
  const allowed = cors.AllowOrigins?.find((entry) => origin && (entry === "*" || entry === origin));
  const added = Object.entries({
    "access-control-allow-origin": allowed,
    "access-control-allow-credentials": cors.AllowCredentials ? "true" : undefined,
    "access-control-expose-headers": cors.ExposeHeaders?.join(","),
    "access-control-allow-methods": preflight ? cors.AllowMethods?.join(",") : undefined,
    "access-control-allow-headers": preflight ? cors.AllowHeaders?.join(",") : undefined,
  }).filter(([, value]) => allowed && value);
  if (preflight && answer.status === 404) return { status: 204, headers: Object.fromEntries(added) };
  return { ...answer, headers: Object.fromEntries([...own, ...added]) };
}
