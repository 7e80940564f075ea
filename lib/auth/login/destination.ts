import type { Context } from "../core/ports";
import type { LoginRequest } from "../core/requests";

export async function sealDestination(
  context: Context,
  next: string | undefined,
): Promise<string | undefined> {
  return next ? (await context.v3()).ring.current.seal(next) : undefined;
}

/** Where the request's login leads, if it was given a destination. */
export async function destinationOf(
  context: Context,
  request: LoginRequest | undefined,
): Promise<string | undefined> {
  const sealed = request?.sealedNext;
  return sealed ? (await context.v3(sealed)).ring.unseal(sealed) : undefined;
}
