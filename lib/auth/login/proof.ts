import type { LoginMethod, SessionMethod } from "../../contract/events";
import type { DirectoryFields } from "../../contract/hooks";
import type { Attachment, IdentityField, Invitation, User, VouchedField, Way } from "../core/records";
import { identityField, vouchedField } from "../core/records";
import type { SignUpFields } from "../core/requests";
import type { Refusal } from "../core/result";
import { newUser } from "../users/new-user";
import type { CurrentSession } from "../users/sessions";

/** Why a proof that was once good no longer is. */
export type ProofEnded = "link_invalid" | "link_expired" | "link_used" | "login_refused";

/** The account that a first login would make. */
export interface NewAccount extends SignUpFields {
  readonly email: string;
  /** How the person came, which decides whether `signUp: "form"` lets them make it. */
  readonly way: "login" | "form" | "provider" | "invitation";
  /** The directory knows the address, and said this of it. */
  readonly fromDirectory?: DirectoryFields;
  /** The mark left when an account last gave the address up. A newer mark ends the proof. */
  readonly released?: string;
}

/** A staff rule has matched the person. Its group then counts in place of `deniedGroups`. */
export interface StaffAccess {
  /** The person's own address. */
  readonly person: string;
  readonly group: string;
  readonly isShared: boolean;
  /** The digest of the provider's rules when one of them matched. */
  readonly rules?: string;
  /** For a mailed link: the state of the person's own links when it was asked for. */
  readonly ownLinks?: string;
}

/**
 * What a way in has established: who, by which method, and when. It does not say that they may log in. Only
 * `logIn` in gate.ts decides that.
 */
export interface Proof {
  readonly userId: string;
  /** The user as just read. Absent if there is no such account. */
  readonly user?: User;
  /** Present if the login may make the account. */
  readonly newAccount?: NewAccount;
  readonly method: SessionMethod;
  /** When the person proved themselves. Absent if a provider did not say. */
  readonly authTime?: number;
  readonly provider?: string;
  /** An identity to attach to the account, if the login succeeds. */
  readonly attach?: Attachment;
  readonly staff?: StaffAccess;
  /** A digest of the passkey that has just been used. */
  readonly source?: string;
  /** Present if the person proves nothing new: the session that the new one replaces, and whose end it keeps. */
  readonly continues?: CurrentSession;
  /** An invitation that the login accepts. */
  readonly invitation?: Invitation;
  /** An invitation may be waiting for the account. Other logins are spared the read. */
  readonly mayBeInvited?: boolean;
  /** The login count at which the proof is used up. Absent if it can be used again. */
  readonly spentAt?: number;
  /** The request for the proof was counted against the address's daily allowance, and the login takes it off again. */
  readonly refundsRequest?: boolean;
  /** The account's own mailbox got the link or the code, or a provider has verified that address. */
  readonly isByOwnMailbox?: boolean;
  readonly next?: string;
  /** Whether the proof still fits the user. The gate asks again each time that it reads the user anew. */
  endedFor(user: User | undefined): Refusal<ProofEnded> | undefined;
}

export const reportedMethod = (method: SessionMethod): LoginMethod => (method === "token" ? "link" : method);

export function wayOf({ method, provider, staff }: Pick<Proof, "method" | "provider" | "staff">): Way {
  return {
    method,
    provider,
    isStaff: staff && true,
    person: staff?.isShared ? staff.person : undefined,
    staffGroup: staff?.group,
    providerRules: staff?.rules,
  };
}

export function accountOf({ userId, user, newAccount }: Proof, now: number): User {
  if (user) return user;
  const { email, name, username, fromDirectory } = newAccount ?? {};
  return newUser({ email, name, username, ...fromDirectory, id: userId }, now);
}

/** What accepting the proof's invitation changes in the account. */
export function invitedFields(
  { invitation }: Pick<Proof, "invitation">,
  user: User,
): Partial<Pick<User, "name" | "groups" | "acceptedInvitation">> {
  if (!invitation) return {};
  return {
    name: user.name ?? invitation.name,
    groups: [...new Set([...user.groups, ...invitation.groups])],
    acceptedInvitation: invitation.id,
  };
}

export function identityOf({ attach }: Proof): Readonly<Record<IdentityField | VouchedField, string>> {
  if (!attach) return {};
  const { provider, identity, vouchedFor = "" } = attach;
  return { [identityField(provider)]: identity, [vouchedField(provider)]: vouchedFor };
}
