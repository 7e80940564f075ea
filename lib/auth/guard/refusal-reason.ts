import type { RefusalReason } from "../../contract/refusals";
import { takesSessions } from "../../contract/route-rules";
import type { GuardRefusal, Presented, Refused, Rule } from "./decide";

// What a refused person is told. The guard's own reasons say more, such as that a link's owner is disabled.

/** What a page can say beyond the reasons that a script gets. */
export type PageReason = RefusalReason | "outside_share";

export interface Told {
  readonly reason: RefusalReason;
  readonly pageReason: PageReason;
  readonly senderName?: string;
}

export function publicLinkReason(reason: GuardRefusal): RefusalReason {
  if (reason === "pass_ended" || reason === "ticket_spent") return "pass_ended";
  if (reason === "expired") return "link_expired";
  return reason === "used_up" ? "link_used" : "link_invalid";
}

function publicReason(
  { reason, isAboutPass }: Refused,
  rule: Pick<Rule, "credentials">,
  isScoped: boolean,
  presented: Presented,
): RefusalReason {
  if (
    reason === "missing_group" ||
    reason === "method_required" ||
    reason === "login_too_old" ||
    reason === "link_preview"
  )
    return reason;
  if (reason === "foreign_page") return "origin_not_allowed";
  const hasLink = isScoped && rule.credentials.includes("link") && presented.link !== undefined;
  const hasEndedPass = isAboutPass && reason !== "no_valid_credential";
  if (!takesSessions(rule) || hasLink || hasEndedPass) return publicLinkReason(reason);
  return presented.isFromForeignPage ? "origin_not_allowed" : "unauthorized";
}

export function whatToTell(
  refusal: Refused,
  rule: Pick<Rule, "credentials">,
  isScoped: boolean,
  presented: Presented,
): Told {
  const reason = publicReason(refusal, rule, isScoped, presented);
  // The shared page's own address, on another device. Nothing says that the link has ended.
  const cameWithNothing =
    reason === "link_invalid" && refusal.reason === "no_valid_credential" && presented.link === undefined;
  return { reason, pageReason: cameWithNothing ? "pass_ended" : reason, senderName: refusal.senderName };
}
