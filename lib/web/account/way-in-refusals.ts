import type { WayInRefusal } from "../../auth/login/recent-login";
import type { Exchange, Reply } from "../http/exchange";
import { nextQuery } from "../http/setup";
import { showRefusal } from "../pages/refused-page";

/** The page at which someone can prove themselves again, and from which they come back to `path`. */
export function proveAgainPath({ setup }: Exchange, reason: string, path: string): string {
  return reason === "passkey_required"
    ? setup.paths.passkey + nextQuery(path)
    : setup.paths.login + nextQuery(path, true);
}

/** For a session that may not change its account's ways in. */
export function refuseWayInChange(
  exchange: Exchange,
  reason: WayInRefusal | "passkey_required",
  path: string,
): Reply {
  if (reason === "shared_account")
    return exchange.refuse({ error: reason, message: exchange.say("sharedAccountWayIn") });
  if (reason === "passkey_required")
    return exchange.refuse(reason, {
      action: "passkeyButton",
      actionPath: proveAgainPath(exchange, reason, path),
    });
  exchange.wayOn = { next: path, fresh: true };
  return showRefusal(exchange, reason);
}
