import { invalidArgument } from "../auth/core/errors";
import type { Context } from "../auth/core/ports";
import { checkSeconds } from "../auth/core/validate";
import { decide, scopeFor } from "../auth/guard/decide";
import type { Identity } from "../auth/guard/identity";
import { loginTokenState } from "../auth/login/stateless-token";
import { PATHS } from "../contract/routes";
import { templateProblem } from "../contract/scope-template";
import { corsHeaders } from "../gateway/cors";
import { type GatewayEvent, gatewayRequest } from "../gateway/gateway-request";
import { presentedBy } from "../gateway/presented";
import { privateHeaders, usesHttps } from "../gateway/private-headers";
import { runtimeContext } from "./context";
import { credentialsFor } from "./get-user";
import { urlWithoutToken } from "./request-url";

export interface AuthenticateOptions {
  /**
   * The scope that a link must have. `{name}` stands for the path parameter of that name.
   * @default none: a login counts, and so does a login token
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
   * Whether a login token on the URL starts a login: the browser goes through the landing page, and comes back
   * to the same URL without the token.
   * @default false
   */
  readonly permanent?: boolean;
  /**
   * Whether a token beats an existing login.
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
   * @default the root of the API that has the login
   */
  readonly baseUrl?: string;
}

/** What the wrapper answers in the handler's place. */
export interface Interception {
  readonly statusCode: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

export type Wrapper<Who> = <Event extends GatewayEvent, Result, Context = unknown>(
  handler: (event: Event, identity: Who, context: Context) => Result | Promise<Result>,
) => (event: Event, context: Context) => Promise<Result | Interception>;

function redirect(url: string, query: Record<string, string>): Interception {
  return {
    statusCode: 303,
    headers: { location: `${url}?${new URLSearchParams(query)}` },
    body: "",
  };
}

function refusal(scoped: boolean): Interception {
  const body = scoped
    ? { error: "link_invalid", message: "The link is invalid, has expired or was revoked." }
    : { error: "unauthorized", message: "You are not logged in." };
  return {
    statusCode: scoped ? 403 : 401,
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  };
}

function checkOptions({ scope, maxAge, permanent, loginRedirect }: AuthenticateOptions): void {
  if (maxAge !== undefined) checkSeconds("maxAge", maxAge);
  if (scope === undefined) return;
  const problem = templateProblem(scope);
  if (problem) throw invalidArgument(`The scope ${problem}.`);
  if (permanent || loginRedirect)
    throw invalidArgument("A login has no scope. Remove scope, or permanent and loginRedirect.");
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
  const here = (): string => urlWithoutToken(event, config, options.baseUrl);

  const token = options.permanent && isVisit ? presented.link : undefined;
  const tokenState = token === undefined ? "foreign" : await loginTokenState(context, token, maxAge);
  const rule = { maxAge, override, credentials: credentialsFor(scope) };
  // A login token is for the landing page, and is not spent here.
  const credentials = tokenState === "foreign" ? presented : { ...presented, link: undefined };
  const decision = await decide(context, rule, scopeFor(scope, request.pathParameters), credentials);
  if (decision.ok && !(tokenState === "usable" && override)) return decision.identity;

  const wayBack = () => ({
    next: here(),
    ...(!decision.ok && decision.reason === "login_too_old" && { fresh: "1" }),
  });
  // The landing page explains an ended token. It does not know `maxAge`, and would accept one that is only too old here.
  const landingCanHelp = tokenState === "usable" || (tokenState === "ended" && maxAge === undefined);
  if (token && landingCanHelp)
    return redirect(config.url + PATHS.auth, { [config.tokens.parameterName]: token, ...wayBack() });
  if (options.required === false) return undefined;
  const isBrowser = isVisit && request.header("accept")?.includes("text/html");
  if (options.loginRedirect && isBrowser) return redirect(config.url + PATHS.login, wayBack());
  return refusal(scope !== undefined);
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
    const sesame = runtimeContext();
    const outcome = await examine(sesame, event, options);
    if (!outcome || !("statusCode" in outcome)) return handler(event, outcome, context);
    const cors = corsHeaders(sesame.config, gatewayRequest(event).header("origin"));
    return {
      ...outcome,
      headers: { ...privateHeaders(usesHttps(sesame.config)), ...cors, ...outcome.headers },
    };
  };
}
