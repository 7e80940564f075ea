import type { Identity } from "../contract/identity";
import { REFUSALS, type RefusalReason } from "../contract/refusals";
import type { CredentialSource } from "../contract/route-rules";
import { PATHS } from "../contract/routes";
import { type AnyRequest, type Incoming, incomingOf } from "./incoming";

const TIMEOUT_MS = 10_000;

export interface ServerAuthOptions {
  /** The `url` of the `Sesame` construct. */
  readonly url: string;
  /**
   * This server's origin as a browser sees it. Give it when a proxy changes the host or the scheme.
   * @default from the request
   */
  readonly origin?: string;
}

/** What a request has to show. */
export interface Demand {
  /**
   * The scope that the share link on the URL must have. A session then counts only with `credentials`.
   * @default none: the request needs a session
   */
  readonly scope?: string;
  /**
   * Which credentials count, such as `["link", "cookie"]` for a share link or a session.
   * @default ["link"] with a scope, and otherwise ["cookie", "bearer"]
   */
  readonly credentials?: readonly CredentialSource[];
  /** Groups that the user must be in, every one of them. Where sessions and links both count, it is for the sessions. */
  readonly groups?: readonly string[];
  /** Groups of which the user must be in at least one. */
  readonly anyGroup?: readonly string[];
  /** A share link counts only while its owner is in every one of these groups. */
  readonly ownerGroups?: readonly string[];
  /** The page's path and query, with any link's token. Give it for `Headers`, and where a framework requests another URL than the page's. */
  readonly url?: string;
  /** Seconds since the user proved themselves, or since the link was made. */
  readonly maxAge?: number;
  /** The user must have logged in by one of these methods, such as `["passkey"]`. */
  readonly methods?: readonly string[];
}

/**
 * A user's profile. For a share link, `id` is its owner's, `groups` is empty, and the only other fields are `scope`, `linkId`
 * and `recipient`. That reading is deprecated, since it is easily taken for the owner: use `result.identity`.
 */
export interface ServerUser {
  readonly id: string;
  readonly groups: readonly string[];
  readonly email?: string;
  readonly username?: string;
  readonly phone?: string;
  readonly name?: string;
  readonly attributes?: Readonly<Record<string, string>>;
  readonly method?: string;
  /** ISO 8601. */
  readonly authTime?: string;
  readonly person?: string;
  /** @deprecated Use `result.identity`. */
  readonly scope?: string;
  /** @deprecated Use `result.identity`. */
  readonly linkId?: string;
  /** @deprecated Use `result.identity`. */
  readonly recipient?: string;
}

export type CheckResult =
  | {
      readonly ok: true;
      /** Who was let in, as in a Lambda function. A guest has no `userId`, and here no `ownerEmail` either. */
      readonly identity: Identity;
      /** The profile, if `identity` is a user. For a guest, its `id` is the link owner's, so do not read it then. */
      readonly user: ServerUser;
      /** Present when a guest arrives from the page of a link that asks first. Send it as your answer's `Set-Cookie`. */
      readonly setCookie?: string;
    }
  | {
      readonly ok: false;
      readonly reason: RefusalReason;
      /** For a script: 401 means "log in", and 403 "not allowed". */
      readonly status: 401 | 403;
      readonly message: string;
      /** For a browser: the login page, which leads back here, or a page that explains. */
      readonly location: string;
    };

/** `getUser` and `check` throw if the stack cannot be reached. Both spend a use of a link that has `maxUses`, except on HEAD. */
export interface ServerAuth {
  getUser(request: AnyRequest, demand?: Demand): Promise<ServerUser | undefined>;
  /** As `getUser`, and says what to answer if the request is refused. */
  check(request: AnyRequest, demand?: Demand): Promise<CheckResult>;
  /** The login page, which leads back to this request's URL or to the given one. */
  loginUrl(next?: AnyRequest | string, options?: { readonly fresh?: boolean }): string;
}

interface Answer {
  readonly identity?: Identity;
  readonly user?: ServerUser;
  readonly error?: string;
  readonly message?: string;
  readonly location?: string;
  readonly setCookie?: string;
}

