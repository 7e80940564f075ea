import type { LoginContext } from "../../auth/core/ports";
import type { View } from "../../wording/render";
import type { Exchange } from "../http/exchange";
import { nextQuery } from "../http/setup";
import type { FormValues } from "./ask";
import { guardedFields } from "./honeypot";
import { passkeyForm } from "./passkey-forms";

/** What the login form and the sign-up form have in common. */
export async function formView(
  context: LoginContext,
  exchange: Exchange,
  { typed, next, fresh }: FormValues,
): Promise<View> {
  const { providers: labels, freshProviders = [] } = context.config;
  // With `anyProvider`, a route wants a session from a provider, and does not mind how old the login there is.
  const needsFreshProvider = fresh && !exchange.query.optional("anyProvider");
  const offered = Object.entries(labels).filter(([id]) => !needsFreshProvider || freshProviders.includes(id));
  const providers = offered.map(([id, provider]) => ({
    href: `${exchange.setup.paths.provider}/${id}${nextQuery(next, needsFreshProvider)}`,
    label: exchange.say("continueWith", { provider }),
  }));
  return {
    email: typed,
    next,
    nextQuery: nextQuery(next, fresh),
    providers,
    takesPhone: context.config.sms !== undefined,
    passkeyForm: context.config.passkeys && passkeyForm(exchange, "get", next, false),
    hiddenFields: await guardedFields(context, exchange, { next, fresh: fresh && "1" }),
    canLogOut: Boolean(fresh && exchange.cookie("session")),
    canSignUp: context.config.signUp === "form",
  };
}
