import type { LoginContext } from "../../auth/core/ports";
import { newRecordId, openRecord, signRecord } from "../../auth/core/record-tokens";
import { escapeHtml, type Markup } from "../../wording/render";
import type { Exchange } from "../http/exchange";
import { hiddenFields } from "../pages/render-page";

const STAMP_LIFETIME_MS = 86_400_000;

/** A form's hidden values and, where the honeypot is on, a signed time and a field that only a bot fills in. */
export async function guardedFields(
  context: LoginContext,
  exchange: Exchange,
  values: Record<string, string | undefined>,
): Promise<Markup> {
  if (context.config.minFillTime === undefined) return hiddenFields(values);
  const now = context.now();
  const shown = signRecord(await context.v3(), {
    kind: "formStamp",
    subject: String(now),
    id: newRecordId(),
    issuedAt: now,
  });
  const label = escapeHtml(exchange.say("honeypotLabel"));
  return hiddenFields(
    { ...values, shown },
    `<div hidden><label>${label} <input name="homepage" tabindex="-1" autocomplete="off"></label></div>`,
  );
}

/** A script that sends JSON has seen no form, and is held by the limits alone. */
export async function honeypotVerdict(
  context: LoginContext,
  exchange: Exchange,
): Promise<"bot" | "too_fast" | undefined> {
  const { minFillTime } = context.config;
  if (minFillTime === undefined) return undefined;
  const body = exchange.body();
  if (body.optional("homepage")) return "bot";
  if (exchange.sendsJson) return undefined;
  const shown = body.optional("shown");
  const stamp = openRecord(await context.v3(shown), "formStamp", shown);
  const age = context.now() - Number(stamp?.subject);
  // A person with autofill can be fast too, so they get the form again rather than silence.
  return age >= minFillTime * 1000 && age < STAMP_LIFETIME_MS ? undefined : "too_fast";
}
