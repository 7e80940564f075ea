import type { MailFailure, SessionMethod, SmsFailure } from "../../contract/events";

// What the table holds, apart from the requests in requests.ts. Times are Unix milliseconds.

/** How someone has come in, or wants to. */
export interface Way {
  /** Sessions from release 0.1 have none. */
  readonly method?: SessionMethod;
  /** A staff rule let the person in. */
  readonly isStaff?: true;
  /** The address of whoever is using a shared account. */
  readonly person?: string;
  /** Sessions from releases before 0.3 lack this, `staffGroup` and `providerRules`. */
  readonly provider?: string;
  /** The group that the staff rule demands of the account. */
  readonly staffGroup?: string;
  /** The digest of the provider's issuer and rules at the time. */
  readonly providerRules?: string;
}

export interface Session extends Way {
  readonly createdAt: number;
  readonly expiresAt: number;
  /** Milliseconds without use after which it ends. */
  readonly idleTimeout?: number;
  /** Written now and then, and only with `idleTimeout`. */
  readonly seenAt?: number;
  readonly browser?: string;
  readonly os?: string;
  /** When the person last proved themselves. A session without it counts from `createdAt`. */
  readonly authTime?: number;
  /** A digest of the number, the identity or the passkey by which it began. For staff, of the account's address. */
  readonly source?: string;
  /** The key that signed its credential. A pass that the session has earned ends with that key too. */
  readonly keyId?: number;
  /** On a shared account: the state of the person's own account at the login. */
  readonly ownAccount?: string;
  /** A directory was asked at the login, and gave no name. */
  readonly nameLeftToUser?: true;
}

/** The counters that stored links are pinned to. Each only ever goes up, so an ended link stays ended. */
export interface Epochs {
  /** Raised by "revoke everything" and by disabling. It starts at random, so a reused id inherits nothing. */
  readonly linkEpoch: number;
  readonly credentialStamp: number;
  readonly emailVersion: number;
}

const UNIQUE_FIELDS = ["email", "username", "phone", "djangoKey"] as const;
/** Holds `issuer subject` for the provider whose id follows. Each is unique, as an address is. */
export type IdentityField = `identity_${string}`;
export type VouchedField = `vouched_${string}`;
export type UniqueField = (typeof UNIQUE_FIELDS)[number] | IdentityField;

const isIdentityField = (field: string): field is IdentityField => field.startsWith("identity_");

/** An address that the user moved away from, whose holder can still undo the move. */
export interface FormerAddress {
  /** The request that made the change. The "This was not me" link names it. */
  readonly requestId: string;
  readonly email: string;
  readonly expiresAt: number;
  /** The change came while an earlier one could still be undone, so this address may be an intruder's. */
  readonly followsAnother?: true;
  /** Whether the account had a passkey when it left this address. Absent from release 0.2, and if passkeys were off. */
  readonly hadPasskey?: boolean;
}

