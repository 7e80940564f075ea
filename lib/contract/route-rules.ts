import type { SessionMethod } from "./events";

/** The file beside the authorizer's code that holds its rules. An environment would not fit many routes. */
export const RULES_FILE = "rules.json";

/** In the context of a REST authorizer's refusal: the request's origin, if it is one of `corsOrigins`. */
export const ALLOWED_ORIGIN_KEY = "allowedOrigin";

export const CREDENTIAL_SOURCES = ["link", "cookie", "bearer"] as const;
export type CredentialSource = (typeof CREDENTIAL_SOURCES)[number];

/** What one route asks of a request. */
export interface RouteRule {
  /** A template such as `booking:{id}`. */
  readonly scope?: string;
  /** Seconds. */
  readonly maxAge?: number;
  /** A user must be in all of these. Like the next two, they are templates as `scope` is. */
  readonly groups?: readonly string[];
  /** A user must be in one of these. */
  readonly anyGroup?: readonly string[];
  /** A link's owner must be in all of these. */
  readonly ownerGroups?: readonly string[];
  /** The user must have logged in by one of these methods. */
  readonly methods?: readonly SessionMethod[];
  readonly credentials: readonly CredentialSource[];
  readonly required: boolean;
  readonly override: boolean;
  /** A refused request reaches the handler too, marked as refused. */
  readonly passRefusals?: true;
  /** With `passRefusals`: the route is on the API that has the login pages, so its URLs start as theirs do. */
  readonly onLoginApi?: true;
}

/** Rules by `METHOD /path`, `$default` or `$connect`. */
export type RouteRules = Readonly<Record<string, RouteRule>>;

export function defaultCredentials(scope: string | undefined): readonly CredentialSource[] {
  return scope ? ["link"] : ["cookie", "bearer"];
}

export function takesSessions({ credentials }: Pick<RouteRule, "credentials">): boolean {
  return credentials.some((source) => source !== "link");
}
