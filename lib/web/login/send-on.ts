import { hash } from "node:crypto";
import type { LoginContext } from "../../auth/core/ports";
import type { User } from "../../auth/core/records";
import type { AskedRequest } from "../../auth/core/requests";
import { sentTo } from "../../auth/core/requests";
import { recentRequests } from "../../auth/login/requests/browser";
import { destinationOf } from "../../auth/login/requests/destination";
import { currentSession } from "../../auth/users/sessions";
import type { Exchange } from "../http/exchange";
import { browserOf } from "./browser-cookie";

// Someone who is logged in already is sent on to where they were going.

const USUAL_LOOP = { allowed: 2, withinSeconds: 10 };

/**
 * Counts this redirect, and says whether it is one too many. A page can refuse a session that we accept, say for its
 * age or for a missing group, and send the browser straight back here.
 */
export function isLooping(
  context: LoginContext,
  exchange: Exchange,
  destination: string,
  { allowed, withinSeconds } = USUAL_LOOP,
): boolean {
  const page = hash("sha256", destination.split(/[?#]/)[0] ?? "").slice(0, 8);
  const [lastPage, lastTime, lastCount] = exchange.cookie("sent_on")?.split(".") ?? [];
  const isRepeat = lastPage === page && context.now() - Number(lastTime) < withinSeconds * 1000;
  const count = isRepeat ? Number(lastCount) + 1 : 1;
  if (count > allowed) {
    exchange.setCookie("sent_on", "", 0);
    return true;
  }
  exchange.setCookie("sent_on", `${page}.${context.now()}.${count}`, withinSeconds);
  return false;
}

const isFor = (user: User, request: AskedRequest): boolean =>
  [user.email, user.phone].includes(sentTo(request)) || request.pin?.userId === user.id;

/** Where the "check your email" page should lead, if what it is waiting for has happened. */
export async function destinationAfterWaiting(
  context: LoginContext,
  exchange: Exchange,
): Promise<string | undefined> {
  const user = (await currentSession(context, exchange.credential))?.user;
  if (!user) return undefined;
  const browser = await browserOf(context, exchange);
  const requests = browser ? await recentRequests(context, browser) : [];
  const [newest] = requests;
  if (newest && !browser?.hasLoggedIn) {
    const needsOnlyThisSession =
      ["login", "signUp", "text"].includes(newest.kind) && !newest.fresh && isFor(user, newest);
    if (!needsOnlyThisSession) return undefined;
  }
  // Only this user's own request counts. An earlier visitor's destination may hold a token.
  return exchange.setup.afterLogin(
    await destinationOf(
      context,
      requests.find((request) => isFor(user, request)),
    ),
  );
}
