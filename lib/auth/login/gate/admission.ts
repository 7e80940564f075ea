import type { LoginConfig } from "../../../contract/config";
import { shortDigest } from "../../../contract/digest";
import type { DirectoryFields } from "../../../contract/hooks";
import { maySignUp, networkAllowed } from "../../core/policy";
import type { LoginContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { Refusal, Result } from "../../core/result";
import { refused } from "../../core/result";
import { passkeysOf } from "../../users/passkeys";
import { standingOf } from "../../users/shared-accounts";
import type { WayRefusal } from "../../users/ways-in";
import { waysInTo } from "../../users/ways-in";
import type { Proof, ProofEnded } from "../proof";
import { accountOf, invitedFields, wayOf } from "../proof";

// Every rule on who may log in. A way in only finds the account that its evidence leads to.

export type AdmissionRefusal = ProofEnded | "ip_not_allowed" | WayRefusal;

export function networkRefusal(config: LoginConfig, ip: string): Refusal<"ip_not_allowed"> | undefined {
  return networkAllowed(config, ip) ? undefined : refused("ip_not_allowed");
}

export function mayCreate(
  config: LoginConfig,
  { newAccount, invitation }: Pick<Proof, "newAccount" | "invitation">,
): boolean {
  if (!newAccount) return false;
  const { email, way, fromDirectory } = newAccount;
  return (
    invitation !== undefined ||
    (fromDirectory !== undefined && config.hooks?.directoryArn !== undefined) ||
    (way !== "invitation" && maySignUp(config, email, way))
  );
}

/** Whether the proof holds, and its account is active or may be made. */
export function accountRefusal(
  config: LoginConfig,
  proof: Proof,
  user: User | undefined,
): Refusal<ProofEnded> | undefined {
  const ended = proof.endedFor(user);
  if (ended) return ended;
  const isUsable = user ? user.active : mayCreate(config, proof);
  if (isUsable) return undefined;
  return refused(
    proof.method === "provider" || proof.method === "passkey" ? "login_refused" : "link_invalid",
  );
}

/** Whether the account accepts this way in, with the groups that it will have once the login is written. */
export function wayRefusal(
  context: LoginContext,
  proof: Proof,
  account: User,
  fromDirectory?: DirectoryFields,
): Promise<Refusal<WayRefusal> | undefined> {
  const afterwards = { ...account, ...invitedFields(proof, account), ...fromDirectory };
  return waysInTo(context, afterwards).refusalOf(wayOf(proof));
}

/** What holds whatever a directory says. `ownAccount` is for a session on a shared account. */
export async function admitProof(
  context: LoginContext,
  proof: Proof,
  ip: string,
): Promise<Result<{ readonly ownAccount?: string }, AdmissionRefusal>> {
  const { config } = context;
  const refusal = accountRefusal(config, proof, proof.user) ?? networkRefusal(config, ip);
  if (refusal) return refusal;
  return admitPerson(context, proof);
}

/** A mailed link to a shared account is pinned to that account, and so the person's own has to be compared here. */
export async function admitPerson(
  context: LoginContext,
  { staff }: Proof,
): Promise<Result<{ readonly ownAccount?: string }, "login_refused">> {
  if (!staff?.isShared) return { ok: true };
  const standing = await standingOf(context, staff.person);
  if (!standing.ok || (staff.ownLinks ?? standing.links) !== standing.links) return refused("login_refused");
  return { ok: true, ownAccount: standing.sessions };
}

/**
 * What the gate would refuse, as far as that can be told without asking the directory or writing anything. A landing
 * page asks this, so that it offers no button that cannot work.
 */
export async function admissionRefusal(
  context: LoginContext,
  proof: Proof,
  ip: string,
): Promise<Refusal<AdmissionRefusal> | undefined> {
  const admitted = await admitProof(context, proof, ip);
  if (!admitted.ok) return admitted;
  // A directory may yet change the groups, so with one they count only after its answer.
  if (context.config.hooks?.directoryArn) return undefined;
  return wayRefusal(context, proof, accountOf(proof, context.now()));
}

/**
 * The login's write is conditional neither on the passkeys nor on other sessions, so this is asked after it. Meanwhile the
 * account may have got its first passkey, lost the one that was used, or ended the session that the login continues.
 */
export async function overtakenRefusal(
  context: LoginContext,
  proof: Proof,
  user: User,
): Promise<Refusal<AdmissionRefusal> | undefined> {
  if (proof.continues && !user.sessions[proof.continues.sessionId]) return refused("login_refused");
  if (!proof.source) return waysInTo(context, user).refusalOf(wayOf(proof));
  const isStillThere = (await passkeysOf(context, user)).some(({ id }) => shortDigest(id) === proof.source);
  return isStillThere ? undefined : refused("login_refused");
}
