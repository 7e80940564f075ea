import { REFUSALS, type RefusalReason } from "../contract/refusals";
import { PATHS } from "../contract/routes";
import { type Incoming, incomingOf, type NodeRequest } from "./incoming";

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
   * The scope that the share link on the URL must have. A session then does not count.
   * @default none: the request needs a session
   */
  readonly scope?: string;
  /** Groups that the user must be in, every one of them. */
  readonly groups?: readonly string[];
  /** Seconds since the user proved themselves, or since the link was made. */
  readonly maxAge?: number;
  /** The user must have logged in by one of these methods, such as `["passkey"]`. */
  readonly methods?: readonly string[];
}

/** For a share link, `id` is its owner's, `groups` is empty, and the only other fields are `scope`, `linkId` and `recipient`. */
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
  readonly scope?: string;
  readonly linkId?: string;
  readonly recipient?: string;
}

export type CheckResult =
  | {
      readonly ok: true;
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
  getUser(request: Request | NodeRequest, demand?: Demand): Promise<ServerUser | undefined>;
  /** As `getUser`, and says what to answer if the request is refused. */
  check(request: Request | NodeRequest, demand?: Demand): Promise<CheckResult>;
  /** The login page, which leads back to this request's URL or to the given one. */
  loginUrl(next?: Request | NodeRequest | string, options?: { readonly fresh?: boolean }): string;
}

interface Answer {
  readonly identity?: Pick<
    ServerUser,
    "method" | "authTime" | "person" | "scope" | "linkId" | "recipient"
  > & {
    readonly ownerId?: string;
  };
  readonly user?: ServerUser;
  readonly error?: string;
  readonly message?: string;
  readonly location?: string;
  readonly setCookie?: string;
}

function queryFor({ scope, groups = [], maxAge, methods, ...rest }: Demand): URLSearchParams {
  const [unknown] = Object.keys(rest);
  if (unknown)
    throw new TypeError(`cdk-sesame: "${unknown}" is no demand. Give scope, groups, maxAge or methods.`);
  if (methods?.length === 0) throw new TypeError("cdk-sesame: methods is empty. Name at least one.");
  const query = new URLSearchParams(groups.map((group): [string, string] => ["group", group]));
  if (scope !== undefined) query.set("scope", scope);
  if (maxAge !== undefined) query.set("maxAge", String(maxAge));
  for (const method of methods ?? []) query.append("method", method);
  return query;
}

/** Of the cookies, only those of the session and the passes leave this server. */
function headersFor({ method, url, header }: Incoming): Record<string, string> {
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
  ];
  return Object.fromEntries([["accept", "application/json"], ...all.filter(([, value]) => value)]);
}

function resultOf(
  status: number,
  { identity, user, error = "", message = "", location, setCookie }: Answer,
): CheckResult {
  if (status === 200 && identity) {
    const { ownerId = "", scope, linkId, recipient, method, authTime, person } = identity;
    return {
      ok: true,
      user: user
        ? { ...user, method, authTime, person }
        : { id: ownerId, groups: [], scope, linkId, recipient },
      ...(setCookie && { setCookie }),
    };
  }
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
 * const user = await auth.getUser(request);
 * if (!user) return Response.redirect(auth.loginUrl(request), 303);
 */
export function createServerAuth(options: ServerAuthOptions): ServerAuth {
  if (!/^https?:\/\//.test(options?.url ?? ""))
    throw new TypeError("cdk-sesame: url is required. Give the url of the Sesame construct.");
  const url = options.url.replace(/\/$/, "");
  const origin = options.origin && new URL(options.origin).origin;

  async function check(request: Request | NodeRequest, demand: Demand = {}): Promise<CheckResult> {
    const response = await fetch(`${url}${PATHS.check}?${queryFor(demand)}`, {
      headers: headersFor(incomingOf(request, origin)),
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
      if (next)
        login.searchParams.set("next", typeof next === "string" ? next : incomingOf(next, origin).url);
      if (fresh) login.searchParams.set("fresh", "1");
      return login.href;
    },
  };
}
