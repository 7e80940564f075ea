import { randomUUID } from "node:crypto";
import { invalidArgument, SesameError } from "../core/errors";
import { slotOf } from "../core/invitation-slot";
import { limitsOn } from "../core/limits";
import { passkeyHandleOf } from "../core/passkey-records";
import { checkStoredForm } from "../core/phone-spelling";
import type { Context, SessionChanges, Taken, UpdatedUser, UserPatch } from "../core/ports";
import { newRecordId } from "../core/record-tokens";
import type { UniqueField, User } from "../core/records";
import { uniqueValuesOf } from "../core/records";
import { AGAIN, untilSettled } from "../core/retry";
import { happeningsOf } from "./change-events";
import type { Change } from "./changes";
import { CHANGES } from "./changes";
import { patched, withHistory } from "./history";
import { newUser } from "./new-user";
import { barAtOldAddress, type Deleter, readmitPerson, remainsOf } from "./people";
import { canonicalAddress, canonicalUsername, checkFields, checkUserId, type UserFields } from "./profile";
import { endRefusedSessions, sessionsEndedBy, sessionsToEnd, sourceIn } from "./session-validity";

/** A user's id, or something unique that they hold. A number is written as in their profile, such as `+447400123456`. */
export type UserRef =
  string | { readonly email: string } | { readonly username: string } | { readonly phone: string };

export async function findUser({ store }: Context, ref: UserRef): Promise<User | undefined> {
  if (typeof ref === "string") return store.users.findBy("id", checkUserId(ref));
  if (typeof ref !== "object" || ref === null)
    throw invalidArgument("Name a user by id, { email }, { username } or { phone }.");
  if ("email" in ref) return store.users.findBy("email", canonicalAddress(ref.email));
  if ("phone" in ref) return store.users.findBy("phone", checkStoredForm(ref.phone));
  return store.users.findBy("username", canonicalUsername(ref.username));
}

function existing(user: User | undefined): User {
  if (!user) throw new SesameError("unknown_user", "There is no such user.");
  return user;
}

export function active(user: User | undefined): User {
  if (!existing(user).active) throw new SesameError("inactive_user", "The user is disabled.");
  return existing(user);
}

function conflict({ field }: Pick<Taken, "field">): SesameError {
  return new SesameError("conflict", `Another user already has that ${field}.`);
}

export async function createUser(
  context: Context,
  input: UserFields & { readonly id?: string; readonly active?: boolean },
): Promise<User> {
  const { email, username, name, groups, attributes } = checkFields(input);
  if (typeof (input.active ?? true) !== "boolean") throw invalidArgument("active must be true or false.");
  const fields = {
    id: checkUserId(input.id ?? randomUUID()),
    email: email ?? undefined,
    username: username ?? undefined,
    phone: input.phone ? checkStoredForm(input.phone) : undefined,
    name: name ?? undefined,
    groups: groups ?? [],
    attributes: attributes ?? undefined,
    active: input.active ?? true,
  };
  const created = await context.store.users.create(newUser(fields, context.now()));
  if (!created.ok) throw conflict(created);
  const { user } = created;
  await context.emit({ type: "user.created", userId: user.id, email: user.email });
  return user;
}

/** `actingId` is left out of those that end, and takes on whatever number or identity the account now has. */
async function sessionChangesFor(
  context: Context,
  user: User,
  patch: UserPatch,
  actingId: string | undefined,
): Promise<SessionChanges> {
  const after = patched(user, patch);
  // Those that are refused already go too, since the patch may take away the very group for which they are.
  const ending = new Set([...(await sessionsToEnd(context, user)), ...sessionsEndedBy(user, after)]);
  const acting = actingId === undefined ? undefined : user.sessions[actingId];
  return {
    end: [...ending].filter((id) => id !== actingId),
    acting: actingId && acting ? { id: actingId, source: sourceIn(after, acting) } : undefined,
  };
}

/**
 * Writes the patch unless the user has changed since they were read, and publishes its events. `actingId` is the user's
 * own session that asks for it. That one goes on, even if the patch takes away the number or the identity that began it.
 */
export async function patchUser(
  context: Context,
  user: User,
  patch: UserPatch,
  actingId?: string,
): Promise<UpdatedUser> {
  const sessions = patch.sessions ? undefined : await sessionChangesFor(context, user, patch, actingId);
  const result = await context.store.users.update(user, withHistory(user, patch, context.now()), sessions);
  if (!result.ok) return result;
  const happenings = happeningsOf(user, patch);
  await Promise.all([
    happenings.length > 0 && context.emit(...happenings),
    endRefusedSessions(context, result.user),
  ]);
  return result;
}

