import { newRecordId } from "../auth/core/record-tokens";
import { checkSeconds, refuseOptions } from "../auth/core/validate";
import { decide, type Presented } from "../auth/guard/decide";
import { type Profile, profileOf } from "../auth/users/profile";
import type { CoreConfig } from "../contract/config";
import type { LinkIdentity, SessionFacts } from "../contract/identity";
import type { CredentialSource } from "../contract/route-rules";
import { type GatewayEvent, gatewayRequest } from "../gateway/gateway-request";
import { presentedBy } from "../gateway/presented";
import { guardContext } from "./guard-context";

export interface GetUserOptions {
  /**
   * The scope that the token must have. It is taken as it is, not as a template.
   * @default none: a session counts, and so does a token with no scope
   */
  readonly scope?: string;
  /**
   * The greatest age of the credential, in seconds.
   * @default its own lifetime
   */
  readonly maxAge?: number;
  /**
   * Whether this counts as the user's latest login, which also ends their single-use tokens.
   * @default true for a single-use token from `getToken`, and otherwise false
   */
  readonly updateLastLogin?: boolean;
}

export const credentialsFor = (scope: string | undefined): CredentialSource[] =>
  scope === undefined ? ["link", "cookie", "bearer"] : ["link"];

const CHECK_IT_YOURSELF = "Check that in your handler, or put a SesameAuthorizer on the route.";

export const ONLY_FOR_GUARDS = {
  groups: CHECK_IT_YOURSELF,
  anyGroup: CHECK_IT_YOURSELF,
  ownerGroups: CHECK_IT_YOURSELF,
  methods: CHECK_IT_YOURSELF,
  credentials: CHECK_IT_YOURSELF,
};

function presented(source: GatewayEvent | Request | string, config: CoreConfig): Presented {
  if (typeof source === "string") return { method: "POST", link: source };
  if (!("url" in source)) return presentedBy(gatewayRequest(source), config);
  const header = (name: string): string | undefined => source.headers.get(name) ?? undefined;
  return presentedBy(
    { method: source.method, query: new URL(source.url).search, pathParameters: {}, header },
    config,
  );
}

/**
 * The user that a request or a token stands for, or nothing. With a scope that is the link's owner, with no
 * groups. This call spends a single-use token, or one use of a link that has `maxUses`, unless the request
 * is a HEAD. Behind the authorizer, which has spent it already, use `getIdentity`. The function needs
 * `grantAuthenticate`.
 *
 * @example
 * const user = await getUser(event, { scope: "unsubscribe" });
 * if (!user) return { statusCode: 403 };
 */
export async function getUser(
  source: GatewayEvent | Request | string | undefined,
  options: GetUserOptions = {},
): Promise<(Profile & SessionFacts & Pick<LinkIdentity, "recipient">) | undefined> {
  refuseOptions("getUser", options, ONLY_FOR_GUARDS);
  const { scope: given, maxAge, updateLastLogin } = options;
  const context = await guardContext();
  if (maxAge !== undefined) checkSeconds("maxAge", maxAge);
  if (!source) return undefined;
  const scope = given || undefined;
  const request = presented(source, context.config);
  const rule = {
    maxAge,
    credentials: typeof source === "string" ? (["link"] as const) : credentialsFor(scope),
    override: true,
    recordLogin: updateLastLogin,
  };
  const decision = await decide(context, rule, scope ?? "", request);
  if (!decision.ok) return undefined;

  const { user, identity, raisesLoginCount } = decision;
  if (updateLastLogin && !raisesLoginCount && request.method !== "HEAD") {
    await context.store.users.raiseLoginCount(user, {
      attempt: newRecordId(),
      at: context.now(),
      singleUse: false,
    });
  }
  if (identity.kind === "link") return { ...profileOf(user), groups: [], recipient: identity.recipient };
  const { method, authTime, person } = identity;
  return { ...profileOf(user), method, authTime, person };
}
