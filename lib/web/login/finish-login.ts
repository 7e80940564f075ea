import Bowser from "bowser";
import type { LoginContext } from "../../auth/core/ports";
import type { Result } from "../../auth/core/result";
import { endRecipientPasses } from "../../auth/guests/passes";
import type { Login } from "../../auth/login/gate/gate";
import { UnconfirmedLogin } from "../../auth/login/gate/gate";
import { invitationFor } from "../../auth/login/invitation-link";
import { KNOWN_BROWSER_SECONDS, withKnownAddress } from "../../auth/login/known-browser";
import type { Visitor } from "../../auth/login/visitor";
import { profileOf } from "../../auth/users/profile";
import type { SessionKind } from "../../auth/users/sessions";
import { logOut } from "../../auth/users/sessions";
import type { LoginMethod } from "../../contract/events";
import { clientIp } from "../http/client-ip";
import type { Exchange, Reply } from "../http/exchange";
import { nextQuery } from "../http/setup";
import { browserOf, setBrowserCookie } from "./browser-cookie";
import { viaPasskeyOffer } from "./passkey-forms";

/** Only names that the parser knows, so a header cannot put its own words on the list of devices. */
function deviceOf(userAgent: string | undefined): Pick<Visitor, "browser" | "os"> {
  if (!userAgent) return {};
  const parser = Bowser.getParser(userAgent.slice(0, 400), true);
  const browser = parser.getBrowserName();
  return {
    browser: Object.values(Bowser.BROWSER_MAP).includes(browser) ? browser : undefined,
    os: parser.getOSName() || undefined,
  };
}

export async function visitorOf(context: LoginContext, exchange: Exchange): Promise<Visitor> {
  return {
    kind: exchange.wantedCredential(),
    ip: await clientIp(context, exchange),
    language: exchange.wording.language,
    ...deviceOf(exchange.header("user-agent")),
    credential: exchange.credential,
    askingBrowser: await browserOf(context, exchange),
    carried: {
      cookie: exchange.cookies("session"),
      bearer: exchange.credential.kind === "bearer" ? exchange.credential.tokens : [],
    },
    async clearFor({ userId, address }) {
      await endRecipientPasses(context, exchange.cookies("pass"), address);
      if (exchange.wantedCredential() === "cookie")
        await logOut(context, { kind: "cookie", tokens: exchange.everySessionCookie() }, userId);
    },
  };
}

export interface Attempt<Reason extends string> {
  readonly method: LoginMethod;
  /** For a link that has no destination of its own. */
  readonly next?: string;
  readonly provider?: string;
  /** The kind of credential to give, if the request may not choose. */
  readonly kind?: SessionKind;
  run(visitor: Visitor): Promise<Result<Login, Reason>>;
  refuse(reason: Reason): Promise<Reply> | Reply;
}

function unconfirmed(
  context: LoginContext,
  exchange: Exchange,
  { kind }: Visitor,
  error: UnconfirmedLogin,
): Reply {
  context.log.error("login not confirmed", error);
  if (kind === "bearer")
    return exchange.json(503, {
      error: "unavailable",
      message: exchange.say("unavailable"),
      token: error.credential,
    });
  if (error.credential) exchange.setCookie("session", error.credential, context.config.sessionMaxAge);
  return exchange.refuse("unavailable");
}

/** The person is logged in by now, and this is not worth an error page. */
async function isInvited(
  context: LoginContext,
  { user, sessionId = "", mayBeInvited }: Login,
): Promise<boolean> {
  if (!mayBeInvited) return false;
  const invitation = await invitationFor(context, user, user.sessions[sessionId]).catch((error) =>
    context.log.error("no invitation was offered", error),
  );
  return invitation !== undefined;
}

async function loggedIn(
  context: LoginContext,
  exchange: Exchange,
  visitor: Visitor,
  login: Login,
  method: LoginMethod,
): Promise<Reply> {
  const { user, credential, next, isFirst, person } = login;
  const { sessionMaxAge } = context.config;
  const result = { user: profileOf(user), next: exchange.setup.afterLogin(next, isFirst) };
  if (visitor.askingBrowser)
    await setBrowserCookie(context, exchange, { ...visitor.askingBrowser, hasLoggedIn: true });
  const session = user.sessions[login.sessionId ?? ""];
  const expiresIn = session && Math.floor((session.expiresAt - session.createdAt) / 1000);
  if (visitor.kind === "bearer") return exchange.json(200, { ...result, token: credential, expiresIn });
  if (credential) exchange.setCookie("session", credential, sessionMaxAge);
  const address = person ?? user.email;
  if (address) {
    const known = withKnownAddress(await context.v3(), exchange.cookie("known"), address, context.now());
    exchange.setCookie("known", known, KNOWN_BROWSER_SECONDS);
  }
  if (exchange.wantsJson) return exchange.json(200, result);
  const isLoginByMail = credential !== undefined && (method === "link" || method === "code");
  if (await isInvited(context, login))
    return exchange.redirect(exchange.setup.paths.invitation + nextQuery(next));
  return exchange.redirect(
    isLoginByMail ? await viaPasskeyOffer(context, exchange, login, result.next) : result.next,
  );
}

/** Makes an attempt to log in, and gives the answer and the cookies for its outcome. Every way in ends here. */
export async function finishLogin<Reason extends string>(
  context: LoginContext,
  exchange: Exchange,
  attempt: Attempt<Reason>,
): Promise<Reply> {
  const asking = await visitorOf(context, exchange);
  const visitor = { ...asking, kind: attempt.kind ?? asking.kind };
  let outcome: Result<Login, Reason>;
  try {
    outcome = await attempt.run(visitor);
  } catch (error) {
    if (error instanceof UnconfirmedLogin) return unconfirmed(context, exchange, visitor, error);
    throw error;
  }
  if (outcome.ok)
    return loggedIn(
      context,
      exchange,
      visitor,
      { ...outcome, next: outcome.next ?? attempt.next ?? outcome.invitedTo },
      attempt.method,
    );

  const { method, provider } = attempt;
  await context.emit({ type: "login.failed", reason: outcome.reason, method, provider, ip: visitor.ip });
  return attempt.refuse(outcome.reason);
}
