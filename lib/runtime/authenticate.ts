import { invalidArgument } from "../auth/core/errors";
import type { Context } from "../auth/core/ports";
import { checkSeconds, refuseOptions } from "../auth/core/validate";
import { decide, scopeFor } from "../auth/guard/decide";
import { loginTokenState } from "../auth/login/stateless-token";
import type { Identity } from "../contract/identity";
import type { Interception } from "../contract/refusals";
import { PATHS } from "../contract/routes";
import { templateProblem } from "../contract/scope-template";
import { type GatewayEvent, gatewayRequest } from "../gateway/gateway-request";
import { jsonRefusal, redirectTo, withOurHeaders, withQuery } from "../gateway/interceptions";
import { handOverPass } from "../gateway/pass-handover";
import { presentedBy, wantsPage } from "../gateway/presented";
import { explainRefusal } from "../gateway/refusal-response";
import { unverifiedUrlOf, urlWithoutToken } from "../gateway/request-url";
import { standaloneRefusal } from "../web/pages/standalone-refusal";
import { credentialsFor, ONLY_FOR_GUARDS } from "./get-user";
import { guardContext } from "./guard-context";

export interface AuthenticateOptions {
  /**
   * The scope that a link must have. `{name}` stands for the path parameter of that name.
   * @default none: a session counts, and so does a token with no scope
   */
  readonly scope?: string;
  /**
   * The greatest age of the credential, in seconds.
   * @default its own lifetime
   */
  readonly maxAge?: number;
  /**
   * With `false`, the handler also runs for anonymous requests.
   * @default true
   */
  readonly required?: boolean;
  /**
   * Whether a token with no scope on the URL logs the person in: the browser goes through the landing page, and comes back
   * to the same URL without the token.
   * @default false
   */
  readonly permanent?: boolean;
  /**
   * Whether a token on the URL is tried before the session.
   * @default true
   */
  readonly override?: boolean;
  /**
   * Whether a browser that is not logged in is sent to the login page, and back afterwards.
   * @default false
   */
  readonly loginRedirect?: boolean;
  /**
   * The root of this handler's API as a browser sees it, for the way back.
   * @default the root of the API that has the login page
   */
  readonly baseUrl?: string;
}

export type Wrapper<Who> = <Event extends GatewayEvent, Result, Context = unknown>(
  handler: (event: Event, identity: Who, context: Context) => Result | Promise<Result>,
) => (event: Event, context: Context) => Promise<Result | Interception>;

function checkOptions(options: AuthenticateOptions): void {
  refuseOptions("authenticate", options, ONLY_FOR_GUARDS);
  const { scope, maxAge, permanent, loginRedirect } = options;
  if (maxAge !== undefined) checkSeconds("maxAge", maxAge);
  if (scope === undefined) return;
  const problem = templateProblem(scope);
  if (problem) throw invalidArgument(`The scope ${problem}.`);
  if (permanent || loginRedirect)
    throw invalidArgument("A session has no scope. Remove scope, or permanent and loginRedirect.");
}

async function examine(
  context: Context,
  event: GatewayEvent,
  options: AuthenticateOptions,
): Promise<Identity | Interception | undefined> {
  const { scope, maxAge, override = true } = options;
  const { config } = context;
  const request = gatewayRequest(event);
  const presented = presentedBy(request, config);
  if (presented.isPreflight) return { statusCode: 204, headers: {}, body: "" };
  const isVisit = presented.method === "GET" || presented.method === "HEAD";

  const token = options.permanent && isVisit ? presented.link : undefined;
  const tokenState = token === undefined ? "foreign" : await loginTokenState(context, token, maxAge);
  const rule = { maxAge, override, credentials: credentialsFor(scope), exchangesTickets: true };
  const filledScope = scopeFor(scope, request.pathParameters);
  // A login token is for the landing page, and is not spent here.
  const credentials = tokenState === "foreign" ? presented : { ...presented, link: undefined };
  const decision = await decide(context, rule, filledScope, credentials);
  if (decision.ok && !(tokenState === "usable" && override))
    return (await handOverPass(context, event, decision)) ?? decision.identity;

  const isTooOld = !decision.ok && decision.reason === "login_too_old";
  const wayBack = {
    next: urlWithoutToken(event, config, options.baseUrl),
    fresh: isTooOld ? "1" : undefined,
  };
  // The landing page explains an ended token. It does not know `maxAge`, and would accept one that is only too old here.
  const landingCanHelp = tokenState === "usable" || (tokenState === "ended" && maxAge === undefined);
  if (landingCanHelp || decision.ok)
    return redirectTo(
      withQuery(config.url + PATHS.auth, { [config.tokens.parameterName]: token, ...wayBack }),
    );
  const needsNewTicket = decision.reason === "ticket_spent" && wantsPage(request);
  if (options.required === false && !needsNewTicket) return undefined;

  const next = isVisit && scope === undefined ? wayBack.next : undefined;
  const unverifiedUrl = options.baseUrl ? wayBack.next : unverifiedUrlOf(event, config);
  const told = await explainRefusal(context, decision, {
    rule,
    scope: filledScope,
    presented,
    next,
    unverifiedUrl,
  });
  if (!wantsPage(request)) return jsonRefusal(told.reason);
  if (needsNewTicket || (options.loginRedirect && isVisit)) return redirectTo(told.location);
  return standaloneRefusal(config, request, told, next);
}

/**
 * Guards a handler from within, with no authorizer in front of it. Unlike an authorizer it can redirect.
 * The function needs `grantAuthenticate`.
 *
 * @example
 * export const handler = authenticate({ loginRedirect: true })(async (event, identity) => showOrders(identity.userId));
 */
export function authenticate(options?: AuthenticateOptions & { readonly required?: true }): Wrapper<Identity>;
export function authenticate(options: AuthenticateOptions): Wrapper<Identity | undefined>;
export function authenticate(options: AuthenticateOptions = {}): Wrapper<Identity | undefined> {
  checkOptions(options);
  return (handler) => async (event, context) => {
    const sesame = await guardContext();
    const outcome = await examine(sesame, event, options);
    if (!outcome || !("statusCode" in outcome)) return handler(event, outcome, context);
    return withOurHeaders(sesame.config, gatewayRequest(event), outcome);
  };
}
