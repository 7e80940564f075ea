import { randomBytes } from "node:crypto";
import { ipLimit } from "../../core/limits";
import type { LoginContext } from "../../core/ports";
import { newRecordId } from "../../core/record-tokens";
import type { Attachment } from "../../core/records";
import type { HandshakeRequest } from "../../core/requests";
import { refused } from "../../core/result";
import type { Browser } from "../requests/browser";
import { askedInThisBrowser, browserHash, newBrowserId } from "../requests/browser";
import { sealDestination } from "../requests/destination";
import type { StartRefusal } from "../start";
import { mayStartLogin, rateLimited } from "../start";

export const HANDSHAKE_LIFETIME_MS = 15 * 60_000;

/** What ties a visit to a provider to its return. */
export interface Handshake {
  readonly state: string;
  readonly verifier: string;
  readonly nonce: string;
  /** Asks the provider to have the person log in again, whatever session they have there. */
  readonly fresh?: true;
}

/** An identity that waits for its address to be proved. The browser holds it, sealed. */
export interface PendingIdentity {
  readonly attach: Attachment;
  readonly next?: string;
}

interface Start {
  readonly provider: string;
  readonly next?: string;
  readonly fresh?: true;
  readonly ip: string;
  readonly browser?: Browser;
}

export async function beginHandshake(
  context: LoginContext,
  { provider, next, fresh, ip, browser: returning }: Start,
): Promise<{ readonly ok: true; readonly handshake: Handshake; readonly browser: Browser } | StartRefusal> {
  const { config, store } = context;
  const [v3, allowed] = await Promise.all([context.v3(), mayStartLogin(context, ip)]);
  if (!allowed) return refused("ip_not_allowed");
  const now = context.now();
  const wait = await store.limits.take(ipLimit(config, ip), now);
  if (wait > 0) return rateLimited(wait);

  const verifier = randomBytes(32).toString("base64url");
  const nonce = randomBytes(16).toString("base64url");
  const id = newRecordId();
  // A returning browser's cookie goes on naming its last mail, so that the code from that mail still works.
  const browser = returning ?? { id: newBrowserId(), requestId: id };
  await store.requests.put({
    kind: "handshake",
    id,
    createdAt: now,
    expiresAt: now + HANDSHAKE_LIFETIME_MS,
    fresh,
    browser: browserHash(browser.id),
    sealedNext: await sealDestination(context, next),
    handshake: { provider, sealed: v3.ring.current.seal(`${verifier} ${nonce}`) },
  });
  return { ok: true, handshake: { state: id, verifier, nonce, fresh }, browser };
}

/** The visit that this browser began at this provider under this state, even if it has ended since. */
export async function findHandshake(
  context: LoginContext,
  provider: string,
  state: string,
  browser: Browser | undefined,
): Promise<HandshakeRequest | undefined> {
  if (!browser || !/^[\da-f]{24}$/.test(state)) return undefined;
  const { request } = await context.store.lookup({ requestId: state });
  if (request?.kind !== "handshake" || request.handshake.provider !== provider) return undefined;
  return askedInThisBrowser(request, browser) ? request : undefined;
}

/** Gives the visit's secrets once, and only until it expires. */
export async function spendHandshake(
  context: LoginContext,
  request: HandshakeRequest,
): Promise<Handshake | undefined> {
  if (context.now() >= request.expiresAt) return undefined;
  const { sealed } = request.handshake;
  const [verifier, nonce] = (await context.v3(sealed)).ring.unseal(sealed)?.split(" ") ?? [];
  if (!verifier || !nonce) return undefined;
  return (await context.store.requests.spendHandshake(request.id))
    ? { state: request.id, verifier, nonce }
    : undefined;
}

/** Allows for the provider's clock. */
const CLOCK_TOLERANCE_MS = 30_000;

/** Whether the provider did as the visit asked, if it asked for a new login. */
export function isFreshEnough({ fresh, createdAt }: HandshakeRequest, authTime: number | undefined): boolean {
  return !fresh || (authTime !== undefined && authTime >= createdAt - CLOCK_TOLERANCE_MS);
}

export async function sealPending(
  context: LoginContext,
  pending: PendingIdentity,
  browser: Browser | undefined,
): Promise<string> {
  const contents = { ...pending, browser: browser?.id, expiresAt: context.now() + HANDSHAKE_LIFETIME_MS };
  return (await context.v3()).ring.current.seal(JSON.stringify(contents));
}

export async function openPending(
  context: LoginContext,
  sealed: string,
  browser: Browser | undefined,
): Promise<PendingIdentity | undefined> {
  const text = (await context.v3(sealed)).ring.unseal(sealed);
  // Nothing else that is sealed starts with a brace.
  if (!browser || !text?.startsWith("{")) return undefined;
  const { attach, next, browser: browserId, expiresAt } = JSON.parse(text);
  return browserId === browser.id && context.now() < expiresAt ? { attach, next } : undefined;
}
