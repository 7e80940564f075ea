import type { LoginContext } from "../../auth/core/ports";
import type { ShareLink, User } from "../../auth/core/records";
import { identitiesOf } from "../../auth/core/records";
import { linkInfo } from "../../auth/links/link-urls";
import { listShareLinks } from "../../auth/links/list-links";
import { LINK_ID } from "../../auth/links/share-links";
import { addressChangeRefusal } from "../../auth/login/mail/address-change-rule";
import { directoryOwnsName } from "../../auth/users/directory";
import { passkeysOf } from "../../auth/users/passkeys";
import { profileOf } from "../../auth/users/profile";
import type { CurrentSession } from "../../auth/users/sessions";
import { usesSharedAccount } from "../../auth/users/ways-in";
import { withQuery } from "../../gateway/interceptions";
import type { View } from "../../wording/render";
import { describeTime } from "../../wording/render";
import type { Exchange } from "../http/exchange";
import { nextQuery } from "../http/setup";
import { lastUseOf, passkeySignals } from "../login/passkey-forms";
import { hiddenFields } from "../pages/render-page";
import { devicesOf } from "./devices";

const LINKS_PER_PAGE = 20;

export interface AccountVisit {
  readonly context: LoginContext;
  readonly exchange: Exchange;
  readonly loggedIn: CurrentSession;
}

/** The page of the app from which the person came. Each form carries it on. */
function cameFrom(exchange: Exchange): string | undefined {
  const fields = exchange.method === "POST" ? exchange.body() : exchange.query;
  return exchange.setup.origins.destination(fields.optional("next"));
}

export function accountPath(exchange: Exchange, query: Record<string, string | undefined> = {}): string {
  return withQuery(exchange.setup.paths.account, { next: cameFrom(exchange), ...query });
}

function wayBackToApp(exchange: Exchange): string {
  const { config, origins } = exchange.setup;
  const [, listedOrigin] = origins.all;
  return cameFrom(exchange) ?? config.afterLogin ?? listedOrigin ?? "/";
}

/** What the settings and the kind of account let this person change, if need be after a new login. */
export async function changesOnOffer(
  context: LoginContext,
  loggedIn: CurrentSession,
): Promise<Record<"isShared" | "hasPasskeys" | "hasPhones" | "canChangeEmail" | "canDelete", boolean>> {
  const { config } = context;
  const refusal = (await addressChangeRefusal(context, loggedIn))?.reason;
  const isShared = refusal === "shared_account";
  const ownsAddress = !isShared && refusal !== "staff_account";
  return {
    isShared,
    hasPasskeys: config.passkeys !== undefined && !isShared,
    hasPhones: config.sms !== undefined && !isShared,
    canChangeEmail: config.emailChange && ownsAddress,
    canDelete: config.selfDelete === true && ownsAddress,
  };
}

export function canEditName(context: LoginContext, { user, session }: CurrentSession): boolean {
  return !usesSharedAccount(context.config, user, session) && !directoryOwnsName(context, user);
}

function attachedProviders({ config }: LoginContext, user: User): { id: string; label: string }[] {
  return Object.keys(identitiesOf(user)).flatMap((id) => {
    const label = config.providers[id];
    return label === undefined ? [] : { id, label };
  });
}

async function linksOf({ context, exchange, loggedIn }: AccountVisit): ReturnType<typeof listShareLinks> {
  const given = exchange.query.optional("cursor");
  const cursor = given !== undefined && LINK_ID.test(given) ? given : undefined;
  return listShareLinks(context, { ownerId: loggedIn.user.id, limit: LINKS_PER_PAGE, cursor });
}

function linkRow(exchange: Exchange, { id, label, scope, recipient, expiresAt }: ShareLink): View {
  const time = describeTime(expiresAt, exchange.wording.language);
  return { id, label: label ?? scope, recipient, until: exchange.say("linkWorksUntil", { time }) };
}

/** What has just been done is named by a key, so that a link cannot make the page say anything else. */
const DONE = { rename: "nameSaved", detach: "providerDetached", revoke: "linkRevoked" } as const;

function doneMessage(exchange: Exchange): string | undefined {
  const key = exchange.query.optional("done") ?? "";
  return Object.hasOwn(DONE, key) ? exchange.say(DONE[key as keyof typeof DONE]) : undefined;
}

/** What the page shows, and the same for a script. */
export async function describeAccount(visit: AccountVisit): Promise<{ view: View; json: object }> {
  const { context, exchange, loggedIn } = visit;
  const { user } = loggedIn;
  const [onOffer, passkeys, devices, shared] = await Promise.all([
    changesOnOffer(context, loggedIn),
    passkeysOf(context, user),
    devicesOf(context, exchange, loggedIn),
    linksOf(visit),
  ]);
  const providers = attachedProviders(context, user);
  const { paths } = exchange.setup;
  const view = {
    ...onOffer,
    user: profileOf(user),
    email: user.email,
    name: user.name,
    phone: user.phone,
    canEditName: canEditName(context, loggedIn),
    emailPath: paths.email + nextQuery(accountPath(exchange)),
    passkeys: passkeys.map((passkey) => ({ name: passkey.name, lastUsed: lastUseOf(exchange, passkey) })),
    passkeySignals: passkeySignals(context, user, passkeys),
    providers,
    sessions: devices.rows,
    links: shared.links.map((link) => linkRow(exchange, link)),
    hasLinks: shared.links.length > 0 || shared.cursor !== undefined,
    moreLinksPath: shared.cursor && accountPath(exchange, { cursor: shared.cursor }),
    appPath: wayBackToApp(exchange),
    done: doneMessage(exchange),
    hiddenFields: hiddenFields({ from: "account", next: cameFrom(exchange) }),
  };
  const json = {
    user: view.user,
    providers,
    sessions: devices.sessions,
    links: shared.links.map(linkInfo),
    cursor: shared.cursor,
  };
  return { view, json };
}
