import type { Context } from "../../auth/core/ports";
import type { PageReason, Told } from "../../auth/guard/refusal-reason";
import { unsealSender } from "../../auth/guests/sender-name";
import type { StringKey } from "../../wording/en";
import type { View } from "../../wording/render";
import type { Exchange, Reply } from "../http/exchange";

interface RefusalWording {
  readonly title: StringKey;
  readonly text: StringKey;
  readonly action: StringKey;
  /** The button leads to a new login, even for someone who has a session. */
  readonly fresh?: true;
  /** A guest has no account, so the login is offered as an aside, and not by a button. */
  readonly isForGuest?: true;
}

const FOR_GUEST = { action: "guestLogIn", isForGuest: true } as const;
const ENDED_LINK = { ...FOR_GUEST, title: "shareEndedTitle" } as const;

/** What a page says for each of a guard's refusals. */
export const REFUSAL_WORDING: Readonly<Record<PageReason, RefusalWording>> = {
  unauthorized: { title: "unauthorized_title", text: "unauthorized", action: "backToLogin" },
  login_too_old: {
    title: "provider_not_fresh_title",
    text: "loginTooOld",
    action: "loginAgain",
    fresh: true,
  },
  method_required: {
    title: "provider_not_fresh_title",
    text: "methodRequired",
    action: "loginAgain",
    fresh: true,
  },
  missing_group: { title: "noAccessTitle", text: "noAccess", action: "useOtherAccount", fresh: true },
  origin_not_allowed: {
    title: "origin_not_allowed_title",
    text: "origin_not_allowed",
    action: "goToProduct",
  },
  link_invalid: { ...ENDED_LINK, text: "shareInvalid" },
  link_expired: { ...ENDED_LINK, text: "shareExpired" },
  link_used: { ...ENDED_LINK, text: "shareUsed" },
  pass_ended: { ...FOR_GUEST, title: "passEndedTitle", text: "passEnded" },
  outside_share: { ...FOR_GUEST, title: "outsideShareTitle", text: "outsideShare" },
  link_preview: { ...FOR_GUEST, title: "sharePreviewTitle", text: "sharePreview" },
};

type Say = (key: StringKey, view?: View) => string;

export function refusalMessage(say: Say, { pageReason, senderName: sender }: Told): string {
  const message = say(REFUSAL_WORDING[pageReason].text);
  return sender ? `${message} ${say("linkCameFrom", { sender })}` : message;
}

export function showRefusal(exchange: Exchange, given: Pick<Told, "reason"> & Partial<Told>): Reply {
  const told = { pageReason: given.reason, ...given };
  const { title, action, isForGuest } = REFUSAL_WORDING[told.pageReason];
  const message = refusalMessage((key, view) => exchange.say(key, view), told);
  return exchange.refuse({ error: told.reason, message }, { title, action, isAside: isForGuest });
}

/** The page to which a guard sends a browser that a login would not help. */
export async function showRefused(context: Context, exchange: Exchange): Promise<Reply> {
  const { query } = exchange;
  const given = query.optional("reason") ?? "";
  const pageReason = Object.hasOwn(REFUSAL_WORDING, given) ? (given as PageReason) : "unauthorized";
  exchange.wayOn = {
    next: exchange.setup.origins.destination(query.optional("next")),
    fresh: REFUSAL_WORDING[pageReason].fresh,
  };
  return showRefusal(exchange, {
    reason: pageReason === "outside_share" ? "link_invalid" : pageReason,
    pageReason,
    senderName: await unsealSender(context, query.optional("from")),
  });
}
