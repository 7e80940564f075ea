import type { AddressChangeRefusal } from "../../auth/login/mail/address-change-rule";
import type { WayInChangeRefusal } from "../../auth/login/way-in-changes";
import type { Exchange, OnOwnPage, Reply } from "../http/exchange";
import { nextQuery } from "../http/setup";
import { showRefusal } from "../pages/refused-page";
import { loginFirst } from "./login-first";

/** The page at which someone can prove themselves again, and from which they come back to `path`. */
export function proveAgainPath({ setup }: Exchange, reason: string, path: string): string {
  return reason === "passkey_required"
    ? setup.paths.passkey + nextQuery(path)
    : setup.paths.login + nextQuery(path, true);
}

export function toAccountPage({ setup }: Exchange): OnOwnPage {
  return { action: "yourAccount", actionPath: setup.paths.account };
}

/** For a session that may not change its account's ways in. */
export function refuseWayInChange(
  exchange: Exchange,
  reason: WayInChangeRefusal | "only_way_in",
  path: string,
): Reply {
  if (reason === "only_way_in") return exchange.refuse(reason, toAccountPage(exchange));
  if (reason === "unauthorized") return loginFirst(exchange, path);
  if (reason === "shared_account")
    return exchange.refuse(
      { error: reason, message: exchange.say("sharedAccountWayIn") },
      toAccountPage(exchange),
    );
  if (reason === "passkey_required")
    return exchange.refuse(reason, {
      action: "passkeyButton",
      actionPath: proveAgainPath(exchange, reason, path),
    });
  exchange.wayOn = { next: path, fresh: true };
  return showRefusal(exchange, { reason });
}

export function refuseAddressChange(exchange: Exchange, reason: AddressChangeRefusal): Reply {
  const path = exchange.setup.paths.email;
  if (reason === "shared_account" || reason === "staff_account")
    return exchange.refuse(reason, toAccountPage(exchange));
  return refuseWayInChange(exchange, reason, path);
}
