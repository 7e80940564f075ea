import { invalidArgument, SesameError } from "../../core/errors";
import { checkDestination } from "../../core/origins";
import type { Context } from "../../core/ports";
import { newRecordId } from "../../core/record-tokens";
import type { User } from "../../core/records";
import type { BackendRequest } from "../../core/requests";
import { checkSeconds } from "../../core/validate";
import { active, createUser, findUser, type UserRef } from "../../users/accounts";
import { sealDestination } from "../requests/destination";
import { pinTo } from "../requests/pinned-state";
import { loginUrl } from "./link-state";

export interface LoginLinkOptions {
  /**
   * Seconds until the link expires.
   * @default the construct's `linkMaxAge`
   */
  readonly maxAge?: number;
  /**
   * Where the login leads: a path, or a URL on an allowed origin.
   * @default the construct's `afterLogin`
   */
  readonly next?: string;
  /**
   * Whether the link goes on working until it expires, whatever logins happen.
   * @default false
   */
  readonly reusable?: boolean;
  /**
   * Whether to create a user who is named by an address that no account has.
   * @default false
   */
  readonly create?: boolean;
}

async function findOrCreate(context: Context, ref: UserRef, create: boolean): Promise<User | undefined> {
  const user = await findUser(context, ref);
  if (user || !create) return user;
  if (typeof ref === "string" || !("email" in ref))
    throw invalidArgument("To create a user, name them as { email }.");
  return createUser(context, { email: ref.email }).catch((error: unknown) => {
    if (error instanceof SesameError && error.code === "conflict") return findUser(context, ref);
    throw error;
  });
}

/** A login link that is not mailed and belongs to no browser. */
export async function createBackendLogin(
  context: Context,
  ref: UserRef,
  options: LoginLinkOptions,
): Promise<{ url: string; request: BackendRequest; user: User }> {
  const { config } = context;
  const maxAge = checkSeconds("maxAge", options.maxAge ?? config.linkMaxAge);
  const next = checkDestination(config, options.next);

  const v3 = await context.v3();
  const user = active(await findOrCreate(context, ref, options.create ?? false));
  const key = v3.ring.current;
  const pin = pinTo(user, key);
  const now = context.now();
  const request: BackendRequest = {
    kind: "backend",
    id: newRecordId(),
    createdAt: now,
    expiresAt: now + maxAge * 1000,
    sealedNext: await sealDestination(context, next),
    reusable: options.reusable ? true : undefined,
    pin,
  };
  await context.store.requests.put(request);
  return { url: loginUrl(config, v3, request, pin, key), request, user };
}