function queryFor({
  scope,
  maxAge,
  credentials,
  groups,
  anyGroup,
  ownerGroups,
  methods,
  url: _url,
  ...rest
}: Demand): URLSearchParams {
  const [unknown] = Object.keys(rest);
  if (unknown)
    throw new TypeError(
      `cdk-sesame: "${unknown}" is no demand. Give scope, credentials, groups, anyGroup, ownerGroups, maxAge, methods or url.`,
    );
  // A string would be read letter by letter.
  for (const [name, list] of Object.entries({ credentials, groups, anyGroup, ownerGroups, methods }))
    if (typeof list === "string")
      throw new TypeError(`cdk-sesame: ${name} must be a list, such as ["${list}"].`);
  for (const [name, choices] of Object.entries({ methods, credentials, anyGroup }))
    if (choices?.length === 0) throw new TypeError(`cdk-sesame: ${name} is empty. Name at least one.`);
  const query = new URLSearchParams();
  if (scope !== undefined) query.set("scope", scope);
  if (maxAge !== undefined) query.set("maxAge", String(maxAge));
  const lists = {
    credential: credentials,
    group: groups,
    anyGroup,
    ownerGroup: ownerGroups,
    method: methods,
  };
  for (const [name, values] of Object.entries(lists))
    for (const value of values ?? []) query.append(name, value);
  return query;
}

function userOf(identity: Identity, profile: ServerUser | undefined): ServerUser {
  if (identity.kind === "link") {
    const { ownerId, scope, linkId, recipient } = identity;
    return { id: ownerId, groups: [], scope, linkId, recipient };
  }
  const { userId, groups, method, authTime, person } = identity;
  return { id: userId, groups, ...profile, method, authTime, person };
}

/** Of the cookies, only those of the session and the passes leave this server. */
function headersFor({ method, url, isPage, header }: Incoming): Record<string, string> {
  const cookies = (header("cookie") ?? "")
    .split(/;\s*/)
    .filter((pair) => /^[\w-]*-sesame_(session|pass|host_pass)=/.test(pair));
  const passedOn = [
    "authorization",
    "origin",
    "sec-fetch-site",
    "sec-websocket-key",
    "sec-purpose",
    "purpose",
    "user-agent",
    "access-control-request-method",
  ].map((name) => [name, header(name)]);
  const all = [
    ...passedOn,
    ["cookie", cookies.join("; ")],
    ["x-original-method", method],
    ["x-original-url", url],
    ["x-original-is-page", isPage && "1"],
  ];
  return Object.fromEntries([["accept", "application/json"], ...all.filter(([, value]) => value)]);
}

function resultOf(
  status: number,
  { identity, user, error = "", message = "", location, setCookie }: Answer,
): CheckResult {
  if (status === 200 && identity)
    return { ok: true, identity, user: userOf(identity, user), ...(setCookie && { setCookie }) };
  // Any other answer, even a 403, comes from something in between and is no verdict.
  if (!location || !Object.hasOwn(REFUSALS, error))
    throw new Error(`cdk-sesame: the stack answered ${status}. ${message}`.trim());
  const reason = error as RefusalReason;
  return { ok: false, reason, status: REFUSALS[reason].status, message, location };
}

/**
 * Checks requests on any server, by asking the stack over HTTP. It needs no AWS rights.
 *
 * @example
 * const auth = createServerAuth({ url: "https://login.example.com" });
 * const result = await auth.check(request);
 * if (!result.ok) return Response.redirect(result.location, 303);
 * return Response.json({ userId: result.identity.userId });
 */
export function createServerAuth(options: ServerAuthOptions): ServerAuth {
  if (!/^https?:\/\//.test(options?.url ?? ""))
    throw new TypeError("cdk-sesame: url is required. Give the url of the Sesame construct.");
  const url = options.url.replace(/\/$/, "");
  const origin = options.origin && new URL(options.origin).origin;

  async function check(request: AnyRequest, demand: Demand = {}): Promise<CheckResult> {
    const response = await fetch(`${url}${PATHS.check}?${queryFor(demand)}`, {
      headers: headersFor(incomingOf(request, origin, demand.url)),
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return resultOf(response.status, ((await response.json().catch(() => undefined)) ?? {}) as Answer);
  }

  return {
    check,
    async getUser(request, demand) {
      const result = await check(request, demand);
      return result.ok ? result.user : undefined;
    },
    loginUrl(next, { fresh } = {}) {
      const login = new URL(url + PATHS.login);
      const page = typeof next === "object" ? incomingOf(next, origin).url : next;
      if (page) login.searchParams.set("next", page);
      if (fresh) login.searchParams.set("fresh", "1");
      return login.href;
    },
  };
}
