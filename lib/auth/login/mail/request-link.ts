import { addressLimit, ipLimit } from "../../core/limits";
import { networkAllowed } from "../../core/policy";
import type { Limit, LoginContext, MailingContext } from "../../core/ports";
import type { Intent, MailedRequest } from "../../core/requests";
import { intentOf } from "../../core/requests";
import { refused } from "../../core/result";
import { knownBrowserId } from "../known-browser";
import type { Browser } from "../requests/browser";
import { destinationOf, sealDestination } from "../requests/destination";
import type { Requester, RequestInput } from "../requests/new-request";
import { newRequest } from "../requests/new-request";
import type { StartRefusal } from "../start";
import { mayStartLogin, rateLimited } from "../start";
import { bearerPageFor } from "./bearer-pages";

export interface LinkRequestInput extends RequestInput {
  readonly intent: Intent;
  /** Canonical. */
  readonly email: string;
  readonly page?: string;
}

/** Waits for both, so that nothing is still under way when a failure is cleared up. */
async function together<First, Second>(
  first: Promise<First>,
  second: Promise<Second>,
): Promise<[First, Second]> {
  await Promise.allSettled([first, second]);
  return Promise.all([first, second]);
}

async function queue(context: MailingContext, request: MailedRequest): Promise<void> {
  const { id: requestId, email, ip } = request;
  if (context.config.newestLinkOnly) await context.store.requests.markNewest(email, request);
  try {
    await together(
      context.queue.send({ requestId, email }),
      context.emit({ type: "link.requested", requestId, email, ip }),
    );
  } catch (error) {
    await context.emit({ type: "mail.failed", requestId, email, reason: "not_queued" });
    throw error;
  }
}

/** Records and queues a request. It never reads a user, so it cannot give away who has an account. */
export async function requestLink(
  context: MailingContext,
  input: LinkRequestInput,
  from: Requester,
): Promise<{ readonly ok: true; readonly browser: Browser } | StartRefusal> {
  const { config, store } = context;
  if (!networkAllowed(config, from.ip)) return refused("ip_not_allowed");
  const v3 = await context.v3(from.knownToken);
  const knownId = knownBrowserId(v3, from.knownToken, input.email, context.now());
  const { fields, browser } = await newRequest(context, input, from);
  const request: MailedRequest = {
    ...input.intent,
    ...fields,
    email: input.email,
    sealedPage: await sealDestination(context, input.page),
    countedAsStranger: knownId === undefined,
    maxUses: config.usesPerLink > 1 ? config.usesPerLink : undefined,
  };

  const taken: Limit[] = [];
  async function take(limit: Limit): Promise<number> {
    const wait = await store.limits.take(limit, request.createdAt);
    if (wait === 0) taken.push(limit);
    return wait;
  }
  const giveBack = () => Promise.allSettled(taken.map((limit) => store.limits.giveBack(limit)));

  try {
    // The address is counted only after these, or a blocked stranger could use up its allowance.
    const [allowed, ipWait] = await together(mayStartLogin(context, from.ip), take(ipLimit(config, from.ip)));
    if (!allowed) {
      await giveBack();
      return refused("ip_not_allowed");
    }
    if (ipWait > 0) return rateLimited(ipWait);
    // A request that is stored and then refused is never mailed, and nobody learns its id.
    const addressTurn = from.isBot ? Promise.resolve(0) : take(addressLimit(config, input.email, knownId));
    const [addressWait] = await together(addressTurn, store.requests.put(request));
    if (addressWait > 0) return rateLimited(addressWait);
    if (!from.isBot) await queue(context, request);
  } catch (error) {
    // The person is told to try again, and must not then be told to wait for a mail that never left.
    await giveBack();
    throw error;
  }
  return { ok: true, browser };
}

export async function linkInputOf(context: LoginContext, request: MailedRequest): Promise<LinkRequestInput> {
  const { email, fresh } = request;
  const page = await bearerPageFor(context, request);
  return { intent: intentOf(request), email, fresh, page, next: await destinationOf(context, request) };
}