/** The first of these unique values that belongs to another user. It only reads, so the write can still find a value taken. */
export async function takenField(
  { store }: Context,
  fields: UserPatch,
  ownId?: string,
): Promise<UniqueField | undefined> {
  const values = uniqueValuesOf(fields);
  const holders = await Promise.all(values.map(({ field, value }) => store.users.findBy(field, value)));
  return values.find((_, index) => holders[index] && holders[index].id !== ownId)?.field;
}

/** The old address is barred before the write, since nothing says afterwards which it was. So a conflict has to show first. */
async function prepareMove(context: Context, user: User, patch: UserPatch): Promise<void> {
  const field = await takenField(context, patch, user.id);
  if (field) throw conflict({ field });
  await barAtOldAddress(context, user);
}

/** Enabling the user, or giving them an address, lifts any bar on that address. An import passes `readmits: false`. */
export function changeUser(
  context: Context,
  ref: UserRef,
  change: Change,
  { readmits = true } = {},
): Promise<User> {
  let target = ref;
  let move: { readonly oldEmail?: string; readonly email: string | null } | undefined;
  return untilSettled("changing the user", async () => {
    const user = existing(await findUser(context, target));
    // The first write may have changed the address and lost its answer, so a retry goes by the id.
    target = user.id;
    const patch = change(user, context.now());
    const newAddress = patch.email === user.email ? undefined : patch.email;
    if (newAddress !== undefined) {
      await prepareMove(context, user, patch);
      move = { oldEmail: user.email, email: newAddress };
    }
    const result = await patchUser(context, user, patch);
    if (!result.ok && result.reason === "stale") return AGAIN;
    if (!result.ok) throw conflict(result);
    if (move?.email && newAddress === undefined)
      await context.emit({
        type: "email.changed",
        userId: user.id,
        email: move.email,
        oldEmail: move.oldEmail,
      });
    // `prepareMove` has barred the old address, but an operator who enabled the user meanwhile may have lifted that.
    if (move) await barAtOldAddress(context, { email: move.oldEmail });
    if (readmits && (move || patch.active)) await readmitPerson(context, result.user);
    return result.user;
  });
}

/** Removes the outcomes and the limits that are kept for an address or a number. */
async function forgetMessagesTo({ store }: Context, to: string): Promise<void> {
  await Promise.all([store.mail.forget(to), ...limitsOn(to).map((limit) => store.limits.reset(limit))]);
}

/** What is kept beside the user's own item. None of it gives access once the user is disabled. */
export async function removeBelongings(context: Context, user: User): Promise<void> {
  const { store } = context;
  const { id, email, phone } = user;
  if (email) await Promise.all([forgetMessagesTo(context, email), store.invitations.remove(slotOf(email))]);
  if (context.config.passkeys) await store.passkeys.remove(passkeyHandleOf(user));
  if (phone) await forgetMessagesTo(context, phone);
  let after: string | undefined;
  do {
    const page = await store.links.list(id, { idPrefix: "", after, limit: 25 });
    await Promise.all(page.links.map((link) => store.links.remove(id, link.id)));
    after = page.last;
  } while (after);
}

/** For a user who has been disabled. */
export async function removeUser(context: Context, id: string, deletedBy: Deleter): Promise<void> {
  const { users } = context.store;
  await untilSettled("deleting the user", async () => {
    const user = await users.findBy("id", id);
    return !user || (await users.remove(user, remainsOf(context, user, deletedBy))) ? undefined : AGAIN;
  });
  await context.emit({ type: "user.deleted", userId: id });
}

/** The user goes last, so that a deletion cut short can be run again. `removeMore` runs once they are disabled. */
export async function deleteUser(
  context: Context,
  ref: UserRef,
  removeMore?: (user: User) => Promise<void>,
): Promise<void> {
  const disabled = await changeUser(context, ref, (user, now) => ({
    ...CHANGES.disable(user, now),
    deletionAttempt: user.active ? newRecordId() : user.deletionAttempt,
  }));
  await removeMore?.(disabled);
  await removeBelongings(context, disabled);
  await removeUser(context, disabled.id, "operator");
}
