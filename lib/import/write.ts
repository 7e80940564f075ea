import { hash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { parseAddress } from "../auth/core/address";
import type { Context } from "../auth/core/ports";
import type { User } from "../auth/core/records";
import { otherWaysWarning } from "../auth/support/update-user";
import { changeUser, takenField } from "../auth/users/accounts";
import type { Change } from "../auth/users/changes";
import { CHANGES } from "../auth/users/changes";
import { newUser } from "../auth/users/new-user";
import { rulesOf } from "../django/settings";
import { v1StateInPool, v2State } from "../django/state";
import { type ImportedFields, lossOf, type UserRow } from "./row";

export interface Outcome {
  readonly result: "created" | "refreshed" | "completed" | "unchanged" | "refused";
  readonly messages: readonly string[];
}

const SOURCES_KEPT = 30;
const COMPARED = ["email", "username", "phone", "name", "groups", "active"] as const;

/**
 * A row with no id gets the same one in every run, so that a repeat finds its user even after a change of
 * address. The stack's own names go into it, or a share link's holder could test a guess at the owner's address.
 */
export function idFor({ config }: Context, { id, email }: ImportedFields): string {
  if (id) return id;
  const hex = hash("sha256", JSON.stringify([config.tableName, config.keysSecretArn, email]));
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
}

/** Only what the formats in use sign. */
async function djangoStateOf({ config }: Context, row: UserRow): Promise<User["django"]> {
  if (!config.django || !row.django) return undefined;
  const rules = rulesOf(config.django);
  const { formats } = config.tokens;
  return {
    ...(formats.includes("v2") && { v2: v2State(rules, row.django) }),
    ...(formats.includes("v1") && { v1: await v1StateInPool(rules, row.django) }),
  };
}

/** A salted hash goes into it, so it gives nothing to guess a password against. */
function sourceOf({ django, fields }: UserRow): string {
  return hash(
    "sha256",
    JSON.stringify([django?.password, django?.email, django?.lastLogin, fields.active]),
  ).slice(0, 16);
}

/** An id alone is not enough: the row's tokens would open the account. */
function isSamePerson(row: UserRow, user: User): boolean {
  const parsed = parseAddress(row.django?.email ?? "");
  const theirs = { ...row.fields, email: parsed.ok ? parsed.address : undefined };
  const agree = (["email", "username", "createdAt"] as const).some(
    (field) => theirs[field] !== undefined && theirs[field] === user[field],
  );
  return agree || (user.djangoSources?.includes(sourceOf(row)) ?? false);
}

/** The id alone must not give an address, and with it the account, to someone who is plainly another person. */
function mayGetAddress({ fields, django }: UserRow, user: User): boolean {
  const hasNeverHadOne = user.email === undefined && user.emailVersion === 0;
  const disagrees = (["username", "name", "phone"] as const).some(
    (field) => fields[field] && user[field] && fields[field] !== user[field],
  );
  return fields.email !== undefined && hasNeverHadOne && !disagrees && (django !== undefined || !user.django);
}

async function fillInAddress(context: Context, row: UserRow, user: User, dryRun: boolean): Promise<Outcome> {
  const { email = "", active } = row.fields;
  if (await context.store.users.findBy("email", email))
    return { result: "unchanged", messages: [`The user has no address, but another user has ${email}.`] };
  // The address is what lets a barred user in, so their state comes with it.
  const change: Change = (current, now) => ({
    ...(!active && CHANGES.disable(current, now)),
    ...(mayGetAddress(row, current) && { email, unprovedEmail: email }),
  });
  if (!dryRun) await changeUser(context, user.id, change, { readmits: false });
  return { result: "completed", messages: await otherWaysWarning(context, user) };
}

/** A user who is there stays as they are, but for a missing address. */
async function revisit(context: Context, row: UserRow, user: User, dryRun: boolean): Promise<Outcome> {
  const isMissing = mayGetAddress(row, user);
  const expected = isMissing
    ? { ...user, email: row.fields.email, active: user.active && Boolean(row.fields.active) }
    : user;
  const compared = await compare(context, row, user, expected, dryRun);
  if (compared.result === "refused" || !isMissing) return compared;
  const filled = await fillInAddress(context, row, user, dryRun);
  return {
    result: filled.result === "completed" ? filled.result : compared.result,
    messages: [...compared.messages, ...filled.messages],
  };
}

/** Reports differences, and leaves them, so that no import undoes a later change. Only Django's state is refreshed. */
async function compare(
  context: Context,
  row: UserRow,
  user: User,
  expected: User,
  dryRun: boolean,
): Promise<Outcome> {
  const { fields } = row;
  const state = await djangoStateOf(context, row);
  const hasOtherAddress =
    fields.email && user.email && fields.email !== user.email && user.emailVersion === 0;
  if (state ? !isSamePerson(row, user) : hasOtherAddress)
    return {
      result: "refused",
      messages: [
        `The id "${user.id}" belongs to ${user.email ?? "a user"}, and nothing shows that this row is theirs.`,
      ],
    };
  const differing = COMPARED.filter(
    (field) => fields[field] !== undefined && !isDeepStrictEqual(fields[field], expected[field]),
  );
  const messages =
    differing.length > 0
      ? [`The user exists and differs in: ${differing.join(", ")}. That was left as it is.`]
      : [];
  if (row.withheldAddress && row.withheldAddress === user.email)
    messages.push("The user has this unverified address from before, and can log in with it.");
  if (!state) return { result: "unchanged", messages };

  const source = sourceOf(row);
  const sources = user.djangoSources ?? [];
  if (sources.indexOf(source) > 0)
    return {
      result: "unchanged",
      messages: [...messages, "A later import has replaced this row, so its tokens stay ended."],
    };
  const patch = {
    // Django would refuse the tokens of someone whom it has deactivated since the last import.
    django: user.active && !fields.active ? {} : state,
    djangoKey: fields.djangoKey,
    djangoSources: [...new Set([source, ...sources])].slice(0, SOURCES_KEPT),
  };
  if (isDeepStrictEqual(patch, { django: user.django, djangoKey: user.djangoKey, djangoSources: sources }))
    return { result: "unchanged", messages };
  if (!dryRun) await changeUser(context, user.id, () => patch);
  return { result: "refreshed", messages };
}

async function noteWithheldAddress(
  context: Context,
  { withheldAddress }: UserRow,
  id: string,
  dryRun: boolean,
): Promise<string[]> {
  if (!withheldAddress) return [];
  if (!dryRun) await context.store.mail.noteWithheld(withheldAddress, id, context.now());
  return [`${withheldAddress} is not verified, so the user ${id} is imported without it.`];
}

/** `present` is the user who has the row's id, as just read. */
export async function writeRow(
  context: Context,
  row: UserRow,
  present: User | undefined,
  dryRun: boolean,
): Promise<Outcome> {
  if (present) return revisit(context, row, present, dryRun);
  const { users } = context.store;
  const id = idFor(context, row.fields);
  const django = await djangoStateOf(context, row);
  const given = Object.entries({ ...row.fields, django, djangoSources: django && [sourceOf(row)] });
  const user = newUser(
    { ...Object.fromEntries(given.filter(([, value]) => value !== undefined)), id },
    context.now(),
  );
  const created = dryRun ? undefined : await users.create(user, { idSeenFree: true });
  const taken = created ? !created.ok && created.field : await takenField(context, row.fields);
  if (!taken) return { result: "created", messages: await noteWithheldAddress(context, row, id, dryRun) };

  const { email, username } = row.fields;
  const same =
    taken === "id"
      ? await users.findBy("id", id)
      : !row.fields.id && email && (await users.findBy("email", email));
  if (same && same.id !== id && !dryRun) await users.noteImport(id, same.id);
  if (same) return revisit(context, row, same, dryRun);
  const held = `Another user has the ${taken === "email" ? `address ${email}` : taken === "username" ? `username "${username}"` : `same ${taken}`}.`;
  const loss = lossOf(taken, row);
  if (!loss) return { result: "refused", messages: [held] };
  const rest = await writeRow(
    context,
    { ...row, fields: { ...row.fields, [taken]: undefined } },
    undefined,
    dryRun,
  );
  return {
    ...rest,
    messages: [`${held} ${loss}`, ...rest.messages],
  };
}
