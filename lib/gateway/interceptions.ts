import type { CoreConfig } from "../contract/config";
import type { Interception, RefusalReason } from "../contract/refusals";
import { REFUSALS } from "../contract/refusals";
import { corsHeaders } from "./cors";
import type { GatewayRequest } from "./gateway-request";
import { privateHeaders, usesHttps } from "./private-headers";

// Answers that stand in for a handler's. They are built here for `authenticate` and for the guard alike.

export function withQuery(url: string, query: Record<string, string | undefined>): string {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value] as [string, string]],
  );
  const search = new URLSearchParams(given).toString();
  return search ? `${url}?${search}` : url;
}

export function redirectTo(location: string): Interception {
  return { statusCode: 303, headers: { location }, body: "" };
}

export function jsonRefusal(error: RefusalReason): Interception {
  const { status, message } = REFUSALS[error];
  return {
    statusCode: status,
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ error, message }),
  };
}

export function withOurHeaders(
  config: CoreConfig,
  request: GatewayRequest,
  answer: Interception,
): Interception {
  const ours = { ...privateHeaders(usesHttps(config)), ...corsHeaders(config, request.header("origin")) };
  return { ...answer, headers: { ...ours, ...answer.headers } };
}
