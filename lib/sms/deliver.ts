import { errorName } from "../auth/core/errors";
import { stackProofLimit, stackSmsLimit } from "../auth/core/limits";
import type { SmsJob } from "../auth/core/mail-jobs";
import type { LoginContext } from "../auth/core/ports";
import { newRecordId } from "../auth/core/record-tokens";
import type { MailOutcome } from "../auth/core/records";
import type { SmsRequest } from "../auth/login/sms/prepare-sms";
import { ANY_NUMBER, prepareSms } from "../auth/login/sms/prepare-sms";
import type { Branding } from "../contract/branding";
import type { SmsFailure } from "../contract/events";
import type { SendTextRequest } from "../contract/hooks";
import { composeSms } from "./compose";

export type Sms = Omit<SendTextRequest, "version" | "type">;

export interface SmsSender {
  send(message: Sms): Promise<void>;
  /** The outcome of an error after which another try cannot help. */
  finalOutcome(error: unknown): SmsFailure | undefined;
  /** Whether the text has certainly not been sent, and so has cost nothing. */
  wasTurnedAway(error: unknown): boolean;
}

/** Sending takes no idempotency token, so each try whose answer was lost may be billed. */
const MAX_SENDS = 3;

/** These stop the texts of many people, and raise the alarm. */
const BLOCKING: readonly SmsFailure[] = ["sandbox", "spend_limit", "daily_cap", "rejected"];

/** The service's own word for the cause, which is never the text. */
const detailOf = (error: unknown): string | undefined =>
  (error as { reason?: string } | undefined)?.reason ?? errorName(error);

async function record(
  context: LoginContext,
  request: SmsRequest,
  outcome: MailOutcome["outcome"],
  error?: unknown,
): Promise<void> {
  const entry = { outcome, detail: detailOf(error), requestedAt: request.createdAt, at: context.now() };
  const concernsOperator = outcome === "opted_out" || BLOCKING.includes(outcome as SmsFailure);
  // A failure to keep the record is only logged, since throwing would send the text a second time.
  await Promise.all(
    (concernsOperator ? [request.phone, ANY_NUMBER] : [request.phone]).map((name) =>
      context.store.mail.record(name, entry),
    ),
  ).catch((cause) => context.log.error("outcome not kept", cause, { requestId: request.id }));
}

async function giveUp(
  context: LoginContext,
  request: SmsRequest,
  reason: SmsFailure,
  error?: unknown,
): Promise<void> {
  if (BLOCKING.includes(reason)) context.log.count("TextsBlocked", { requestId: request.id, reason });
  await Promise.all([
    record(context, request, reason, error),
    context.emit({ type: "text.failed", requestId: request.id, phone: request.phone, reason }),
  ]);
}

async function send(
  context: LoginContext,
  sender: SmsSender,
  request: SmsRequest,
  message: Sms,
): Promise<void> {
  const { config, store } = context;
  const caps = [...(request.kind === "phoneProof" ? [stackProofLimit(config)] : []), stackSmsLimit(config)];
  const attempt = newRecordId();
  const uncount = () => store.requests.uncount(request.id, "sends", attempt);
  if (!(await store.requests.count(request.id, "sends", MAX_SENDS, attempt)))
    return giveUp(context, request, "too_old");
  // Here and not at the form, so that requests for unknown numbers cannot use up everyone's texts.
  for (const cap of caps)
    if ((await store.limits.take(cap, context.now())) > 0) return giveUp(context, request, "daily_cap");
  try {
    await sender.send(message);
  } catch (error) {
    const final = sender.finalOutcome(error);
    if (final || sender.wasTurnedAway(error))
      await Promise.allSettled([...caps.map((cap) => store.limits.giveBack(cap)), uncount()]);
    if (final) return giveUp(context, request, final, error);
    await record(context, request, "retrying", error);
    throw error;
  }
  const { requestId, to: phone, purpose } = message;
  await Promise.all([
    record(context, request, "sent"),
    context.emit({ type: "text.sent", requestId, phone, purpose }),
  ]);
}

export function smsJobIn(body: string): SmsJob["text"] | undefined {
  const job: Partial<SmsJob> | null = JSON.parse(body);
  return typeof job?.text?.id === "string" ? job.text : undefined;
}

/** Sends the text for one message of the queue. It throws only when another try may help. */
export async function deliverSms(
  context: LoginContext,
  sender: SmsSender,
  branding: Branding,
  requestId: string,
): Promise<void> {
  const { request } = await context.store.lookup({ requestId });
  if (request?.kind !== "text" && request?.kind !== "phoneProof")
    return context.emit({ type: "text.failed", requestId, reason: "too_old" });
  const prepared = await prepareSms(context, request);
  if (!prepared.ok) return giveUp(context, request, prepared.reason);
  const purpose = request.kind === "text" ? "login" : "add_phone";
  await send(context, sender, request, {
    requestId,
    purpose,
    to: request.phone,
    text: await composeSms(context.config, branding, request.language, purpose, prepared.code),
    timeToLive: Math.floor((request.expiresAt - context.now()) / 1000),
  });
}
