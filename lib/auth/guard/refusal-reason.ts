import type { RefusalReason } from "../../contract/refusals";
import type { GuardRefusal, Presented, Rule } from "./decide";

/** What to tell the person. The guard's own reasons say more, such as that a link's owner is disabled. */
export function publicReason(
  reason: GuardRefusal,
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
  const takesSessions = rule.credentials.some((source) => source !== "link");
  const isAboutLink =
    !takesSessions || (isScoped && rule.credentials.includes("link") && presented.link !== undefined);
  if (!isAboutLink) return presented.isFromForeignPage ? "origin_not_allowed" : "unauthorized";
  return publicLinkReason(reason);
}

export function publicLinkReason(reason: GuardRefusal): RefusalReason {
  if (reason === "pass_ended") return reason;
  if (reason === "expired") return "link_expired";
  return reason === "used_up" ? "link_used" : "link_invalid";
}
