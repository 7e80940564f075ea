import type { LoginContext } from "../../auth/core/ports";
import type { Login } from "../../auth/login/gate/gate";
import { destinationForUser } from "../../auth/login/mail/landing";
import { readLoginLink } from "../../auth/login/mail/login-link";
import type { RedeemRefusal } from "../../auth/login/mail/redeem-link";
import type { View } from "../../wording/render";
import { refuseAddressChange } from "../account/way-in-refusals";
import { probeCookies } from "../http/cookie-probe";
import type { Exchange, Reply } from "../http/exchange";
import { nextQuery } from "../http/setup";
import { hiddenFields } from "../pages/render-page";
import { lastRequestOf } from "./browser-cookie";

// What the landing page says when a link or a code does not log in.

export type CodeProblem = "code_required" | "wrong_code" | "invalid_code";

/** A link, as the landing page was given it. */
export interface OpenedLink {
  readonly token: string;
  /** Mailed links have none. It is how `authenticate({ permanent })` finds its way back. */
  readonly next?: string;
}

export function landingView(exchange: Exchange, { token, next }: OpenedLink): View {
  const values = { [exchange.setup.config.tokens.parameterName]: token, next, ...probeCookies(exchange) };
  return { token, next, hiddenFields: hiddenFields(values) };
}

export function landingPath({ setup }: Exchange, { token, next }: OpenedLink): string {
  const query = { [setup.config.tokens.parameterName]: token, ...(next && { next }) };
  return `${setup.paths.auth}?${new URLSearchParams(query)}`;
}

/**
 * The login page for someone whose link has ended. If the link had a destination, the new login leads back to the old
 * link, which sends its own user on. So the destination is kept, and nobody else who has the link learns it.
 */
export async function newLinkPath(
  context: LoginContext,
  exchange: Exchange,
  opened: OpenedLink | undefined,
): Promise<string> {
  const { paths } = exchange.setup;
  // The login page would send on whoever is logged in, back to this very link.
  const fresh = exchange.cookie("session") !== undefined;
  const link = opened && (await readLoginLink(context, opened.token));
  const request = link?.ok ? link.request : undefined;
  const isLastRequestHere =
    request !== undefined && (await lastRequestOf(context, exchange))?.id === request.id;
  if (opened && request?.sealedNext && !isLastRequestHere) {
    const next = landingPath(exchange, { token: opened.token, next: exchange.setup.afterLogin(undefined) });
    return paths.login + nextQuery(next, fresh);
  }
  return opened?.next ? paths.login + nextQuery(opened.next, fresh) : `${paths.login}?again=1`;
}

/** Saves the person the stop at the old link that `newLinkPath` has made their destination. */
export async function pastOldLink(context: LoginContext, exchange: Exchange, login: Login): Promise<Login> {
  const [path, query] = login.next?.split("?") ?? [];
  const token = new URLSearchParams(query).get(context.config.tokens.parameterName);
  if (path !== exchange.setup.paths.auth || !token) return login;
  // The person is logged in by now, and the old link can still do this itself.
  const found = await destinationForUser(context, token, login.user).catch(() => undefined);
  return found?.next ? { ...login, next: found.next } : login;
}

const NEW_LINK_IS_NO_USE: readonly RedeemRefusal[] = [
  "group_denied",
  "ip_not_allowed",
  "other_login",
  "login_refused",
];

async function isAboutAddressChange(
  context: LoginContext,
  exchange: Exchange,
  opened: OpenedLink | undefined,
): Promise<boolean> {
  if (!opened) return (await lastRequestOf(context, exchange))?.kind === "changeEmail";
  const link = await readLoginLink(context, opened.token);
  return link.ok && link.request?.kind === "changeEmail";
}

export async function refusalPage(
  context: LoginContext,
  exchange: Exchange,
  reason: Exclude<RedeemRefusal, CodeProblem>,
  opened?: OpenedLink,
): Promise<Reply> {
  const { paths } = exchange.setup;
  const needsPasskeyForChange =
    reason === "passkey_required" && (await isAboutAddressChange(context, exchange, opened));
  if (
    reason === "login_too_old" ||
    reason === "shared_account" ||
    reason === "staff_account" ||
    needsPasskeyForChange
  )
    return refuseAddressChange(exchange, reason);
  if (exchange.wantsJson) return exchange.refuse(reason);
  if (reason === "username_taken")
    return exchange.refuse(reason, { action: "signUpTitle", actionPath: `${paths.signUp}?again=1` });
  if (reason === "email_taken")
    return exchange.refuse(reason, { action: "changeEmailTitle", actionPath: paths.email });
  if (reason === "passkey_required") {
    const path = (await newLinkPath(context, exchange, opened)).replace(paths.login, paths.passkey);
    return exchange.refuse(reason, { action: "passkeyButton", actionPath: path });
  }
  const action = NEW_LINK_IS_NO_USE.includes(reason) ? "backToLogin" : "newLink";
  return exchange.refuse(reason, { action, actionPath: await newLinkPath(context, exchange, opened) });
}
