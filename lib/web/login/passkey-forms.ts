import type { Passkey } from "../../auth/core/passkey-records";
import { namesOnDevice, passkeyHandleOf, relyingPartyIdOf } from "../../auth/core/passkey-records";
import type { LoginContext } from "../../auth/core/ports";
import type { User } from "../../auth/core/records";
import type { Login } from "../../auth/login/gate/gate";
import { takePasskeyOffer } from "../../auth/login/passkey/passkey-offer";
import { describeTime, Markup, renderHtml } from "../../wording/render";
import type { Exchange } from "../http/exchange";
import { nextQuery } from "../http/setup";

// What the other pages need of passkeys. None of it loads the WebAuthn library.

/** The form stays hidden unless the page's script finds that the browser can do the ceremony. */
export function passkeyForm(
  exchange: Exchange,
  ceremony: "get" | "create",
  next: string | undefined,
  isMain = true,
): Markup {
  const { paths } = exchange.setup;
  const view = {
    ceremony,
    action: ceremony === "get" ? paths.passkey : paths.passkeys,
    next: next ?? "",
    isMain,
    label: exchange.say(ceremony === "get" ? "passkeyButton" : "addPasskeyButton"),
    failed: exchange.say("passkeyNotFinished"),
    exists: exchange.say("passkeyExists"),
  };
  const form = `<form class="passkey" method="post" action="{{action}}" data-passkey="{{ceremony}}" data-failed="{{failed}}" data-exists="{{exists}}" hidden>
<input type="hidden" name="next" value="{{next}}"><p class="notice" role="alert"></p>
<button{{^isMain}} class="quiet"{{/isMain}} type="submit">{{label}}</button></form>`;
  return new Markup(renderHtml(form, view));
}

/** Where a login by mail leads: to the offer of a passkey, if one is due, and from there to `next`. */
export async function viaPasskeyOffer(
  context: LoginContext,
  exchange: Exchange,
  { user, sessionId }: Login,
  next: string,
): Promise<string> {
  if (!context.config.passkeys || exchange.wantsJson || !sessionId) return next;
  // The person is logged in by now, and an offer is not worth an error page.
  const isDue = await takePasskeyOffer(context, { user, sessionId }).catch((error) =>
    context.log.error("no passkey was offered", error),
  );
  return isDue ? exchange.setup.paths.passkeyOffer + nextQuery(next) : next;
}

export function lastUseOf(exchange: Exchange, { lastUsedAt }: Passkey): string {
  return lastUsedAt
    ? exchange.say("passkeyLastUsed", { time: describeTime(lastUsedAt, exchange.wording.language) })
    : exchange.say("passkeyNeverUsed");
}

/** What the page's script tells the device, so that its list drops a removed passkey and shows the present address. */
export function passkeySignals(
  { config }: LoginContext,
  user: User,
  passkeys: readonly Passkey[],
): Markup | undefined {
  if (!config.passkeys) return undefined;
  const signals = JSON.stringify({
    rpId: relyingPartyIdOf(config),
    userId: passkeyHandleOf(user),
    allAcceptedCredentialIds: passkeys.map(({ id }) => id),
    ...namesOnDevice(user),
  });
  return new Markup(renderHtml('<span hidden data-passkey-signals="{{signals}}"></span>', { signals }));
}
