import type { CoreConfig } from "../../contract/config";
import { shortDigest } from "../../contract/digest";
import type { Passkey } from "../core/passkey-records";
import type { Context } from "../core/ports";
import type { User, Way } from "../core/records";
import type { Refusal } from "../core/result";
import { refused } from "../core/result";
import { passkeysOf } from "./passkeys";

// Which ways in an account accepts now. Whatever admits a login or a session, or says whether one would be, asks here.

export type WayRefusal = "group_denied" | "passkey_required" | "login_refused";

type Account = Pick<User, "id" | "email" | "groups">;

const MAILBOX_METHODS: readonly Way["method"][] = ["link", "code", "token", undefined];

export function hasDeniedGroup({ deniedGroups }: CoreConfig, groups: readonly string[]): boolean {
  return deniedGroups.some((group) => groups.includes(group));
}

/** Whether a staff rule leads several people into this account. */
export function isSharedAccount({ waysIn }: CoreConfig, { id, email }: Account): boolean {
  if (!waysIn?.sharedAccounts.length) return false;
  return [id, email].some((name) => name !== undefined && waysIn.sharedAccounts.includes(shortDigest(name)));
}

/** Release 0.1 marked only the sessions on shared accounts. */
export const isStaffWay = ({ isStaff, person }: Way): boolean => isStaff === true || person !== undefined;

function isStillOffered({ waysIn, sms, passkeys }: CoreConfig, way: Way): boolean {
  if (!waysIn) return true;
  if (way.provider || way.method === "provider" || isStaffWay(way)) {
    // An older session does not say which provider it came by, so any of the right sort will do.
    return Object.entries(waysIn.providers).some(
      ([id, rules]) =>
        id === (way.provider ?? id) &&
        rules === (way.providerRules ?? rules) &&
        waysIn.staffProviders.includes(id) === isStaffWay(way),
    );
  }
  if (way.method === "sms") return sms !== undefined;
  return way.method !== "passkey" || passkeys !== undefined;
}

function groupsAllow(config: CoreConfig, account: Account, way: Way): boolean {
  if (isStaffWay(way)) return way.staffGroup === undefined || account.groups.includes(way.staffGroup);
  if (hasDeniedGroup(config, account.groups)) return false;
  // What one person has added to a shared account would let them in after they had left.
  return !isSharedAccount(config, account) || (MAILBOX_METHODS.includes(way.method) && !way.provider);
}

function inPasskeyGroup({ passkeys }: CoreConfig, { groups }: Account): boolean {
  return passkeys?.requiredForGroups.some((group) => groups.includes(group)) ?? false;
}

/** An account that accepts no passkey cannot be made to use one. */
export function requiresPasskey(config: CoreConfig, account: Account): boolean {
  return inPasskeyGroup(config, account) && groupsAllow(config, account, { method: "passkey" });
}

export interface WaysIn {
  /** Why the account does not accept this way. Give `sessionId` when judging a session that exists. */
  refusalOf(way: Way, sessionId?: string): Promise<Refusal<WayRefusal> | undefined>;
}

/** The passkeys are read once at most, and only if the answer depends on them. Give them if they have just been read. */
export function waysInTo(context: Context, user: User, known?: readonly Passkey[]): WaysIn {
  const { config } = context;
  let passkeys = known && Promise.resolve(known);
  return {
    async refusalOf(way, sessionId) {
      if (!isStillOffered(config, way)) return refused("login_refused");
      if (!groupsAllow(config, user, way)) return refused("group_denied");
      if (way.method === "passkey" || !inPasskeyGroup(config, user)) return undefined;
      const canUsePasskey = requiresPasskey(config, user);
      if (isStaffWay(way) && !canUsePasskey) return undefined;
      // A number is too easily taken over, even for adding the first passkey.
      if (way.method === "sms") return refused("passkey_required");
      passkeys ??= passkeysOf(context, user);
      const held = await passkeys;
      const hasAddedTheFirst =
        sessionId !== undefined && held.some(({ enrolledBy }) => enrolledBy === sessionId);
      if (held.length === 0 || hasAddedTheFirst) return undefined;
      // Sharing an account closes it to its passkeys, and must not open it to its mailbox.
      return refused(canUsePasskey ? "passkey_required" : "group_denied");
    },
  };
}

export function usesSharedAccount(config: CoreConfig, account: Account, { person }: Way): boolean {
  return person !== undefined || isSharedAccount(config, account);
}
