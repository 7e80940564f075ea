import type { LoginContext } from "../../auth/core/ports";
import type { Admission } from "../../auth/guard/credentials";
import type { Rule } from "../../auth/guard/decide";
import { decide } from "../../auth/guard/decide";
import { profileOf } from "../../auth/users/profile";
import type { SessionMethod } from "../../contract/events";
import { SESSION_METHODS } from "../../contract/events";
import type { Identity } from "../../contract/identity";
import { REFUSALS } from "../../contract/refusals";
import { defaultCredentials } from "../../contract/route-rules";
import type { GatewayRequest } from "../../gateway/gateway-request";
import { passCookieFor } from "../../gateway/pass-handover";
import { presentedBy } from "../../gateway/presented";
import { explainRefusal } from "../../gateway/refusal-response";
import { queryWithoutToken } from "../../gateway/request-url";
import type { Exchange, Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Routes } from "../http/router";

// A guard's decision over HTTP, for servers outside Lambda and for nginx's `auth_request`.

const PARAMETERS = ["scope", "group", "maxAge", "method"];

function methodNamed(name: string): SessionMethod {
  const method = SESSION_METHODS.find((known) => known === name);
  if (!method) throw new BadInput(`"method" must be one of: ${SESSION_METHODS.join(", ")}.`);
  return method;
}

function demandOf({ query, rawQuery }: Exchange): { rule: Rule; scope: string } {
  const all = new URLSearchParams(rawQuery);
  // A misspelt demand would otherwise let in more people than was meant.
  const unknown = [...all.keys()].find((name) => !PARAMETERS.includes(name));
  if (unknown !== undefined) throw new BadInput(`The parameters are: ${PARAMETERS.join(", ")}.`);
  const [scope, maxAge] = [query.optional("scope"), query.optional("maxAge")];
  if (scope === "") throw new BadInput('"scope" is empty.');
  if (maxAge !== undefined && !/^[1-9]\d{0,9}$/.test(maxAge))
    throw new BadInput('"maxAge" must be a whole number of seconds.');
  const methods = all.getAll("method").map(methodNamed);
  const rule = {
    methods: methods.length > 0 ? methods : undefined,
    credentials: defaultCredentials(scope),
    groups: all.getAll("group"),
    maxAge: maxAge === undefined ? undefined : Number(maxAge),
    override: true,
    exchangesTickets: true,
  };
  return { rule, scope: scope ?? "" };
}

/** Each value is percent-encoded, so that a user's text cannot break out of its header. */
function setIdentityHeaders(exchange: Exchange, identity: Identity): void {
  const values: Record<string, readonly string[]> =
    identity.kind === "link"
      ? { scope: [identity.scope], "owner-id": [identity.ownerId], recipient: [identity.recipient ?? ""] }
      : { "user-id": [identity.userId], email: [identity.email ?? ""], groups: identity.groups };
  for (const [name, parts] of Object.entries(values))
    exchange.setHeader(
      `x-sesame-${name}`,
      parts.map((part) => part.replace(/[^!-~]|[%,]/gu, encodeURIComponent)).join(),
    );
}

function admitted(exchange: Exchange, { identity, user }: Admission, setCookie: string | undefined): Reply {
  if (setCookie) exchange.setHeader("x-sesame-set-cookie", setCookie);
  setIdentityHeaders(exchange, identity);
  // Whoever holds a link can call this route themselves, and must learn nothing about its owner.
  if (identity.kind === "link")
    return exchange.json(200, { identity: { ...identity, ownerEmail: undefined }, setCookie });
  return exchange.json(200, { identity, user: profileOf(user) });
}

async function check(context: LoginContext, exchange: Exchange): Promise<Reply> {
  const { config } = context;
  const { rule, scope } = demandOf(exchange);
  const [address = "", ...rest] = (exchange.header("x-original-url") ?? "").split("?");
  const original: GatewayRequest = {
    // A WebSocket handshake is a GET, but a page on any origin can make one and read what follows.
    method: exchange.header("sec-websocket-key")
      ? "CONNECT"
      : (exchange.header("x-original-method")?.toUpperCase() ?? "GET"),
    query: rest.join("?"),
    pathParameters: {},
    header: (name) => exchange.header(name),
  };
  const presented = presentedBy(original, config);
  const decision = await decide(context, rule, scope, presented);
  if (decision.ok) return admitted(exchange, decision, await passCookieFor(context, original, decision));

  const query = queryWithoutToken(original.query, config);
  const unverifiedUrl = address + (query && `?${query}`);
  const next = original.method === "GET" ? exchange.setup.origins.destination(unverifiedUrl) : undefined;
  const { reason: error, location } = await explainRefusal(context, decision, {
    rule,
    scope,
    presented,
    next,
    unverifiedUrl,
  });
  exchange.setHeader("x-sesame-location", location);
  return exchange.json(REFUSALS[error].status, { error, message: REFUSALS[error].message, location });
}

export function checkRoutes(context: LoginContext): Routes<"check"> {
  return { "GET /me/check": (exchange) => check(context, exchange) };
}
