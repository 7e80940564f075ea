import { parseAddress } from "../../auth/core/address";
import { addressAllowed } from "../../auth/core/policy";
import type { MailingContext } from "../../auth/core/ports";
import type { User } from "../../auth/core/records";
import { addressChangeRefusal } from "../../auth/login/mail/address-change-rule";
import { profileOf } from "../../auth/users/profile";
import { currentSession } from "../../auth/users/sessions";
import type { View } from "../../wording/render";
import type { Failure } from "../http/exchange";
import type { Routes } from "../http/router";
import type { FormValues } from "../login/ask";
import { addressFailure, askToSend, prefill, submitted } from "../login/ask";
import { hiddenFields } from "../pages/render-page";
import { loginFirst } from "./login-first";
import { proveAgainPath, refuseAddressChange, toAccountPage } from "./way-in-refusals";

function changeView(user: User, { typed, next }: FormValues): View {
  return {
    email: typed,
    next,
    hiddenFields: hiddenFields({ next }),
    current: user.email ?? user.id,
    user: profileOf(user),
  };
}

export function changeEmailPage(context: MailingContext): Routes<"changeEmailPage"> {
  return {
    async "GET /me/email"(exchange) {
      if (!context.config.emailChange)
        return exchange.refuse(
          { error: "not_found", message: exchange.say("emailChangeOff") },
          { title: "changeEmailTitle", ...toAccountPage(exchange) },
        );
      const login = await currentSession(context, exchange.credential);
      if (!login) return loginFirst(exchange, exchange.setup.paths.email);
      const refusal = await addressChangeRefusal(context, login);
      if (refusal?.reason === "login_too_old" && !exchange.wantsJson)
        return exchange.redirect(proveAgainPath(exchange, refusal.reason, exchange.setup.paths.email));
      if (refusal) return refuseAddressChange(exchange, refusal.reason);
      const { user } = login;
      return exchange.page("changeEmail", changeView(user, await prefill(context, exchange)), {
        email: user.email,
      });
    },
  };
}

export function changeEmailRoutes(context: MailingContext): Routes<"changeEmail"> {
  return {
    async "POST /me/email"(exchange) {
      const form = submitted(exchange);
      const login = await currentSession(context, exchange.credential);
      if (!login) return loginFirst(exchange, exchange.setup.paths.email);
      const refusal = await addressChangeRefusal(context, login);
      if (refusal) return refuseAddressChange(exchange, refusal.reason);
      const { user, sessionId } = login;
      const onFailure = (failure: Failure) =>
        exchange.refuse(failure, { form: "changeEmail", view: changeView(user, form) });
      const parsed = parseAddress(form.typed);
      if (!parsed.ok) return onFailure(addressFailure(exchange, parsed.problem));
      const email = parsed.address;
      if (email === user.email) return onFailure({ error: "email_unchanged" });
      if (!addressAllowed(context.config, email)) return onFailure({ error: "email_not_allowed" });
      const change = { userId: user.id, sessionId, oldEmail: user.email };
      return askToSend(context, exchange, {
        input: {
          email,
          intent: { kind: "changeEmail", change },
          next: form.next ?? exchange.setup.paths.loggedIn,
        },
        onFailure,
      });
    },
  };
}
