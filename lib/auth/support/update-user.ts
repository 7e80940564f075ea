import type { CoreConfig } from "../../contract/config";
import { SesameError } from "../core/errors";
import { canonicalPhone } from "../core/phone";
import type { Context, MailingContext } from "../core/ports";
import type { User } from "../core/records";
import { tellOfWayIn } from "../login/notices";
import type { UserRef } from "../users/accounts";
import { changeUser, createUser, findUser } from "../users/accounts";
import { CHANGES } from "../users/changes";
import { passkeysOf } from "../users/passkeys";
import { readmitPerson } from "../users/people";
import type { UserChanges } from "../users/profile";
import { usableWaysIn } from "../users/usable-ways";

/** `createUser` for a backend or an operator, who may write the number as people do. */
export async function addUser(context: Context, fields: Parameters<typeof createUser>[1]): Promise<User> {
  const phone = fields?.phone ? await canonicalPhone(context.config, fields.phone) : undefined;
  const user = await createUser(context, { ...fields, phone });
  await readmitPerson(context, user);
  return user;
}

/** A backend's or an operator's edit. A new number is a new way in, so the owner is told of it. */
export async function updateUser(
  context: MailingContext<CoreConfig>,
  ref: UserRef,
  fields: UserChanges,
): Promise<User> {
  if (!fields.phone)
    return changeUser(
      context,
      ref,
      CHANGES.edit({ ...fields, phone: fields.phone === "" ? null : fields.phone }),
    );
  const phone = await canonicalPhone(context.config, fields.phone);
  const before = await findUser(context, ref);
  async function tellOwner(owner: User): Promise<void> {
    if (before?.phone !== phone) await tellOfWayIn(context, owner, { purpose: "phone_added", phone });
  }
  const user = await changeUser(context, ref, CHANGES.edit({ ...fields, phone })).catch(
    async (error: unknown) => {
      // It may have been stored all the same, and a repeated call would then find nothing new to tell.
      if (before && !(error instanceof SesameError)) await tellOwner(before);
      throw error;
    },
  );
  await tellOwner(user);
  return user;
}

/** Whoever signed up with an address that they never proved may have attached these, and may not be its owner. */
export async function otherWaysWarning(context: Context, user: User): Promise<string[]> {
  const others = (
    await usableWaysIn(context, { ...user, active: true }, await passkeysOf(context, user))
  ).filter((way) => way !== "mail");
  if (others.length === 0) return [];
  return [
    `The account can also be entered by: ${others.join(", ")}. If you do not know these to be the owner's, run "sesame users recover".`,
  ];
}
