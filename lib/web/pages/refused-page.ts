import type { RefusalReason } from "../../contract/refusals";
import { REFUSALS } from "../../contract/refusals";
import type { StringKey } from "../../wording/en";
import type { Exchange, Reply } from "../http/exchange";

interface RefusalWording {
  readonly title: StringKey;
  readonly text: StringKey;
  readonly action: StringKey;
  /** The button leads to a new login, even for someone who has a session. */
  readonly fresh?: true;
}

const ENDED_LINK = { title: "shareEndedTitle", action: "goToProduct" } as const;

/** What a page says for each of a guard's refusals. */
export const REFUSAL_WORDING: Readonly<Record<RefusalReason, RefusalWording>> = {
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
  pass_ended: { title: "passEndedTitle", text: "passEnded", action: "goToProduct" },
  link_preview: { title: "sharePreviewTitle", text: "sharePreview", action: "goToProduct" },
};

export function showRefusal(exchange: Exchange, reason: RefusalReason): Reply {
  const { title, text, action } = REFUSAL_WORDING[reason];
  return exchange.refuse({ error: reason, message: exchange.say(text) }, { title, action });
}

/** The page to which a guard sends a browser that a login would not help. */
export function showRefused(exchange: Exchange): Reply {
  const given = exchange.query.optional("reason") ?? "";
  const reason = Object.hasOwn(REFUSALS, given) ? (given as RefusalReason) : "unauthorized";
  const next = exchange.setup.origins.destination(exchange.query.optional("next"));
  exchange.wayOn = { next, fresh: REFUSAL_WORDING[reason].fresh };
  return showRefusal(exchange, reason);
}
