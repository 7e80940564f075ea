import { ipLimit, numberLimit, smsIpLimit } from "../../core/limits";
import type { Context, LoginContext, MailingContext } from "../../core/ports";
import type { User } from "../../core/records";
import type { PinnedState, SmsLoginRequest } from "../../core/requests";
import type { Refusal } from "../../core/result";
import { refused } from "../../core/result";
import type { Proof, ProofEnded } from "../proof";
import type { Browser } from "../requests/browser";
import { destinationOf } from "../requests/destination";
import { withinLimits } from "../requests/limited";
import type { Requester, RequestInput } from "../requests/new-request";
import { newRequest } from "../requests/new-request";
import { changeSincePin } from "../requests/pinned-state";
import type { StartRefusal } from "../start";
import { mayStartLogin } from "../start";

export interface SmsLoginInput extends RequestInput {
  /** Canonical. */
  readonly phone: string;
}

/** Records and queues a request. Like the one for a mail, it never reads a user. */
export async function requestSmsLogin(
  context: MailingContext,
  input: SmsLoginInput,
  from: Requester,
): Promise<{ readonly ok: true; readonly browser: Browser } | StartRefusal> {
  const { config } = context;
  if (!(await mayStartLogin(context, from.ip))) return refused("ip_not_allowed");
  const { fields, browser } = await newRequest(context, input, from);
  const { phone } = input;
  const request: SmsLoginRequest = { ...fields, kind: "text", phone };
  const limits = [
    ipLimit(config, from.ip),
    smsIpLimit(config, from.ip),
    ...(from.isBot ? [] : [numberLimit(config, phone)]),
  ];
  const outcome = await withinLimits(context, limits, async () => {
    await context.store.requests.put(request);
    if (!from.isBot) await context.queue.send({ text: { id: request.id } });
  });
  return outcome.ok ? { ok: true, browser } : outcome;
}

/** Why the code has ended, given its user as just read. */
export function smsCodeRefusal(
  context: Context,
  request: SmsLoginRequest,
  pin: PinnedState,
  user: User | undefined,
): Refusal<ProofEnded> | undefined {
  if (context.now() >= request.expiresAt) return refused("link_expired");
  if (!user?.active || user.phone !== request.phone || changeSincePin(context.config, pin, user))
    return refused("link_invalid");
  return user.loginCount > pin.loginCount ? refused("link_used") : undefined;
}

/** What the right code of an SMS proves. */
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
    spentAt: pin.loginCount + 1,
    next: await destinationOf(context, request),
    endedFor: (current) =>
      context.config.sms ? smsCodeRefusal(context, request, pin, current) : refused("link_invalid"),
  };
}
