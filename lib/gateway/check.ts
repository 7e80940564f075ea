import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from "aws-lambda";
import { invalidArgument, SesameError } from "../auth/core/errors";
import { Origins } from "../auth/core/origins";
import type { Context } from "../auth/core/ports";
import type { Admission } from "../auth/guard/credentials";
import type { Rule } from "../auth/guard/decide";
import { decide } from "../auth/guard/decide";
import { profileOf } from "../auth/users/profile";
import { SESSION_METHODS } from "../contract/events";
import { namedGroupsFirst } from "../contract/group-rules";
import type { Identity } from "../contract/identity";
import type { Interception } from "../contract/refusals";
import { REFUSALS } from "../contract/refusals";
import { CREDENTIAL_SOURCES, defaultCredentials, takesSessions } from "../contract/route-rules";
import { PATHS } from "../contract/routes";
import type { GatewayRequest } from "./gateway-request";
import { gatewayRequest } from "./gateway-request";
import { withOurHeaders } from "./interceptions";
import { passCookieFor } from "./pass-handover";
import { presentedBy } from "./presented";
import { explainRefusal } from "./refusal-response";
import { queryWithoutToken } from "./request-url";

// A guard's decision over HTTP, for servers outside Lambda and for nginx's `auth_request`. Every page view of such a
// server waits for it, so it does without the pages' code.

const PARAMETERS = ["scope", "credential", "group", "anyGroup", "ownerGroup", "maxAge", "method"];

function demandIn(rawQuery: string): { readonly rule: Rule; readonly scope: string } {
  const query = new URLSearchParams(rawQuery);
  // A misspelt demand would otherwise let in more people than was meant.
  if ([...query.keys()].some((name) => !PARAMETERS.includes(name)))
    throw invalidArgument(`The parameters are: ${PARAMETERS.join(", ")}.`);
  const all = (name: string): string[] | undefined => (query.has(name) ? query.getAll(name) : undefined);
  function single(name: string): string | undefined {
    if (query.getAll(name).length > 1) throw invalidArgument(`"${name}" is given more than once.`);
    return query.get(name) ?? undefined;
  }
  function among<Choice extends string>(name: string, choices: readonly Choice[]): Choice[] | undefined {
    return all(name)?.map((given) => {
      const choice = choices.find((known) => known === given);
      if (!choice) throw invalidArgument(`"${name}" must be one of: ${choices.join(", ")}.`);
      return choice;
    });
  }

  const [scope, maxAge] = [single("scope"), single("maxAge")];
  if (scope === "") throw invalidArgument('"scope" is empty.');
  if (scope?.includes("\ufffd") && !/%EF%BF%BD/i.test(rawQuery))
    throw invalidArgument('"scope" has broken percent-encoding.');
  if (maxAge !== undefined && !/^[1-9]\d{0,9}$/.test(maxAge))
    throw invalidArgument('"maxAge" must be a whole number of seconds.');
  const rule = {
    methods: among("method", SESSION_METHODS),
    credentials: among("credential", CREDENTIAL_SOURCES) ?? defaultCredentials(scope),
    groups: all("group"),
    anyGroup: all("anyGroup"),
    ownerGroups: all("ownerGroup"),
    maxAge: maxAge === undefined ? undefined : Number(maxAge),
    override: true,
    exchangesTickets: true,
    // Anyone can call this route, and without a scope it answers with the user's profile.
    isOpenToAll: scope === undefined,
  };
  if (rule.methods && scope && !takesSessions(rule))
    throw invalidArgument('"method" is for sessions, and this demand takes only share links.');
  if (rule.ownerGroups && !(scope && rule.credentials.includes("link")))
    throw invalidArgument('"ownerGroup" is for share links, which need "scope".');
  return { rule, scope: scope ?? "" };
}

function json(statusCode: number, body: object, headers: Record<string, string> = {}): Interception {
  return {
    statusCode,
    headers: { "content-type": "application/json", "x-content-type-options": "nosniff", ...headers },
    body: JSON.stringify(body),
  };
}

/** So that a user's text cannot break out of its header. */
const encode = (part: string): string => part.replace(/[^!-~]|[%,]/gu, encodeURIComponent);

