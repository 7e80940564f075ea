import type { MailingContext } from "../../auth/core/ports";
import type { Invitation } from "../../auth/core/records";
import { acceptInSession, invitationFor } from "../../auth/login/invitation-link";
import { reportedMethod } from "../../auth/login/proof";
import type { CurrentSession } from "../../auth/users/sessions";
import { currentSession } from "../../auth/users/sessions";
import { loginFirst } from "../account/login-first";
import { proveAgainPath } from "../account/way-in-refusals";
import type { Exchange, Reply } from "../http/exchange";
import type { Route, Routes } from "../http/router";
import { nextQuery } from "../http/setup";
import { hiddenFields } from "../pages/render-page";
import { finishLogin } from "./finish-login";

// Where a login leads when an invitation is waiting for an account that exists. Joining is the person's own choice.

type Serve = (
  exchange: Exchange,
  found: { invitation: Invitation; loggedIn: CurrentSession; next?: string },
) => Promise<Reply> | Reply;

export function waitingInvitationRoutes(context: MailingContext): Routes<"invitation"> {
  const withInvitation =
    (serve: Serve): Route =>
    async (exchange) => {
      const { setup } = exchange;
      const fields = exchange.method === "POST" ? exchange.body() : exchange.query;
      const next = setup.origins.destination(fields.optional("next"));
      const loggedIn = await currentSession(context, exchange.credential);
      if (!loggedIn) return loginFirst(exchange, setup.afterLogin(next));
      const invitation = await invitationFor(context, loggedIn.user, loggedIn.session);
      if (invitation) return serve(exchange, { invitation, loggedIn, next });
      return exchange.wantsJson
        ? exchange.refuse({
            error: "invitation_ended",
            message: exchange.say("invitation_ended", { sender: context.config.productName }),
          })
        : exchange.redirect(setup.afterLogin(next));
    };

  const show: Serve = (exchange, { invitation, next }) => {
    const { id, email, sender = context.config.productName } = invitation;
    const view = {
      email,
      sender,
      next: exchange.setup.afterLogin(next),
      hiddenFields: hiddenFields({ id, next }),
    };
    return exchange.page("invitationWaiting", view, { id, sender });
  };

  const accept: Serve = (exchange, { invitation, loggedIn, next }) => {
    const here = exchange.setup.paths.invitation + nextQuery(next);
    // Another invitation has taken the place of the one that the page showed.
    if (exchange.body().required("id") !== invitation.id) return exchange.redirect(here);
    return finishLogin(context, exchange, {
      method: reportedMethod(loggedIn.session.method ?? "link"),
      kind: exchange.credential.kind,
      run: (visitor) =>
        acceptInSession(context, { ...invitation, next: next ?? invitation.next }, loggedIn, visitor),
      refuse: (reason) =>
        exchange.refuse(
          reason,
          reason === "passkey_required"
            ? { action: "passkeyButton", actionPath: proveAgainPath(exchange, reason, here) }
            : { action: "notNow", actionPath: exchange.setup.afterLogin(next) },
        ),
    });
  };

  return { "GET /login/invitation": withInvitation(show), "POST /login/invitation": withInvitation(accept) };
}
