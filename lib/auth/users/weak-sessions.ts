import type { CoreConfig } from "../../contract/config";
import { inPasskeyGroup } from "../core/policy";
import type { UserPatch } from "../core/ports";
import type { User } from "../core/records";

// Whoever had only the mailbox or the number must not stay in an account that now needs a passkey.

/** Such a change has to end the user's sessions. */
export function joinsPasskeyGroup(config: CoreConfig, user: User, { groups }: UserPatch): boolean {
  return !inPasskeyGroup(config, user) && inPasskeyGroup(config, { groups: groups ?? [] });
}

export function sessionsWithoutPasskey({ sessions }: User): string[] {
  return Object.keys(sessions).filter((id) => sessions[id]?.method !== "passkey");
}
