import { ADDRESS_PROBLEMS, parseAddress } from "../core/address";
import { invalidArgument } from "../core/errors";
import { iso } from "../core/iso";
import type { UserPatch } from "../core/ports";
import type { User } from "../core/records";
import { checkText } from "../core/validate";

export interface UserFields {
  readonly email?: string;
  readonly username?: string | null;
  /** A mobile number, which can then log in by a text message. It needs the `sms` setting, and is not confirmed by a code. */
  readonly phone?: string | null;
  readonly name?: string | null;
  readonly groups?: readonly string[];
  /** Text by name, up to 4 KB in all. The user can read it at `/me`. */
  readonly attributes?: Readonly<Record<string, string>> | null;
}

export interface UserChanges extends UserFields {
  /** Groups to join. Unlike `groups`, this and `removeGroups` lose nothing when two changes come at once. */
  readonly addGroups?: readonly string[];
  readonly removeGroups?: readonly string[];
}

/** A user as an app sees one: no sessions and no revocation state. */
export interface Profile {
  readonly id: string;
  readonly email?: string;
  readonly username?: string;
  /** Such as `+447400123456`. */
  readonly phone?: string;
  readonly name?: string;
  readonly groups: readonly string[];
  readonly attributes?: Readonly<Record<string, string>>;
  readonly active: boolean;
  /** ISO 8601. */
  readonly createdAt: string;
  /** ISO 8601. */
  readonly lastLogin?: string;
}

const MAX_GROUPS = 100;
const MAX_ATTRIBUTE_BYTES = 4096;
const MAX_ID_BYTES = 255;

export function profileOf(user: User): Profile {
  const { id, email, username, phone, name, groups, attributes, active, createdAt, lastLoginAt } = user;
  const lastLogin = lastLoginAt === undefined ? undefined : iso(lastLoginAt);
  return {
    id,
    email,
    username,
    phone,
    name,
    groups,
    attributes,
    active,
    createdAt: iso(createdAt),
    lastLogin,
  };
}

export function canonicalAddress(input: string): string {
  const parsed = parseAddress(checkText("email", input, 1000, { controls: true }));
  if (!parsed.ok) throw invalidArgument(ADDRESS_PROBLEMS[parsed.problem]);
  return parsed.address;
}

export function canonicalUsername(input: string): string {
  const username = checkText("username", input, 150).normalize("NFKC").trim().toLowerCase();
  if (!/^[\p{L}\p{M}\p{N}@.+_-]{1,150}$/u.test(username)) {
    throw invalidArgument("A username takes letters, digits and @ . + _ - only.");
  }
  return username;
}

export function checkUserId(id: string): string {
  if (Buffer.byteLength(checkText("The user id", id, MAX_ID_BYTES)) > MAX_ID_BYTES) {
    throw invalidArgument(`The user id must take at most ${MAX_ID_BYTES} bytes.`);
  }
  return id;
}

function checkAttributes(attributes: Readonly<Record<string, string>>): Record<string, string> {
  const isRecord = typeof attributes === "object" && !Array.isArray(attributes);
  const entries = Object.entries(attributes);
  if (
    isRecord &&
    entries.every(
      ([name, value]) => /^[a-z][\w.-]*$/i.test(name) && name !== "constructor" && typeof value === "string",
    ) &&
    Buffer.byteLength(JSON.stringify(attributes)) <= MAX_ATTRIBUTE_BYTES
  )
    return Object.fromEntries(entries);
  throw invalidArgument(
    "attributes must be text values under names that start with a letter, and at most 4 KB in all.",
  );
}

/** Invitations can take a user past the limit on groups. Give `user`, so that they can keep or leave those. */
export function checkFields(
  { email, username, name, groups, attributes }: Omit<UserFields, "phone">,
  user?: Pick<User, "groups">,
): UserPatch {
  const room = Math.max(MAX_GROUPS, user?.groups.length ?? 0);
  if (groups !== undefined && (!Array.isArray(groups) || groups.length > room)) {
    throw invalidArgument(`groups must be a list of at most ${MAX_GROUPS} names.`);
  }
  return {
    email: email === undefined ? undefined : canonicalAddress(email),
    username: typeof username === "string" ? canonicalUsername(username) : username,
    name: name ? checkText("name", name, 300).trim() || null : name === undefined ? undefined : null,
    attributes: attributes && checkAttributes(attributes),
    groups: groups && [
      ...new Set(
        groups.map((group) =>
          checkText("A group's name", typeof group === "string" ? group.trim() : group, 150),
        ),
      ),
    ],
  };
}
