import type { Context } from "../../core/ports";
import type { LoginRequest } from "../../core/requests";

export async function sealDestination(
  context: Context,
  next: string | undefined,
): Promise<string | undefined> {
  return next ? (await context.v3()).ring.current.seal(next) : undefined;
}

export async function unsealDestination(
  context: Context,
  sealed: string | undefined,
): Promise<string | undefined> {
  return sealed ? (await context.v3(sealed)).ring.unseal(sealed) : undefined;
}

/** Where the request's login leads, if it was given a destination. */
export function destinationOf(
  context: Context,
  request: LoginRequest | undefined,
): Promise<string | undefined> {
  return unsealDestination(context, request?.sealedNext);
}
