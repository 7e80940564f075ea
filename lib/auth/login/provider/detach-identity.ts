import { shortDigest } from "../../../contract/digest";
import type { LoginContext } from "../../core/ports";
import type { Attachment, IdentityField, User } from "../../core/records";
import { identitiesOf, identityField } from "../../core/records";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { passkeysOf } from "../../users/passkeys";
import type { Changer, WayInChangeRefusal } from "../way-in-changes";
import { changeOwnWaysIn } from "../way-in-changes";

const DETACHED_REMEMBERED = 20;

/** The provider may know the account's own address, which would otherwise attach the identity again at its next login. */
export function wasDetached({ detachedIdentities = [] }: User, { identity }: Attachment): boolean {
  return detachedIdentities.includes(shortDigest(identity));
}

async function hasOtherWayIn(context: LoginContext, user: User, provider: string): Promise<boolean> {
  const { providers, sms } = context.config;
  if (user.email || (user.phone && sms)) return true;
  const others = Object.keys(identitiesOf(user)).filter((id) => id !== provider && id in providers);
  return others.length > 0 || (await passkeysOf(context, user)).length > 0;
}

/** It also ends the other sessions that the identity began. */
export function detachIdentity(
  context: LoginContext,
  changer: Changer,
  provider: string,
): Promise<Result<object, WayInChangeRefusal | "taken" | "only_way_in">> {
  return changeOwnWaysIn<"only_way_in">(context, changer, async (user) => {
    const identity = user[identityField(provider)];
    if (identity === undefined) return { ok: true, patch: {} };
    if (!(await hasOtherWayIn(context, user, provider))) return refused("only_way_in");
    const detached = new Set([shortDigest(identity), ...(user.detachedIdentities ?? [])]);
    const detachedIdentities = [...detached].slice(0, DETACHED_REMEMBERED);
    const withoutIdentity: Record<IdentityField, null> = { [identityField(provider)]: null };
    return { ok: true, patch: { ...withoutIdentity, detachedIdentities } };
  });
}
