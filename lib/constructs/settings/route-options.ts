import { type Duration, Token } from "aws-cdk-lib";
import type { SessionMethod } from "../../contract/events";
import {
  CREDENTIAL_SOURCES,
  type CredentialSource,
  defaultCredentials,
  type RouteRule,
} from "../../contract/route-rules";
import { templateProblem } from "../../contract/scope-template";
import { flag, knownKeys, line, list, oneOf, seconds, settingError } from "./checks";
import { methodsOf } from "./passkeys";

/** What a route asks of a request. */
export interface RouteOptions {
  /**
   * The scope that a link must have. `{name}` stands for the path parameter of that name.
   * @default none: the route takes a session
   */
  readonly scope?: string;

  /**
   * The greatest age of the link, or the longest time since the session's user proved themselves.
   * @default the credential's own lifetime
   */
  readonly maxAge?: Duration;

  /**
   * Groups that the user must be in, every one of them. Share links are not affected.
   * @default none
   */
  readonly groups?: readonly string[];

  /**
   * The user must have logged in by one of these methods, such as `["passkey"]`. With `passRefusals`, a browser that has
   * another session is asked for its passkey, and comes back. Share links are not affected.
   * @default any
   */
  readonly methods?: readonly SessionMethod[];
  /**
   * Which credentials count. If a scoped route takes sessions, any logged-in user passes, so the handler must check
   * that the thing is theirs.
   * @default ["link"] with a scope, and otherwise ["cookie", "bearer"]
   */
  readonly credentials?: readonly CredentialSource[];

  /**
   * With `false`, a request without a valid credential goes on as anonymous.
   * @default true
   */
  readonly required?: boolean;

  /**
   * With `true`, a refused request reaches the handler too, so that a person gets a page and a script a reason. The
   * handler must be a Lambda function that is wrapped in `guarded`, or it would serve everyone.
   * @default false: API Gateway answers with its own 403
   */
  readonly passRefusals?: boolean;

  /**
   * Whether the link is tried first, when a request has both a link and a session.
   * @default true
   */
  readonly override?: boolean;

  /**
   * Routes to leave public, such as `"GET /health"`, when this is an API's default authorizer.
   * @default none
   */
  readonly except?: readonly string[];
}

export function ruleOf(options: RouteOptions): RouteRule {
  const known = {
    scope: 0,
    maxAge: 0,
    groups: 0,
    methods: 0,
    credentials: 0,
    required: 0,
    passRefusals: 0,
    override: 0,
    except: 0,
  };
  const { scope, maxAge } = knownKeys("route options", options, known);
  const groups = list("groups", options.groups).map((group) => line("groups", group, 150));
  if ([scope, ...groups].some(Token.isUnresolved))
    throw settingError("scope", "and groups must be known at synth.");
  const problem = scope === undefined ? undefined : templateProblem(scope);
  if (problem) throw settingError("scope", `${JSON.stringify(scope)} ${problem}.`);

  const credentials = list("credentials", options.credentials ?? defaultCredentials(scope)).map((source) =>
    oneOf("credentials", source, CREDENTIAL_SOURCES),
  );
  if (credentials.length === 0)
    throw settingError("credentials", "is empty, so nobody could pass. Name at least one.");
  if (scope && groups.length > 0 && credentials.every((source) => source === "link")) {
    throw settingError(
      "groups",
      'can never be met by a share link. Remove it, or add "cookie" to credentials.',
    );
  }
  if (scope && options.methods && credentials.every((source) => source === "link"))
    throw settingError(
      "methods",
      'has no effect on a share link. Remove it, or add "cookie" to credentials.',
    );
  const passRefusals = flag("passRefusals", options.passRefusals, false);
  if (passRefusals && options.required === false)
    throw settingError(
      "passRefusals",
      "has no effect with required: false, which refuses nobody. Remove one of them.",
    );
  return {
    passRefusals: passRefusals || undefined,
    scope,
    maxAge: maxAge === undefined ? undefined : seconds("maxAge", maxAge),
    groups,
    methods: methodsOf("methods", options.methods),
    credentials,
    required: flag("required", options.required, true),
    override: flag("override", options.override, true),
  };
}
