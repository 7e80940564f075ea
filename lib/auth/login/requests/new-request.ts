import type { LoginContext } from "../../core/ports";
import { newRecordId } from "../../core/record-tokens";
import type { AskedFields, LoginRequest } from "../../core/requests";
import type { Browser } from "./browser";
import { browserHash, newBrowserId } from "./browser";
import { sealDestination } from "./destination";

// What a request for a mail and a request for an SMS have in common.

/** What the person asks for, apart from where the message goes. A resend asks for the same again. */
export interface RequestInput {
  /** Already checked against the allowed origins. */
  readonly next?: string;
  readonly fresh?: true;
}

export interface Requester {
  readonly ip: string;
  readonly language: string;
  readonly browser?: Browser;
  readonly knownToken?: string;
  /** It filled in the honeypot. It gets the usual answer, and no message goes out. */
  readonly isBot?: boolean;
}

/** Gives the fields that both kinds store, and what the browser's cookie is to say from now on. */
export async function newRequest(
  context: LoginContext,
  { next, fresh }: RequestInput,
  from: Requester,
): Promise<{ readonly fields: AskedFields; readonly browser: Browser }> {
  const browser = { id: from.browser?.id ?? newBrowserId(), requestId: newRecordId() };
  const now = context.now();
  const fields = {
    id: browser.requestId,
    fresh,
    ip: from.ip,
    language: from.language,
    byBot: from.isBot || undefined,
    createdAt: now,
    expiresAt: now + context.config.linkMaxAge * 1000,
    browser: browserHash(browser.id),
    previousId: from.browser?.requestId,
    sealedNext: await sealDestination(context, next),
  };
  return { fields, browser };
}

/** A message takes a moment to arrive and to be opened. */
export function isTooLateToSend({ createdAt, expiresAt }: LoginRequest, now: number): boolean {
  return now + Math.min(30_000, (expiresAt - createdAt) / 10) >= expiresAt;
}
