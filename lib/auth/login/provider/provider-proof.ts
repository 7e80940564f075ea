import type { ProviderRules } from "../../../contract/providers";
import type { StaffRule } from "../../../contract/staff-rules";
import { parseAddress } from "../../core/address";
import { covers } from "../../core/policy";
import type { LoginContext } from "../../core/ports";
import type { UniqueField } from "../../core/records";
import { type Attachment, identityField, type User, vouchedField } from "../../core/records";
import type { StaffCheck } from "../../core/requests";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";
import { wasDetached } from "../../users/identities";
import { waitingInvitation } from "../../users/invitation-state";
import { standingOf } from "../../users/shared-accounts";
import { askDirectory } from "../gate/gate";
import { proposeAccount } from "../new-account";
import type { Proof } from "../proof";
import { DEFAULT_STAFF_GROUP, matchesStaffRule } from "../staff-rules";
import { HANDSHAKE_LIFETIME_MS } from "./handshake";

/** What a provider has said of the person, once its answer has been checked. */
export interface Assertion {
  readonly issuer: string;
  readonly subject: string;
  readonly email?: string;
  readonly emailVerified: boolean;
  readonly name?: string;
  /** When the person last logged in at the provider, if it says. Unix milliseconds. */
  readonly authTime?: number;
}

/**
 * Only an address that needs no tidying counts. What is forgiven in typing, such as a full-width letter or a
 * display name, would turn a mailbox that the provider verified into someone else's.
 */
function provenAddress(
  { email = "", emailVerified }: Assertion,
  { domains }: ProviderRules,
): string | undefined {
  const parsed = parseAddress(email);
  if (!emailVerified || !parsed.ok || /\P{ASCII}/u.test(email) || parsed.address !== email.toLowerCase())
    return undefined;
  return !domains || covers(domains, parsed.address) ? parsed.address : undefined;
}

/** An identity that the provider's word has attached counts only while the provider may speak for that address. */
function isStillVouchedFor(user: User, provider: string, { domains }: ProviderRules): boolean {
  const address = user[vouchedField(provider)];
  return !address || !domains || covers(domains, address);
}

/** Whose account a provider's answer leads to. */
type Holder = Pick<Proof, "userId" | "user" | "newAccount" | "attach" | "staff" | "invitation" | "endedFor">;

export type ProviderOutcome =
  | { readonly ok: true; readonly step: "logIn"; readonly proof: Proof }
  /** The identity has no address that counts, or its user has detached it. The person has to prove one by mail. */
  | {
      readonly ok: true;
      readonly step: "proveAddress";
      readonly attach: Attachment;
      readonly isDetached?: true;
    }
  /** The person may log in as staff once they have shown, by mail, that `email` is still theirs. */
  | { readonly ok: true; readonly step: "checkStaff"; readonly email: string; readonly staff: StaffCheck }
  | Refusal<"login_refused">;

/** The proof holds for as long as the field that led to this user stays the same. */
function existingHolder(user: User, field: UniqueField): Holder {
  return {
    userId: user.id,
    user,
    endedFor: (current) => (current && current[field] === user[field] ? undefined : refused("login_refused")),
  };
}

async function newHolder(context: LoginContext, email: string, name?: string): Promise<Holder | undefined> {
  const proposal = await proposeAccount(context, email, "provider");
  if (!proposal) return undefined;
  const tidyName = name
    ?.slice(0, 300)
    .replace(/[\p{Cc}\p{Surrogate}]/gu, " ")
    .trim();
  return {
    userId: proposal.userId,
    newAccount: { ...proposal.newAccount, name: tidyName || undefined },
    endedFor: (current) => (current ? refused("link_used") : undefined),
  };
}

/** The proof for the first rule that matches the person and leads to an active account in the rule's group. */
async function staffProof(
  context: LoginContext,
  provider: string,
  rules: readonly StaffRule[],
  person: string,
  ip: string,
): Promise<Proof | undefined> {
  const { config, store } = context;
  const own = await store.users.findBy("email", person);
  for (const { account, group = DEFAULT_STAFF_GROUP } of rules.filter((rule) =>
    matchesStaffRule(rule, person),
  )) {
    const user =
      account === undefined ? own : await store.users.findBy(account.includes("@") ? "email" : "id", account);
    const staff = {
      person,
      group,
      isShared: user?.id !== own?.id,
      rules: config.waysIn?.providers[provider],
    };
    const way = { method: "provider", provider, staff } as const;
    if (user?.active) {
      const proof = { ...existingHolder(user, "email"), ...way };
      if (user.groups.includes(group)) return proof;
      // The directory may have given the group since the last login. The gate asks again, and stores the answer.
      const listed = await askDirectory(context, proof, ip);
      if (listed.ok && listed.fields.groups?.includes(group)) return proof;
    }

    const needsOwnAccount = account === undefined && !own;
    const newcomer = needsOwnAccount ? await newHolder(context, person) : undefined;
    if (newcomer?.newAccount?.fromDirectory?.groups?.includes(group)) return { ...newcomer, ...way };
  }
  return undefined;
}

/** Turns a provider's checked answer into a proof, or says what is missing for one. */
export async function proveByProvider(
  context: LoginContext,
  provider: string,
  rules: ProviderRules,
  assertion: Assertion,
  ip: string,
): Promise<ProviderOutcome> {
  const { users } = context.store;
  const email = provenAddress(assertion, rules);
  const outcomeFor = (holder: Holder | undefined): ProviderOutcome =>
    holder
      ? {
          ok: true,
          step: "logIn",
          proof: {
            ...holder,
            method: "provider",
            provider,
            authTime: assertion.authTime,
            mayBeInvited: true,
            isByOwnMailbox: email !== undefined && email === holder.user?.email,
          },
        }
      : refused("login_refused");

  if (rules.staff) {
    const member = email ? await staffProof(context, provider, rules.staff, email, ip) : undefined;
    if (!member?.staff || !rules.staffProofByMail) return outcomeFor(member);
    // The gate would refuse this later, so spare the mail.
    const { person, group, isShared } = member.staff;
    const standing = isShared ? await standingOf(context, person) : undefined;
    if (standing?.ok === false) return standing;
    const sharedAccountId = isShared ? member.userId : undefined;
    const staff = {
      provider,
      group,
      rules: member.staff.rules,
      sharedAccountId,
      sharedAddress: isShared ? member.user?.email : undefined,
      ownLinks: standing?.links,
      resendUntil: context.now() + HANDSHAKE_LIFETIME_MS,
    };
    return { ok: true, step: "checkStaff", email: person, staff };
  }

  const attach = { provider, identity: `${assertion.issuer} ${assertion.subject}` };
  const known = await users.findBy(identityField(provider), attach.identity);
  if (known && isStillVouchedFor(known, provider, rules))
    return outcomeFor(existingHolder(known, identityField(provider)));
  if (known || !email) return { ok: true, step: "proveAddress", attach };
  const vouched = { ...attach, vouchedFor: email };

  const user = await users.findBy("email", email);
  if (user && wasDetached(user, attach)) return { ok: true, step: "proveAddress", attach, isDetached: true };
  if (user) return outcomeFor({ ...existingHolder(user, "email"), attach: vouched });
  const [holder, invitation] = await Promise.all([
    newHolder(context, email, assertion.name),
    waitingInvitation(context, email, undefined),
  ]);
  return outcomeFor(holder && { ...holder, attach: vouched, invitation });
}
