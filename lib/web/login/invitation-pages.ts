import type { LoginContext, MailingContext } from "../../auth/core/ports";
import { openRecord } from "../../auth/core/record-tokens";
import { admissionRefusal } from "../../auth/login/gate/admission";
import type { GateRefusal, Login } from "../../auth/login/gate/gate";
import { acceptInvitation, proofOfInvitation, readInvitation } from "../../auth/login/invitation-link";
import { senderStands } from "../../auth/users/invitation-senders";
import type { InvitationRefusal } from "../../auth/users/invitation-state";
import { invitationRefusal } from "../../auth/users/invitation-state";
import { currentSession } from "../../auth/users/sessions";
import { clientIp } from "../http/client-ip";
import type { Exchange, Reply } from "../http/exchange";
import { nextQuery } from "../http/setup";
import { finishLogin } from "./finish-login";
import type { OpenedLink } from "./link-refusals";
import { landingPath, landingView } from "./link-refusals";

// The landing page, for an invitation's link.

/** A link that was cut short can end in an invitation's letter by chance, so the signature decides. */
export async function isInvitation(context: LoginContext, { token }: OpenedLink): Promise<boolean> {
  return openRecord(await context.v3(token), "invitation", token) !== undefined;
}

async function refuseInvitation(
  context: LoginContext,
  exchange: Exchange,
  { token }: OpenedLink,
  reason: InvitationRefusal | GateRefusal,
): Promise<Reply> {
  const { invitation, user } = (await readInvitation(context, token)) ?? {};
  const current = exchange.wantsJson ? undefined : await currentSession(context, exchange.credential);
  if (reason === "invitation_used" && current && current.user.id === user?.id)
    return exchange.redirect(exchange.setup.afterLogin(invitation?.next));
  if (reason === "passkey_required")
    return exchange.refuse(reason, {
      action: "passkeyButton",
      actionPath: exchange.setup.paths.passkey + nextQuery(landingPath(exchange, { token })),
    });
  exchange.wayOn = { next: invitation?.next };
  // A sender who has left can send no other, and may have been deleted.
  const canAskSender = invitation && (await senderStands(context, invitation));
  const sender = (canAskSender && invitation.sender) || context.config.productName;
  return exchange.refuse({ error: reason, message: exchange.say(reason, { sender }) });
}

/** It spends nothing, and the page never sends itself. */
export async function showInvitation(
  context: LoginContext,
  exchange: Exchange,
  opened: OpenedLink,
): Promise<Reply> {
  const found = await readInvitation(context, opened.token);
  const ended = found && (await invitationRefusal(context, found.invitation, found.user));
  if (!found || ended)
    return refuseInvitation(context, exchange, opened, ended?.reason ?? "invitation_ended");
  const { invitation, user } = found;
  const { email, sender = context.config.productName } = invitation;
  const loggedIn = await currentSession(context, exchange.credential);
  const proof = proofOfInvitation(
    context,
    invitation,
    { userId: user?.id ?? "", user, newAccount: { email, way: "invitation" } },
    loggedIn,
  );
  const refusal = await admissionRefusal(context, proof, await clientIp(context, exchange));
  if (refusal) return refuseInvitation(context, exchange, opened, refusal.reason);
  const current = loggedIn?.user;
  const otherUser = current && current.id !== user?.id ? (current.email ?? current.id) : undefined;
  return exchange.page(
    "invitation",
    { ...landingView(exchange, opened), email, sender, current: otherUser },
    { step: "confirm" },
  );
}

/** Such an app can neither use a cookie nor end it, so its logout would leave the session to the next person. */
function leadsToBearerApp({ setup }: Exchange, { next, isFirst }: Login): boolean {
  const { origin } = new URL(setup.afterLogin(next, isFirst), setup.origins.own);
  return (
    origin !== setup.origins.own &&
    (setup.config.bearerPages ?? []).some((page) => page.startsWith(`${origin}/`))
  );
}

export function submitInvitation(
  context: MailingContext,
  exchange: Exchange,
  opened: OpenedLink,
): Promise<Reply> | Reply {
  // A page's script has found the token in its URL, and anyone could have put it there.
  if (exchange.body().optional("automatic")) return exchange.refuse("other_browser");
  return finishLogin(context, exchange, {
    method: "link",
    async run(visitor) {
      const login = await acceptInvitation(context, opened.token, visitor);
      const needsNoCookie = login.ok && visitor.kind === "cookie" && leadsToBearerApp(exchange, login);
      if (!needsNoCookie) return login;
      await context.store.users.endSessions(login.user.id, [login.sessionId ?? ""]);
      return { ...login, credential: undefined, sessionId: undefined };
    },
    refuse: (reason) => refuseInvitation(context, exchange, opened, reason),
  });
}
