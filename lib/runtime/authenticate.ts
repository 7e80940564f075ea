import { invalidArgument } from "../auth/core/errors";
import { checkSeconds } from "../auth/core/validate";
import { decide, scopeFor } from "../auth/guard/decide";
import type { Identity } from "../auth/guard/identity";
import { isLoginToken } from "../auth/login/stateless-token";
import { PATHS } from "../contract/routes";
import { templateProblem } from "../contract/scope-template";
import { type GatewayEvent, gatewayRequest } from "../gateway/gateway-request";
import { presentedBy } from "../gateway/presented";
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

const PRIVATE = { "cache-control": "no-store", "referrer-policy": "strict-origin" };

function redirect(url: string, query: Record<string, string>): Interception {
  return {
    statusCode: 303,
    headers: { ...PRIVATE, location: `${url}?${new URLSearchParams(query)}` },
    body: "",
  };
}

function refusal(scoped: boolean): Interception {
  const body = scoped
    ? { error: "link_invalid", message: "The link is invalid, has expired or was revoked." }
    : { error: "unauthorized", message: "You are not logged in." };
  return {
    statusCode: scoped ? 403 : 401,
    headers: { ...PRIVATE, "content-type": "application/json" },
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
  event: GatewayEvent,
  options: AuthenticateOptions,
): Promise<Identity | Interception | undefined> {
  const { scope, maxAge, override = true } = options;
  const context = runtimeContext();
  const { config } = context;
  const request = gatewayRequest(event);
  const presented = presentedBy(request, config);
  const isVisit = presented.method === "GET" || presented.method === "HEAD";
  const here = (): string => urlWithoutToken(event, config, options.baseUrl);

  const { link } = presented;
  const startsLogin =
    options.permanent && isVisit && link !== undefined && (await isLoginToken(context, link, maxAge));
  const toLanding = () =>
    redirect(config.url + PATHS.auth, { [config.tokens.parameterName]: link ?? "", next: here() });
  if (startsLogin && override) return toLanding();

  const rule = { maxAge, override, credentials: credentialsFor(scope) };
  const credentials = startsLogin ? { ...presented, link: undefined } : presented;
  const decision = await decide(context, rule, scopeFor(scope, request.pathParameters), credentials);
  if (decision.ok) return decision.identity;
  if (startsLogin) return toLanding();
  if (options.required === false) return undefined;
  const isBrowser = isVisit && request.header("accept")?.includes("text/html");
  if (!options.loginRedirect || !isBrowser) return refusal(scope !== undefined);
  return redirect(config.url + PATHS.login, {
    next: here(),
    ...(decision.reason === "login_too_old" && { fresh: "1" }),
  });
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
    const outcome = await examine(event, options);
    return outcome && "statusCode" in outcome ? outcome : handler(event, outcome, context);
  };
}
