import { randomUUID } from "node:crypto";
import { addressLimit, ipLimit } from "../../core/limits";
import { mayStartLogin } from "../../core/policy";
import type { Limit, LoginContext, MailQueue } from "../../core/ports";
import { newRecordId, openRecord, signRecord } from "../../core/record-tokens";
import type { LoginRequest } from "../../core/records";
import { browserHash } from "../browser";
import { knownBrowserId } from "../known-browser";

/** What the person asks for. A resend asks for the same again. */
export interface LinkRequestInput extends Pick<LoginRequest, "fresh" | "signUp" | "change" | "attach"> {
  /** Canonical. */
  readonly email: string;
  /** Already checked against the allowed origins. */
  readonly next?: string;
}

export interface Requester {
  readonly ip: string;
  readonly language: string;
  readonly browserToken?: string;
  readonly knownToken?: string;
  /** It filled in the honeypot. It gets the usual answer, and no mail goes out. */
  readonly isBot?: boolean;
}

export type Declined =
  { readonly refusal: "rate_limited"; readonly retryAfter: number } | { readonly refusal: "ip_not_allowed" };

/** Records and queues a request. It never reads a user, so it cannot give away who has an account. */
export async function requestLink(
  context: LoginContext,
  queue: MailQueue,
  wish: LinkRequestInput,
  from: Requester,
): Promise<{ readonly browserToken: string } | Declined> {
  const { config, store } = context;
  const { email, next, ...purpose } = wish;
  const [v3, allowed] = await Promise.all([
    context.v3(from.browserToken, from.knownToken),
    mayStartLogin(context, from.ip),
  ]);
  if (!allowed) return { refusal: "ip_not_allowed" };
  const now = context.now();
  const browserId = openRecord(v3, "browser", from.browserToken)?.subject ?? randomUUID();
  const knownId = knownBrowserId(v3, from.knownToken, email, now);
  const request: LoginRequest = {
    ...purpose,
    id: newRecordId(),
    email,
    ip: from.ip,
    language: from.language,
    byBot: from.isBot || undefined,
    countedAsStranger: knownId === undefined,
    createdAt: now,
    expiresAt: now + config.linkMaxAge * 1000,
    maxUses: config.usesPerLink > 1 ? config.usesPerLink : undefined,
    browser: browserHash(browserId),
    sealedNext: next && v3.ring.current.seal(next),
  };
  const limits = [ipLimit(config, from.ip)];
  if (!from.isBot) limits.push(addressLimit(config, email, knownId));
  const taken: Limit[] = [];
  try {
    for (const limit of limits) {
      const wait = await store.limits.take(limit, now);
      if (wait > 0) return { refusal: "rate_limited", retryAfter: Math.ceil(wait / 1000) };
      taken.push(limit);
    }
    await store.requests.put(request);
    if (!from.isBot) {
      if (config.newestLinkOnly) await store.requests.markNewest(email, request);
      await queue.send({ requestId: request.id });
      await context.emit({ type: "link.requested", requestId: request.id, email, ip: from.ip });
    }
  } catch (error) {
    // The person is told to try again, and must not then be told to wait for a mail that never left.
    await Promise.allSettled(taken.map((limit) => store.limits.giveBack(limit)));
    throw error;
  }
  return {
    browserToken: signRecord(v3, {
      kind: "browser",
      subject: browserId,
      id: request.id,
      issuedAt: now,
    }),
  };
}

/** What the browser's newest request asked for, even if that has expired. */
export async function inputOf(
  context: LoginContext,
  request: LoginRequest | undefined,
): Promise<LinkRequestInput | undefined> {
  if (!request?.email) return undefined;
  const { email, sealedNext, fresh, signUp, change, attach } = request;
  return {
    email,
    fresh,
    signUp,
    change,
    attach,
    next: sealedNext && (await context.v3(sealedNext)).ring.unseal(sealedNext),
  };
}