export interface User extends Epochs {
  readonly [identity: IdentityField]: string | undefined;
  /** By provider: the address by which its word attached the identity. It is empty if a mailed link did that. */
  readonly [vouched: VouchedField]: string | undefined;
  readonly id: string;
  readonly email?: string;
  readonly username?: string;
  /** In E.164. */
  readonly phone?: string;
  readonly name?: string;
  readonly groups: readonly string[];
  readonly attributes?: Readonly<Record<string, string>>;
  readonly active: boolean;
  readonly createdAt: number;
  readonly lastLoginAt?: number;
  readonly loginCount: number;
  /** Raised by every change but a login or a logout. Writes that depend on the user are conditional on it. */
  readonly revision: number;
  readonly sessions: Readonly<Record<string, Session>>;
  /** How often the address has changed since release 0.3. Tokens that were made before that count it as 0. */
  readonly addressChanges?: number;
  /** How often the user has been logged out everywhere. That also ends their sessions on shared accounts. */
  readonly logoutCount?: number;
  /** Digests of the groups that the user has left lately, each with the revision until then. "*" stands for all earlier ones. */
  readonly leftGroups?: readonly { readonly group: string; readonly revision: number }[];
  /** Digests of the identities that have been taken off the account, newest first. Each needs the mailbox to come back. */
  readonly detachedIdentities?: readonly string[];
  /** Digests of the passkeys that the user has begun to remove. They no longer count as a way in that is left. */
  readonly leavingPasskeys?: readonly string[];
  /** When `linkEpoch` or `credentialStamp` was last raised, since release 0.3. */
  readonly linksEndedAt?: number;
  /** Marks the attempt that last spent a single-use token, so that it can recognise its own write. */
  readonly lastSpend?: string;
  /** Earliest first. A "This was not me" link works only while its entry is here. */
  readonly formerAddresses?: readonly FormerAddress[];
  /** Former addresses whose links an operator's action has ended. An admin can still recover the account for them. */
  readonly pastAddresses?: readonly Pick<FormerAddress, "email" | "expiresAt">[];
  /** The id of the last invitation that the user accepted. Writing it is what spends that invitation. */
  readonly acceptedInvitation?: string;
  /** A random id, written by the request that disables the user in order to delete them. */
  readonly deletionAttempt?: string;
  /** An address that an operator gave to an account that can be entered without it, until its mailbox has logged in. */
  readonly unprovedEmail?: string;
  /** When the mailbox of such an address first logged in. An older session may be that of whoever had the account before. */
  readonly emailProvedAt?: number;
  /** When the account was last recovered. A request from before then gets no mail. */
  readonly recoveredAt?: number;
  /** What `linkEpoch` started at. Django's tokens carry no epoch, and hold only while the two are equal. */
  readonly firstLinkEpoch: number;
  /** What Django's tokens sign, by format: for v2 the end of the password hash, for v1 only a digest. Never shown. */
  readonly django?: { readonly v2?: string; readonly v1?: string };
  /** Digests of the rows from which `django` was taken, newest first, so that an older file cannot bring it back. */
  readonly djangoSources?: readonly string[];
  /** The field by which Django's tokens name the user, when that is not the id. */
  readonly djangoKey?: string;
}

/** An account at a provider, which is to become a way in to a user's account. */
export interface Attachment {
  readonly provider: string;
  /** The issuer and the subject. */
  readonly identity: string;
  /** Present if no mailed link proves the account's address, but only the provider's word. */
  readonly vouchedFor?: string;
}

export const identityField = (provider: string): IdentityField => `identity_${provider}`;

export const vouchedField = (provider: string): VouchedField => `vouched_${provider}`;

export interface ShareLink extends Epochs {
  readonly id: string;
  readonly ownerId: string;
  readonly scope: string;
  readonly scopeEpoch: number;
  readonly label?: string;
  /** Whom the link's pages name as its sender. */
  readonly senderName?: string;
  /** The key that signed its token. Links from before release 0.3 lack this and `origin`. */
  readonly keyId?: number;
  /** The setting when the link was made. Its token fails under any other, and so its passes have to end too. */
  readonly signatureSize?: number;
  /** Where it leads. A private site takes only the links that lead to itself. */
  readonly origin?: string;
  readonly createdAt: number;
  readonly expiresAt: number;
  readonly revokedAt?: number;
  readonly maxUses?: number;
  /** One mark for each use of a counted link. */
  readonly uses?: ReadonlySet<string>;
  /** Present if the link asks first: the URL to which its page leads. It is encrypted, because a URL can hold a token. */
  readonly sealedUrl?: string;
  /** The only address whose owner may open the link. */
  readonly recipient?: string;
  /** Its recipient has logged out, and the copies of their pass from release 0.2 could not be told in any other way. */
  readonly endsOldPasses?: true;
  /** These two are written when a browser gets a pass, and so never for an ordinary link on an API. */
  readonly firstOpenedAt?: number;
  readonly lastOpenedAt?: number;
}

