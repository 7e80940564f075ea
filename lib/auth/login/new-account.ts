import { randomUUID } from "node:crypto";
import type { LoginContext } from "../core/ports";
import { lookUpInDirectory } from "../users/directory";
import type { NewAccount } from "./proof";

/** What a first login of this address would make. Whether it may is for the gate to say. */
export async function proposeAccount(
  context: LoginContext,
  email: string,
  way: NewAccount["way"],
): Promise<{ readonly userId: string; readonly newAccount: NewAccount } | undefined> {
  const [listed, released] = await Promise.all([
    lookUpInDirectory(context, email),
    context.store.users.lastRelease(email),
  ]);
  if (!listed.ok) return undefined;
  const { entry } = listed;
  return {
    userId: entry?.id ?? randomUUID(),
    newAccount: { email, way, released, fromDirectory: entry?.fields },
  };
}
