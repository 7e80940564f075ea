import type { ProviderRules, StaffRule } from "../../../contract/providers";
import { parseAddress } from "../../core/address";
import { covers } from "../../core/policy";
import type { LoginContext } from "../../core/ports";
import { type Attachment, identityField, type User } from "../../core/records";
import type { Entitlement } from "../gate";
import { pinForSignUp } from "../mail/pins";

/** What a provider has said of the person, once its answer has been checked. */
export interface Assertion {
  readonly issuer: string;
  readonly subject: string;
  readonly email?: string;
  readonly emailVerified: boolean;
  readonly name?: string;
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

/** It holds for as long as what led to this user does. */
function entitle(user: User, stillHolds: (current: User) => boolean): Entitlement {
  return {
    userId: user.id,
    user,
    refusal: (current) => (current?.active && stillHolds(current) ? undefined : "login_refused"),
  };
}

function matches({ domain, pattern }: StaffRule, address: string): boolean {
  return domain ? address.endsWith(`@${domain}`) : new RegExp(`^(?:${pattern})$`).test(address);
}

function entitleNewcomer(newAccount: NonNullable<Entitlement["newAccount"]>): Entitlement {
  return {
    userId: newAccount.pin.userId,
    newAccount,
    refusal: (current) => (current ? "link_used" : undefined),
  };
}

async function staffEntitlement(
  context: LoginContext,
  rules: readonly StaffRule[],
  person: string,
): Promise<Entitlement | "login_refused"> {
  const { users } = context.store;
  const own = await users.findBy("email", person);
  if (own && !own.active) return "login_refused";
  for (const { account, group = "staff" } of rules.filter((rule) => matches(rule, person))) {
    const user =
      account === undefined ? own : await users.findBy(account.includes("@") ? "email" : "id", account);
    const staff = { person, group, isShared: user?.id !== own?.id };
    if (user?.active && user.groups.includes(group))
      return { ...entitle(user, (current) => current.email === user.email), staff };
    const pin = own || account !== undefined ? undefined : await pinForSignUp(context, person, {});
    if (pin?.fromDirectory?.groups?.includes(group))
      return { ...entitleNewcomer({ email: person, pin }), staff };
  }
  return "login_refused";
}

async function entitlementByAddress(
  context: LoginContext,
  email: string,
  attach: Attachment,
  { name }: Assertion,
): Promise<Entitlement | "login_refused"> {
  const user = await context.store.users.findBy("email", email);
  if (user) return { ...entitle(user, (current) => current.email === email), attach };
  const pin = await pinForSignUp(context, email, { attach });
  if (!pin) return "login_refused";
  const tidyName = name
    ?.slice(0, 300)
    .replace(/[\p{Cc}\p{Surrogate}]/gu, " ")
    .trim();
  return { ...entitleNewcomer({ email, pin, name: tidyName || undefined }), attach };
}

/** As whom the person may log in, or the identity to attach once they have proved an address by mail. */
export async function entitlementOf(
  context: LoginContext,
  provider: string,
  rules: ProviderRules,
  assertion: Assertion,
): Promise<Entitlement | { readonly unproven: Attachment } | "login_refused"> {
  const email = provenAddress(assertion, rules);
  if (rules.staff) return email ? staffEntitlement(context, rules.staff, email) : "login_refused";
  const attach = { provider, identity: `${assertion.issuer} ${assertion.subject}` };
  const field = identityField(provider);
  const known = await context.store.users.findBy(field, attach.identity);
  if (known) return entitle(known, (current) => current[field] === attach.identity);
  return email ? entitlementByAddress(context, email, attach, assertion) : { unproven: attach };
}
