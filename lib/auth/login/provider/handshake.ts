import { randomBytes, randomUUID } from "node:crypto";
import { ipLimit } from "../../core/limits";
import { mayStartLogin } from "../../core/policy";
import type { LoginContext } from "../../core/ports";
import { newRecordId, openRecord, signRecord } from "../../core/record-tokens";
import type { Attachment } from "../../core/records";
import { askedInThisBrowser, browserHash } from "../browser";
import type { Declined } from "../mail/request-link";

const LIFETIME_MS = 15 * 60_000;

/** What ties a visit to a provider to its return. */
export interface Handshake {
  readonly state: string;
  readonly verifier: string;
  readonly nonce: string;
}

/** An identity that waits for its address to be proved. The browser holds it, sealed. */
export interface PendingIdentity {
  readonly attach: Attachment;
  readonly next?: string;
}

interface Start {
  readonly provider: string;
  readonly next?: string;
  readonly ip: string;
  readonly browserToken?: string;
}

export async function beginHandshake(
  context: LoginContext,
  { provider, next, ip, browserToken: held }: Start,
): Promise<{ handshake: Handshake; browserToken: string } | Declined> {
  const { config, store } = context;
  const [v3, allowed] = await Promise.all([context.v3(held), mayStartLogin(context, ip)]);
  if (!allowed) return { refusal: "ip_not_allowed" };
  const now = context.now();
  const wait = await store.limits.take(ipLimit(config, ip), now);
  if (wait > 0) return { refusal: "rate_limited", retryAfter: Math.ceil(wait / 1000) };

  const [verifier = "", nonce = ""] = [32, 16].map((size) => randomBytes(size).toString("base64url"));
  const id = newRecordId();
  // A cookie that is there keeps naming its request, so that a mailed code still works.
  const browser = openRecord(v3, "browser", held) ?? {
    kind: "browser",
    subject: randomUUID(),
    id,
    issuedAt: now,
  };
  const key = v3.ring.current;
  await store.requests.put({
    id,
    createdAt: now,
    expiresAt: now + LIFETIME_MS,
    browser: browserHash(browser.subject),
    sealedNext: next && key.seal(next),
    handshake: { provider, sealed: key.seal(`${verifier} ${nonce}`) },
  });
  return { handshake: { state: id, verifier, nonce }, browserToken: signRecord(v3, browser) };
}

/** Gives the handshake once, and only to the browser that began it. */
export async function spendHandshake(
  context: LoginContext,
  provider: string,
  state: string,
  browserToken: string | undefined,
): Promise<(Handshake & { next?: string }) | undefined> {
  const { store } = context;
  const v3 = await context.v3(browserToken);
  if (!/^[\da-f]{24}$/.test(state) || !openRecord(v3, "browser", browserToken)) return undefined;
  const { request } = await store.lookup({ requestId: state });
  if (request?.handshake?.provider !== provider || context.now() >= request.expiresAt) return undefined;
  if (!askedInThisBrowser(v3, request, browserToken)) return undefined;
  const { ring } = await context.v3(request.handshake.sealed);
  const [verifier, nonce] = ring.unseal(request.handshake.sealed)?.split(" ") ?? [];
  if (!verifier || !nonce || !(await store.requests.spendHandshake(state))) return undefined;
  return { state, verifier, nonce, next: request.sealedNext && ring.unseal(request.sealedNext) };
}

export async function sealPending(
  context: LoginContext,
  pending: PendingIdentity,
  browserToken: string | undefined,
): Promise<string> {
  const v3 = await context.v3(browserToken);
  const browser = openRecord(v3, "browser", browserToken)?.subject;
  return v3.ring.current.seal(
    JSON.stringify({ ...pending, browser, expiresAt: context.now() + LIFETIME_MS }),
  );
}

export async function openPending(
  context: LoginContext,
  sealed: string,
  browserToken: string | undefined,
): Promise<PendingIdentity | undefined> {
  const v3 = await context.v3(sealed, browserToken);
  const text = v3.ring.unseal(sealed);
  // Nothing else that is sealed starts with a brace.
  if (!text?.startsWith("{")) return undefined;
  const { attach, next, browser, expiresAt } = JSON.parse(text);
  const isThisBrowser =
    browser !== undefined && browser === openRecord(v3, "browser", browserToken)?.subject;
  return isThisBrowser && context.now() < expiresAt ? { attach, next } : undefined;
}
