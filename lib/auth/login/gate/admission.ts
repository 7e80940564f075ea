import type { LoginConfig } from "../../../contract/config";
import { inDeniedGroup, inPasskeyGroup, maySignUp, networkAllowed } from "../../core/policy";
import type { LoginContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";
import { passkeysOf } from "../../users/passkeys";
import type { NewAccount, Proof, ProofEnded } from "../proof";

// Every rule on who may log in. A way in only finds the account that its evidence leads to.

export type AdmissionRefusal = ProofEnded | "ip_not_allowed" | "group_denied" | "passkey_required";

export function networkRefusal(config: LoginConfig, ip: string): Refusal<"ip_not_allowed"> | undefined {
  return networkAllowed(config, ip) ? undefined : refused("ip_not_allowed");
}

export function mayCreate(config: LoginConfig, { email, way, fromDirectory }: NewAccount): boolean {
  return way === "invitation" || fromDirectory !== undefined || maySignUp(config, email, way);
}

/** Whether the proof holds, and its account is active or may be made. */
export function accountRefusal(
  config: LoginConfig,
  proof: Proof,
  user: User | undefined,
): Refusal<ProofEnded> | undefined {
  const ended = proof.endedFor(user);
  if (ended) return ended;
  const isUsable = user ? user.active : proof.newAccount !== undefined && mayCreate(config, proof.newAccount);
  if (isUsable) return undefined;
  return refused(
    proof.method === "provider" || proof.method === "passkey" ? "login_refused" : "link_invalid",
  );
}

export function groupRefusal(
  config: LoginConfig,
  { staff }: Proof,
  user: Pick<User, "groups">,
): Refusal<"group_denied"> | undefined {
  const isDenied = staff ? !user.groups.includes(staff.group) : inDeniedGroup(config, user);
  return isDenied ? refused("group_denied") : undefined;
}

/** Until a member of `passkeys.requiredForGroups` has a passkey, they can log in another way to add one. */
export async function strengthRefusal(
  context: LoginContext,
  { method, user }: Proof,
  groups: readonly string[],
): Promise<Refusal<"passkey_required"> | undefined> {
  if (method === "passkey" || !user || !inPasskeyGroup(context.config, { groups })) return undefined;
  // A number is too easily taken over, even for adding the first passkey.
  if (method === "sms") return refused("passkey_required");
  return (await passkeysOf(context, user)).length > 0 ? refused("passkey_required") : undefined;
}

/** Disabling a member of staff also keeps them out of the shared accounts. */
export async function personRefusal(
  context: LoginContext,
  { staff }: Pick<Proof, "staff">,
): Promise<Refusal<"login_refused"> | undefined> {
  const own = staff?.isShared ? await context.store.users.findBy("email", staff.person) : undefined;
  return own && !own.active ? refused("login_refused") : undefined;
}

/**
 * What the gate would refuse, as far as that can be told without asking the directory or writing anything. A landing
 * page asks this too, so that it offers no button that cannot work.
 */
export async function admissionRefusal(
  context: LoginContext,
  proof: Proof,
  ip: string,
): Promise<Refusal<AdmissionRefusal> | undefined> {
  const { config } = context;
  const refusal = accountRefusal(config, proof, proof.user) ?? networkRefusal(config, ip);
  if (refusal) return refusal;
  // A directory may yet change the groups, so with one they are checked only after its answer.
  const knowsGroups = proof.user !== undefined && !config.hooks?.directoryArn;
  return (
    (knowsGroups ? groupRefusal(config, proof, proof.user) : undefined) ??
    (await strengthRefusal(context, proof, proof.user?.groups ?? [])) ??
    personRefusal(context, proof)
  );
}
