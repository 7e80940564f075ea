import { identitiesOf, type User, type VouchedField, vouchedField } from "../auth/core/records";
import { PROVIDER_ID } from "../contract/providers";

// The column of an export that says what has, and has not, been proved. Without it, an import would let a detached
// identity back in.

export type ProofFields = Pick<User, "detachedIdentities" | "unprovedEmail" | VouchedField>;

const VOUCHED = "vouched.";

export function proofsOf(user: User): Record<string, string> | undefined {
  const entries = [
    ["detached", user.detachedIdentities?.join(" ")],
    ["unprovedEmail", user.unprovedEmail === user.email && user.email],
    ...Object.keys(identitiesOf(user)).map((provider) => [VOUCHED + provider, user[vouchedField(provider)]]),
  ].filter(([, value]) => value);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function proofFields({ detached, unprovedEmail, ...rest }: Record<string, string> = {}): ProofFields {
  const vouched = Object.entries(rest).flatMap(([name, address]) => {
    const provider = name.slice(VOUCHED.length);
    return name.startsWith(VOUCHED) && PROVIDER_ID.test(provider) ? [[vouchedField(provider), address]] : [];
  });
  return { ...Object.fromEntries(vouched), detachedIdentities: detached?.split(" "), unprovedEmail };
}