/** Node's `fetch` fails on more than 16 KB of headers. */
const MAX_GROUPS_HEADER_BYTES = 8000;

/** If the user's groups do not all fit, those that were demanded come first. The body always has them all. */
function groupHeaders(all: readonly string[], rule: Rule): Record<string, readonly string[]> {
  const fits = (groups: readonly string[]): boolean =>
    groups.map(encode).join().length <= MAX_GROUPS_HEADER_BYTES;
  if (fits(all)) return { groups: all };
  const groups = namedGroupsFirst(all, rule);
  while (!fits(groups)) groups.pop();
  return { groups, "has-more-groups": ["1"] };
}

function identityHeaders(identity: Identity, rule: Rule): Record<string, string> {
  const values: Record<string, readonly string[]> =
    identity.kind === "link"
      ? { scope: [identity.scope], "owner-id": [identity.ownerId], recipient: [identity.recipient ?? ""] }
      : {
          "user-id": [identity.userId],
          email: [identity.email ?? ""],
          ...groupHeaders(identity.groups, rule),
        };
  return Object.fromEntries(
    Object.entries(values).map(([name, parts]) => [`x-sesame-${name}`, parts.map(encode).join()]),
  );
}

function admitted({ identity, user }: Admission, rule: Rule, setCookie: string | undefined): Interception {
  const headers = {
    ...identityHeaders(identity, rule),
    ...(setCookie && { "x-sesame-set-cookie": setCookie }),
  };
  // Whoever holds a link can call this route themselves, and must learn nothing about its owner.
  if (identity.kind === "link")
    return json(200, { identity: { ...identity, ownerEmail: undefined }, setCookie }, headers);
  return json(200, { identity, user: profileOf(user) }, headers);
}

async function check(context: Context, request: GatewayRequest): Promise<Interception> {
  const { config } = context;
  const { rule, scope } = demandIn(request.query);
  const [address = "", ...rest] = (request.header("x-original-url") ?? "").split("?");
  const original: GatewayRequest = {
    ...request,
    // A WebSocket handshake is a GET, but a page on any origin can make one and read what follows.
    method: request.header("sec-websocket-key")
      ? "CONNECT"
      : (request.header("x-original-method")?.toUpperCase() ?? "GET"),
    query: rest.join("?"),
  };
  const presented = presentedBy(original, config);
  const decision = await decide(context, rule, scope, presented);
  if (decision.ok) return admitted(decision, rule, await passCookieFor(context, original, decision));

  const query = queryWithoutToken(original.query, config);
  const unverifiedUrl = address + (query && `?${query}`);
  // A server action is a POST to the URL of its page, so there is a page to come back to.
  const isPage = original.method === "GET" || request.header("x-original-is-page") === "1";
  const next = isPage ? new Origins(config).destination(unverifiedUrl) : undefined;
  const { reason: error, location } = await explainRefusal(context, decision, {
    rule,
    scope,
    presented,
    next,
    unverifiedUrl,
  });
  const { status, message } = REFUSALS[error];
  return json(status, { error, message, location }, { "x-sesame-location": location });
}

function failure({ log }: Context, error: unknown): Interception {
  if (error instanceof SesameError) return json(400, { error: "invalid_request", message: error.message });
  log.error("request failed", error, { route: `GET ${PATHS.check}` });
  return json(503, {
    error: "unavailable",
    message: "The service is unavailable right now. Try again in a moment.",
  });
}

export async function answerCheck(
  context: Context,
  event: APIGatewayProxyEventV2,
): Promise<APIGatewayProxyStructuredResultV2> {
  const request = gatewayRequest(event);
  const answer =
    request.method === "OPTIONS"
      ? { statusCode: 204, headers: {}, body: "" }
      : await check(context, request).catch((error) => failure(context, error));
  return withOurHeaders(context.config, request, answer);
}

export function checkHandler(
  context: Context,
): (event: APIGatewayProxyEventV2) => Promise<APIGatewayProxyStructuredResultV2> {
  return async (event) => {
    const answer = await answerCheck(context, event);
    if (answer.statusCode === 503) context.log.count("ServerErrors");
    return answer;
  };
}
