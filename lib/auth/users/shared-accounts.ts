import { shortDigest } from "../../contract/digest";
import type { Context } from "../core/ports";
import type { Session, User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";
import { personAt } from "./people";

// Someone who uses a shared account does so for as long as nothing has shut them out under their own address.

interface Standing {
  readonly own?: User;
  /**
   * A digest that changes when the person gets another account, when their own is logged out everywhere, and when an
   * earlier account at their address has its links ended.
   */
  readonly sessions: string;
  /** The same, but it follows the links of their own account instead of its logouts. */
  readonly links: string;
}

/** Whether the person may use a shared account, and what a session or a link of theirs there has to remember. */
export async function standingOf(
  context: Context,
  person: string,
): Promise<Result<Standing, "login_refused">> {
  const { account: own, bar, linksEndedAt } = await personAt(context, person);
  if (bar) return refused("login_refused");
  const othersEndedAt = linksEndedAt(own?.id);
  const others = othersEndedAt ? ` ${othersEndedAt}` : "";
  return {
    ok: true,
    own,
    sessions: shortDigest(`${own?.firstLinkEpoch} ${own?.logoutCount} ${own?.emailVersion}${others}`),
    links: shortDigest(`${own?.linkEpoch} ${own?.credentialStamp} ${own?.emailVersion}${others}`),
  };
}

export async function sharedSessionHolds(
  context: Context,
  person: string,
  { ownAccount }: Session,
): Promise<boolean> {
  const standing = await standingOf(context, person);
  if (!standing.ok) return false;
  // A session from before release 0.3 remembers nothing, but is older than any logout that has been counted.
  return ownAccount === undefined ? !standing.own?.logoutCount : ownAccount === standing.sessions;
}