/** One browser's right to a link's scope. It holds only for as long as the link does. */
export interface Pass {
  /** The id in the browser's cookie. */
  readonly holderId: string;
  readonly scope: string;
  readonly ownerId: string;
  readonly linkId: string;
  readonly expiresAt: number;
  /** The session that showed the browser to be the recipient's. The pass ends with it. */
  readonly session?: { readonly userId: string; readonly id: string };
  /** If a mailed code showed who the browser is: the recipient's account, if they had one. The pass ends with that account's links. */
  readonly account?: Pick<User, "id"> & Epochs;
  /** When that code was asked for. An account that the recipient makes later can end the pass too. */
  readonly askedAt?: number;
  /** With a code, the key that signed the browser's cookie. Without that key, no logout could find the pass. */
  readonly keyId?: number;
  /** New each time that a browser earns the pass, and the same in its copies. Passes from release 0.2 lack it. */
  readonly grantId?: string;
  /** For a ticket, and for the copy that it leaves on another host: the holder on the login page's host. */
  readonly copyOf?: string;
  /** Present if this is no browser's pass, but the record of a ticket. It says what has become of that. */
  readonly ticket?: "new" | "in_address_bar" | "exchanged";
  /** It has taken the place of another link's pass, and that link may still work. */
  readonly replacedAnother?: true;
  /** A browser has only prefetched the link so far. */
  readonly isUnopened?: true;
}

export const INVITATION_LIFETIME_MS = 7 * 86_400_000;

/** An address has at most one. A new one takes the place of the last. */
export interface Invitation {
  /** Made from the address. It is how the link finds the invitation. */
  readonly slot: string;
  /** New with each mail. */
  readonly id: string;
  readonly email: string;
  readonly name?: string;
  readonly groups: readonly string[];
  readonly next?: string;
  readonly invitedBy?: string;
  /** Whom the mail and the pages name. */
  readonly sender?: string;
  readonly message?: string;
  readonly language?: string;
  readonly createdAt: number;
  readonly expiresAt: number;
  readonly acceptedAt?: number;
  /** The account that had the address when the mail was sent. */
  readonly pin?: Epochs & { readonly userId: string; readonly membership?: Membership };
  /** If no account had the address then: the mark left when one last gave it up, or `null`. An invitation from release 0.2 lacks it. */
  readonly released?: string | null;
  /** It is `null` if no user has sent it. An invitation from release 0.2 lacks it. */
  readonly sentBy?: InvitationSender | null;
}

/** The groups of a user's on which an invitation depends, and the user's revision then. */
export interface Membership {
  readonly groups: readonly string[];
  readonly revision: number;
}

/** The user who sent an invitation, as they were then. The invitation holds only for as long as they do. */
export interface InvitationSender extends Pick<Epochs, "linkEpoch" | "credentialStamp"> {
  readonly userId: string;
  /** Absent if it was sent from the admin page, since an admin invites to any group. */
  readonly membership?: Membership;
  /** Present if it was sent from the admin page. */
  readonly asAdmin?: {
    readonly group: string;
    readonly revision: number;
    /** How they had come in, if as staff. */
    readonly staffWay?: Way & Pick<Epochs, "emailVersion">;
    /** On a shared account: the state of the person's own links. */
    readonly ownLinks?: string;
  };
}

/** What became of the newest mail for an address, or of the newest text for a number. */
export interface MailOutcome {
  readonly outcome: "sent" | "retrying" | MailFailure | SmsFailure;
  /** SES's name for an error or a bounce. */
  readonly detail?: string;
  readonly requestedAt: number;
  readonly at: number;
}

export interface MailStatus {
  readonly last?: MailOutcome;
  /** The bounce or complaint because of which no mail goes to the address. */
  readonly suppression?: MailOutcome;
}

export function epochsOf({ linkEpoch, credentialStamp, emailVersion }: Epochs): Epochs {
  return { linkEpoch, credentialStamp, emailVersion };
}

/** The values among these fields that no two users may share. */
export function uniqueValuesOf(
  fields: { readonly [Field in UniqueField]?: string | null },
): { field: UniqueField; value: string }[] {
  return [...UNIQUE_FIELDS, ...Object.keys(fields).filter(isIdentityField)].flatMap((field) => {
    const value = fields[field];
    return value ? [{ field, value }] : [];
  });
}

/** By provider. */
export function identitiesOf(user: User): Record<string, string | undefined> {
  return Object.fromEntries(
    Object.keys(user)
      .filter(isIdentityField)
      .map((field) => [field.replace("identity_", ""), user[field]]),
  );
}

/** The account's address, unless the session may be that of someone who has never had its mailbox. */
export function provedAddressOf(user: User, session: Pick<Session, "createdAt">): string | undefined {
  const isProved = user.email !== user.unprovedEmail && session.createdAt >= (user.emailProvedAt ?? 0);
  return isProved ? user.email : undefined;
}
