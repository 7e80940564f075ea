import { type Duration, Token } from "aws-cdk-lib";
import type { SessionMethod } from "../../contract/events";
import {
  CREDENTIAL_SOURCES,
  type CredentialSource,
  defaultCredentials,
  type RouteRule,
  takesSessions,
} from "../../contract/route-rules";
import { templateProblem } from "../../contract/scope-template";
import { flag, knownKeys, list, oneOf, seconds, settingError } from "./checks";
import { checkGroupTemplates, groupRuleOf } from "./groups";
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
   * Groups that the user must be in, every one of them. Share links are not affected. `{name}` stands for the path
   * parameter of that name, as in `org:{org}`, here and in the next two options.
   * @default none
   */
  readonly groups?: readonly string[];

  /**
   * Groups of which the user must be in at least one. Share links are not affected.
   * @default none
   */
  readonly anyGroup?: readonly string[];

  /**
   * A share link counts only while its owner is in every one of these groups.
   * @default none
   */
  readonly ownerGroups?: readonly string[];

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
    anyGroup: 0,
    ownerGroups: 0,
    methods: 0,
    credentials: 0,
    required: 0,
    passRefusals: 0,
    override: 0,
    except: 0,
  };
  const { scope, maxAge } = knownKeys("route options", options, known);
  const { groups, anyGroup, ownerGroups } = groupRuleOf(options);
  checkGroupTemplates({ groups, anyGroup, ownerGroups });
  if (Token.isUnresolved(scope)) throw settingError("scope", "must be known at synth.");
  const problem = scope === undefined ? undefined : templateProblem(scope);
  if (problem) throw settingError("scope", `${JSON.stringify(scope)} ${problem}.`);

  const credentials = list("credentials", options.credentials ?? defaultCredentials(scope)).map((source) =>
    oneOf("credentials", source, CREDENTIAL_SOURCES),
  );
  if (credentials.length === 0)
    throw settingError("credentials", "is empty, so nobody could pass. Name at least one.");
  if (scope && (groups.length > 0 || anyGroup) && !takesSessions({ credentials })) {
    throw settingError(
      anyGroup ? "anyGroup" : "groups",
      'can never be met by a share link. Use ownerGroups, or add "cookie" to credentials.',
    );
  }
  if (ownerGroups && !(scope && credentials.includes("link")))
    throw settingError(
      "ownerGroups",
      "is for share links, and this route takes none. Give it a scope, or use groups.",
    );
  if (scope && options.methods && !takesSessions({ credentials }))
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
    anyGroup,
    ownerGroups,
    methods: methodsOf("methods", options.methods),
    credentials,
    required: flag("required", options.required, true),
    override: flag("override", options.override, true),
  };
}
