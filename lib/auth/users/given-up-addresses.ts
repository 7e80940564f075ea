import type { Context } from "../core/ports";

/**
 * Whether an account has given the address up since it had the mark `then`. A sign-up link or an invitation from before
 * that was for that account, whatever has become of it, and must not make a second one.
 */
export async function wasGivenUpSince(
  { store }: Context,
  address: string,
  then: string | null | undefined,
): Promise<boolean> {
  const mark = await store.users.lastRelease(address);
  return mark !== undefined && mark !== then;
}
