import { invalidArgument } from "../auth/core/errors";
import { iso } from "../auth/core/iso";
import { refuseOptions } from "../auth/core/validate";
import { createStatelessToken } from "../auth/links/stateless-tokens";
import { createBackendLogin, type LoginLinkOptions } from "../auth/login/mail/backend-login";
import type { UserRef } from "../auth/users/accounts";
import { type Profile, profileOf } from "../auth/users/profile";
import { fillTemplate, templateProblem } from "../contract/scope-template";
import { runtimeContext } from "./context";

const NEEDS_A_RECORD = "Make a share link with links.create.";
const MISNAMED_LIMITS = {
  maxAge: "Give it where the token is checked, or set tokens.maxAge.",
  oneTime: "Give singleUse.",
  maxUses: NEEDS_A_RECORD,
  recipient: NEEDS_A_RECORD,
};

export interface TokenOptions {
  /** @default none: the token logs its holder in */
  readonly scope?: string;
  /**
   * If the first of `tokens.formats` is Django's and cannot give what this asks for, the token is a v3 one. If v3 is
   * not listed, the call throws.
   * @default for v3, the construct's `tokens.oneTime`, or else true unless there is a scope. For Django's
   * formats, `django.oneTime`.
   */
  readonly singleUse?: boolean;
}

/**
 * A token that is not stored, as django-sesame makes them. It cannot be listed or revoked on its own; for that,
 * use `links.create`. The function needs `grantShareLinks` or `grantLoginLinks`.
 *
 * @example
 * const url = `https://example.com/reports/66${await getQueryString(userId, { scope: "report:66" })}`;
 */
export async function getToken(user: UserRef, options: TokenOptions = {}): Promise<string> {
  refuseOptions("getToken", options, MISNAMED_LIMITS);
  return createStatelessToken(runtimeContext(), user, options);
}

/** `{ sesame: token }` */
export async function getParameters(user: UserRef, options?: TokenOptions): Promise<Record<string, string>> {
  return { [runtimeContext().config.tokens.parameterName]: await getToken(user, options) };
}

/** `?sesame=token` */
export async function getQueryString(user: UserRef, options?: TokenOptions): Promise<string> {
  return `?${new URLSearchParams(await getParameters(user, options))}`;
}

/**
 * A login link that is not mailed. It opens on a confirm button. The function needs `grantLoginLinks`.
 *
 * @example
 * const { url } = await createLoginLink({ email }, { maxAge: 86_400, next: "/welcome" });
 */
export async function createLoginLink(
  user: UserRef,
  options: LoginLinkOptions = {},
): Promise<{ readonly url: string; readonly expiresAt: string; readonly user: Profile }> {
  refuseOptions("createLoginLink", options, { scope: NEEDS_A_RECORD });
  const login = await createBackendLogin(runtimeContext(), user, options);
  return {
    url: login.url,
    expiresAt: iso(login.request.expiresAt),
    user: profileOf(login.user),
  };
}

/**
 * Fills a scope template as the authorizer does. Use it for any value that could hold `:` or `%`.
 *
 * @example
 * fillScope("file:{name}", { name: "a:b" }); // "file:a%3Ab"
 */
export function fillScope(template: string, values: Readonly<Record<string, string | undefined>>): string {
  const problem = templateProblem(template);
  if (problem) throw invalidArgument(`The template ${problem}.`);
  const scope = fillTemplate(template, values);
  if (scope === undefined)
    throw invalidArgument(`A value for "${template}" is missing, or holds the character that ends it.`);
  return scope;
}
