import { shortDigest } from "../../contract/digest";
import type { Context } from "../core/ports";
import type { User } from "../core/records";
import type { Result } from "../core/result";
import { refused } from "../core/result";

// Someone who uses a shared account does so for as long as nothing has shut them out under their own address.

/** It differs after a logout everywhere, and so after disabling and recovery, and for a new account with the address. */
function stateOf(own: User | undefined): string | undefined {
  return own && shortDigest(`${own.firstLinkEpoch} ${own.logoutCount ?? 0}`);
}

type Standing = Result<{ readonly own?: User; readonly state?: string }, "login_refused">;

/** Whether the person may begin a session on a shared account, and what that session has to remember. */
export async function standingOf({ store }: Context, person: string): Promise<Standing> {
  const [own, isBarred] = await Promise.all([
    store.users.findBy("email", person),
    store.users.isBarred(person),
  ]);
  return isBarred || own?.active === false
    ? refused("login_refused")
    : { ok: true, own, state: stateOf(own) };
}

/** `state` is what `standingOf` gave when the person logged in. */
export async function stillStands(
  context: Context,
  person: string,
  state: string | undefined,
): Promise<boolean> {
  const standing = await standingOf(context, person);
  if (!standing.ok) return false;
  return state === undefined ? !standing.own?.logoutCount : state === standing.state;
}

/** A deleted account can no longer show that its person is shut out, so a mark takes its place. */
export async function barDeletedPerson({ config, store }: Context, { email, active }: User): Promise<void> {
  const mayMatter = config.waysIn ? config.waysIn.sharedAccounts.length > 0 : !active;
  if (email && mayMatter) await store.users.setBarred(email, true);
}

/** For an operator who adds or enables the person. Signing up again does not lift the mark. */
export async function readmitPerson({ config, store }: Context, { email, active }: User): Promise<void> {
  if (email && active && config.waysIn?.sharedAccounts.length !== 0)
    await store.users.setBarred(email, false);
}
