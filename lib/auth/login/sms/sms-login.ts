import { ipLimit, numberLimit, smsIpLimit } from "../../core/limits";
import type { LoginContext, MailingContext } from "../../core/ports";
import { newRecordId } from "../../core/record-tokens";
import type { PinnedState, SmsLoginRequest } from "../../core/requests";
import { refused } from "../../core/result";
import type { LinkRequestInput, Requester } from "../mail/request-link";
import type { Proof } from "../proof";
import type { Browser } from "../requests/browser";
import { browserHash, newBrowserId } from "../requests/browser";
import { destinationOf, sealDestination } from "../requests/destination";
import { withinLimits } from "../requests/limited";
import { pinRefusal, spentAt } from "../requests/pinned-state";
import type { StartRefusal } from "../start";
import { mayStartLogin } from "../start";

/** What the person asks for. A resend asks for the same again. */
export interface SmsLoginInput extends Pick<LinkRequestInput, "next" | "fresh"> {
  /** Canonical. */
  readonly phone: string;
}

/** Records and queues a request. Like the one for a mail, it never reads a user. */
export async function requestSmsLogin(
  context: MailingContext,
  { phone, next, fresh }: SmsLoginInput,
  from: Requester,
): Promise<{ readonly ok: true; readonly browser: Browser } | StartRefusal> {
  const { config } = context;
  if (!(await mayStartLogin(context, from.ip))) return refused("ip_not_allowed");
  const browserId = from.browser?.id ?? newBrowserId();
  const now = context.now();
  const request: SmsLoginRequest = {
    kind: "text",
    id: newRecordId(),
    phone,
    fresh,
    ip: from.ip,
    language: from.language,
    byBot: from.isBot || undefined,
    createdAt: now,
    expiresAt: now + config.linkMaxAge * 1000,
    browser: browserHash(browserId),
    previousId: from.browser?.requestId,
    sealedNext: await sealDestination(context, next),
  };
  const limits = [
    ipLimit(config, from.ip),
    smsIpLimit(config, from.ip),
    ...(from.isBot ? [] : [numberLimit(config, phone)]),
  ];
  const outcome = await withinLimits(context, limits, async () => {
    await context.store.requests.put(request);
    if (!from.isBot) await context.queue.send({ text: { id: request.id } });
  });
  return outcome.ok ? { ok: true, browser: { id: browserId, requestId: request.id } } : outcome;
}

/** What the right code of a text proves. */
export async function proofOfSms(
  context: LoginContext,
  request: SmsLoginRequest,
  pin: PinnedState,
): Promise<Proof> {
  return {
    userId: pin.userId,
    user: await context.store.users.findBy("id", pin.userId),
    method: "sms",
    authTime: context.now(),
    spentAt: spentAt(request, pin),
    next: await destinationOf(context, request),
    endedFor: (current) =>
      context.config.sms ? pinRefusal(context, request, pin, current) : refused("link_invalid"),
  };
}
